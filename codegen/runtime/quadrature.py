"""Adaptive Clenshaw-Curtis quadrature, for many points in step and at any precision."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from functools import cache
from typing import Any

import mpmath
import numpy as np

from codegen.runtime.balls import Arithmetic, Ball, defined, finite
from codegen.runtime.tables import table_from

Integrand = Callable[[Ball], Any]


@cache
def clenshaw_curtis(n: int, bits: int, array: Callable[[Any], Any]) -> tuple[Any, Any]:
    """Nodes on [0, 1]; then the weights, and the rules for the last two Chebyshev coefficients."""
    with mpmath.workprec(bits + 10):
        cosines = [mpmath.cospi(mpmath.mpf(k) / n) for k in range(2 * n)]
        series = [mpmath.mpf(1 if 2 * j == n else 2) / (4 * j * j - 1) for j in range(n // 2 + 1)]
        rows = []
        for k in range(n + 1):
            share = mpmath.mpf(1) / (2 * n if k in (0, n) else n)
            waves = (series[j] * cosines[2 * j * k % (2 * n)] for j in range(1, n // 2 + 1))
            last = share * (-1) ** k
            rows.append([share * (1 - mpmath.fsum(waves)), last, last * cosines[k]])
        nodes = np.array([(1 - c) / 2 for c in cosines[: n + 1]])
        return array(nodes), array(np.array(rows).T)


def panel_order(f: Arithmetic) -> int:
    return 24 if f.bits == 53 or f.rough else 2 * (f.bits // 7)


def panel_sums(f: Arithmetic, sample: Callable[[Any], Ball], left: Any, right: Any) -> Any:
    """Per panel: its ends, integral, truncation error, other errors, and integral of |body|."""
    n = panel_order(f)
    nodes, rules = clenshaw_curtis(n, f.bits, f.array)
    width = right - left
    u = left + nodes.reshape(-1, *[1] * left.ndim) * width
    # The end nodes stand just inside, so that a jump at an edge belongs to neither side.
    size = abs(left) + abs(right)
    nudge = np.minimum(size * f.eps * 32 + size * f.tolerance * f.rough / 4, width / 4096)
    u[0], u[-1] = left + nudge, right - nudge
    y = sample(u.reshape(-1, *left.shape[1:]))
    values, errors = (
        np.broadcast_to(part, (u.shape[0] * u.shape[1], *left.shape[1:])).reshape(n + 1, -1)
        for part in (y.value, y.error)
    )
    total, last, before = rules @ values
    mass = rules[0] @ abs(values)
    moved = (abs(values[1] - values[0]) + abs(values[-1] - values[-2])) * nudge.ravel()
    noise = rules[0] @ errors + mass * f.eps * 8
    sums = np.array([total, (abs(last) + abs(before)) * 2, noise, mass]).reshape(4, *left.shape)
    sums = sums * width
    if not f.rough:
        sums[2] = sums[2] + moved.reshape(left.shape) / 4
    return np.concatenate([[left, right], np.where(width > 0, sums, width)])


def refined_panels(f: Arithmetic, sample: Callable[[Any], Ball], edges: Any) -> tuple[Any, Any]:
    """Halve each point's worst panels until the error is negligible. Also says where it is not."""
    panels = panel_sums(f, sample, edges[:-1], edges[1:])
    limit = len(edges) + (16 if f.bits == 53 else 4) * f.bits
    while True:
        truncation, noise, mass = panels[3:].sum(axis=1)
        allowed = mass * f.tolerance + noise * 4
        unsettled = truncation > allowed
        if not unsettled.any() or panels.shape[1] > limit or panels.size > 2**25:
            return panels, unsettled
        share = np.where(unsettled, panels[3], 0)
        worst = (share * 8 > share.max(axis=0)) & (share * len(share) > allowed)
        count = max(1, int(worst.sum(axis=0).max()))
        panels = np.take_along_axis(panels, np.argsort(-share, axis=0)[None], axis=1)
        left, right = panels[:2, :count]
        middle = (left + right) / 2
        halves = panel_sums(f, sample, np.vstack([left, middle]), np.vstack([middle, right]))
        panels = np.concatenate([halves, panels[:, count:]], axis=1)


def refine(f: Arithmetic, sample: Callable[[Any], Ball], edges: Any) -> Ball:
    """The integral from the first of the edges to the last."""
    panels, unsettled = refined_panels(f, sample, edges)
    total, truncation, noise = panels[2:5].sum(axis=1)
    if unsettled.any():
        f.trouble = "an integral does not converge"
        return Ball(f, total, np.where(unsettled, f.array(math.inf), truncation + noise))
    return Ball(f, total, noise if f.rough else truncation + noise)


def tabulated(f: Arithmetic, body: Integrand, ends: Any, marks: Sequence[Any]) -> Ball | None:
    """Many integrals of one body, read off a table. None if the body varies or is not tame."""
    low, high, axes = f.array(ends.min()), f.array(ends.max()), (-1, *[1] * (f.depth + 1))

    def sample(u: Any) -> Ball:
        return f.inside(body, f.rounded(u.reshape(*u.shape[:1], *axes[1:]), 0))

    def values(u: Any) -> Any:
        return (sample(u.ravel()).value.ravel() + u.ravel() * 0).reshape(u.shape)

    table = f.tables.get(body)
    if table is None or low < table.left[0] or high > table.right[-1]:
        if not low < high or sample(low).value.size > 1:
            return None
        found = ([x.value] if isinstance(x, Ball) else x.breaks(f, low, high) for x in marks)
        places = np.concatenate([low, high, *(x.ravel() for some in found for x in some)])
        edges = np.unique(places[defined(places) & (places >= low) & (places <= high)])
        panels = refined_panels(f, sample, edges.reshape(axes))[0].reshape(6, -1)
        table = table_from(f, values, panels, panel_order(f) + 1)
        f.tables = {**dict(list(f.tables.items())[-8:]), body: table}
    if table is None:
        return None
    result = with_short_ranges(f, body, ends, table.between(f, ends))
    if f.bits > 53 and not f.rough:
        return result
    # The error of a table is absolute, and no more precision will make up for that.
    return result if result.error.max() < abs(result.value).max() * f.tolerance * 2**10 else None


def with_short_ranges(f: Arithmetic, body: Integrand, ends: Any, found: Ball) -> Ball:
    """A table loses the tiny integral over a very short range, whose root may be asked for."""
    value, error = (
        np.array(np.broadcast_to(x, ends.shape[1:])) for x in (found.value, found.error)
    )
    short = abs(ends[1] - ends[0]) * 2**12 < ends.max() - ends.min()
    if short.any():
        first, last = (x[short].reshape(-1, *[1] * (ends.ndim - 2)) for x in ends)
        edges = np.sort(np.array([first, last]), axis=0)
        direct = refine(f, lambda u: f.inside(body, f.rounded(u, 0)), edges)
        value[short] = np.where(first > last, -direct.value, direct.value).ravel()
        error[short] = direct.error.ravel()
    return Ball(f, value, error)


def tabulated_from_singularity(
    f: Arithmetic, body: Integrand, start: Ball, uppers: Any, marks: Sequence[Any]
) -> Ball | None:
    """The same from one lower limit at which the body has no value, in ever longer panels."""
    first = f.array(uppers.min())
    steps = [start + f.rounded(first - start.value, 0) * 8**k for k in range(1, f.bits // 2)]
    table = tabulated(f, body, np.array([uppers * 0 + first, uppers]), [*marks, *steps])
    return table and table + integral(f, body, start, Ball(f, first, f.array(0)), marks)


def last_usable(sample: Callable[[Any], Ball], ladder: Any) -> tuple[Any, ...]:
    """The highest rung of a falling ladder up to which there are values, the next, and its size."""
    trial = sample(ladder)
    ladder, sizes = np.broadcast_arrays(ladder, abs(trial.value) + trial.error)
    usable = np.logical_and.accumulate(finite(sizes)[::-1])[::-1]
    rung = np.argmax(usable, axis=0)[None]
    picks = (ladder, rung), (ladder, np.maximum(rung - 1, 0)), (sizes, rung)
    return tuple(np.take_along_axis(x, k, axis=0)[0] for x, k in picks)


def towards_end(f: Arithmetic, body: Integrand, inner: Any, end: Any) -> Ball:
    """The integral between `inner` and an end that is infinite or singular, on a log scale."""
    far = ~finite(end)
    reach = f.array(1.6 * f.bits) + inner * 0
    end_or_inner = np.where(far, inner, end)
    span = inner - end_or_inner
    closest = f.raw("log", f.raw("divide", abs(span), abs(end_or_inner) * f.eps * 16))
    reach = np.where(~far & (closest < reach), np.maximum(closest, 0), reach)
    reach = np.where(~far & (span == 0), span, reach)
    outwards = np.where(end > 0, 1, -1)

    def sample(y: Any) -> Ball:
        stretch = f.raw("exp", np.where(far, y, -y))
        u = np.where(far, inner + (stretch - 1) * outwards, end_or_inner + stretch * span)
        weight = np.where(far, stretch, stretch * abs(span))
        return f.inside(body, f.rounded(u, 0)) * f.rounded(weight, 0, 4)

    # Go only as far as the body can be evaluated. What is left out counts as error.
    axes = (-1, *[1] * inner.ndim)
    shares = [1, 0.94, 0.88, 0.75, *(2.0**-k for k in range(1, f.bits.bit_length() + 2))]
    reach, beyond, last = last_usable(sample, f.array(shares).reshape(axes) * reach)
    if np.any(beyond > reach * 1.2):
        shares = f.array(np.linspace(1, 0, 17)).reshape(axes)
        reach, _, last = last_usable(sample, reach + shares * (beyond - reach))
    steps = f.array([0, *(2.0**-k for k in range(f.bits.bit_length(), -1, -2)), 1])
    result = refine(f, sample, np.unique(steps).reshape(axes) * reach)
    rest = np.where(far | (span != 0), last * 8, span)
    if np.any(rest * rest > result.value * result.value * f.tolerance):
        f.trouble = "an integral does not converge"
    return Ball(f, result.value, result.error + rest)


def integral(
    f: Arithmetic, body: Integrand, lower: Any, upper: Any, marks: Sequence[Any] = ()
) -> Ball:
    """The integral of `body`. `marks` are the places of its peaks, kinks and jumps.

    A mark is a ball, or an input function, which then finds its own.
    """
    a, b = f.number(lower), f.number(upper)
    ends = np.array(np.broadcast_arrays(a.value, b.value, np.zeros([1] * (f.depth + 1)))[:2])
    probe = f.inside(body, f.rounded(ends, 0))
    if probe.value.ndim < ends.ndim:
        return probe * (b - a)
    ends, heights, doubts = np.broadcast_arrays(ends, abs(probe.value), probe.error)
    known = defined(ends).all(axis=0)
    low, high = np.sort(np.where(known, ends, f.array(0)), axis=0)
    flipped = ends[0] > ends[1]
    hard = ~(finite(ends) & finite(heights + doubts))
    slack = np.where(hard, f.array(0), heights + doubts)
    moved = slack[0] * a.error + slack[1] * b.error
    if f.depth > 0 and ends.size > 40 and known.all() and finite(ends).all():
        table = None
        if not hard.any():
            table = tabulated(f, body, ends, marks)
        elif not hard[1].any() and a.value.size == 1 and np.all(a.value < ends[1]):
            table = tabulated_from_singularity(f, body, a, ends[1], marks)
        if table:
            return Ball(f, *np.broadcast_arrays(table.value, table.error + moved))
    hard_low, hard_high = (np.where(flipped, hard[1 - k], hard[k]) & (low < high) for k in (0, 1))

    middle = np.where(finite(low), np.where(finite(high), (low + high) / 2, low + 1), high - 1)
    middle = np.where(finite(middle), middle, f.array(0))
    places = [middle] if hard_low.any() or hard_high.any() else []
    for mark in marks:
        found = [mark.value] if isinstance(mark, Ball) else mark.breaks(f, low, high)
        for place in found:
            within = (place > low) & (place < high)
            if within.any():
                places.append(np.where(within, place, places[0] if places else low))
    inner = np.sort(np.array(places or [low]), axis=0)
    first, last = np.where(hard_low, inner[0], low), np.where(hard_high, inner[-1], high)
    edges = np.array([first, *(inner if places else ()), last])
    result = refine(f, lambda u: f.inside(body, f.rounded(u, 0)), edges)
    for needed, start, end in (hard_low, first, low), (hard_high, last, high):
        if needed.any():
            start = np.where(needed, start, middle)
            result = result + towards_end(f, body, start, np.where(needed, end, start))
    value = np.where(flipped, -result.value, result.value)
    return f.where(known, Ball(f, value, result.error + moved), math.nan)
