"""A normal form rearranged the way a person would write it.

Nothing here is trusted: the kernel checks that the rearranged term is equal.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any

import sympy
from sympy import Add, Expr, Mul, S, exp, log

from symcalc import terms as tm
from symcalc.algebra import indicators, rational
from symcalc.errors import Refusal

MAX_TERMS = 300
LONG = 4  # operations
_RANGED = (tm.Integral, tm.JumpSum)


def tidy(form: Expr) -> Expr:
    """Merge exponentials, join integrals over adjacent ranges, and collect common factors."""
    if not form.args or len(Add.make_args(form)) > MAX_TERMS:
        return form
    groups = _grouped(Add.make_args(form), lambda x: isinstance(x, tm.Indicator))
    return Add(*(flag * _sum(parts) for flag, parts in groups.items()))


def _grouped(monomials: Iterable[Expr], is_key: Callable[[Expr], bool]) -> dict[Expr, list[Expr]]:
    groups: dict[Expr, list[Expr]] = {}
    for monomial in monomials:
        factors = Mul.make_args(monomial)
        key = Mul(*(x for x in factors if is_key(x)))
        groups.setdefault(key, []).append(Mul(*(x for x in factors if not is_key(x))))
    return groups


def _sum(monomials: list[Expr]) -> Expr:
    means, rest = _joined(monomials, (tm.Expectation,), _join_means)
    ranged, rest = _joined(rest, _RANGED, _join_ranges)
    groups = _grouped(rest, lambda x: not _is_coefficient(x))
    plain = [(_coefficient(Add(*parts)), _factors(key)) for key, parts in groups.items()]
    return Add(*means, *ranged, *_with_shared_coefficients(plain))


def _with_shared_coefficients(pairs: list[tuple[Expr, Expr]]) -> list[Expr]:
    """A long coefficient that several terms have, up to its sign, is written once."""
    groups: dict[Expr, list[Expr]] = {}
    for scale, rest in pairs:
        if -scale in groups and not scale.is_Add:
            scale, rest = -scale, -rest
        groups.setdefault(scale, []).append(rest)
    total = []
    for scale, terms in groups.items():
        is_long = scale.has(Add) or sympy.count_ops(scale) >= LONG
        if len(terms) > 1 and not scale.is_Add and is_long:
            sign = -1 if scale.as_coeff_Mul()[0] < 0 else 1
            total.append(sign * scale * Add(*(sign * x for x in terms)))
        else:
            total += [scale * x for x in terms]
    return total


def _is_coefficient(factor: Expr) -> bool:
    return not tm.is_random(factor) and not tm.contains(factor, (sympy.Function, tm.Record))


def _coefficient(value: Expr) -> Expr:
    """The shorter of a polynomial and its factored form."""
    if not value.is_Add:
        return value
    try:
        content, factors = rational.factor(value)
    except Refusal:
        return value
    signed = []
    for base, k in factors:
        flip = base.is_Add and k.is_Integer and (content < 0 or base.as_coeff_Add()[0] < 0)
        if flip and any(x.as_coeff_Mul()[0] < 0 for x in base.args):
            base, content = -base, content * (-1) ** k
        signed.append(base**k)
    return min(Mul(content, *signed), value, key=sympy.count_ops)


def _factors(product: Expr) -> Expr:
    exponent = Add(*(x.args[0] for x in Mul.make_args(product) if isinstance(x, exp)))
    others = [_inside(x) for x in Mul.make_args(product) if not isinstance(x, exp)]
    by_base = _grouped(Add.make_args(exponent), lambda x: isinstance(x, log))
    by_power: dict[Expr, list[tuple[Expr, Expr]]] = {}
    for key in [key for key in by_base if isinstance(key, log)]:
        multiple, power = tidy(Add(*by_base.pop(key))).as_coeff_Mul()
        by_power.setdefault(power, []).append((tidy(key.args[0]), multiple))
    for power, bases in by_power.items():
        # Powers that are multiples of one exponent share it.
        unit = max(abs(multiple) for _, multiple in bases) if len(bases) > 1 else bases[0][1]
        joint = Mul(*(base ** (multiple / unit) for base, multiple in bases))
        others.append(joint ** (unit * power))
    remaining = Add(*(key * part for key, parts in by_base.items() for part in parts))
    return Mul(*others, exp(_argument(remaining)))


def _argument(form: Expr) -> Expr:
    tidied = tidy(form)
    if not tidied.is_Add or tm.contains(form, (tm.Binder, tm.Indicator)):
        return tidied
    return min(tidied, _coefficient(form), _from_a_ratio(form), key=sympy.count_ops)


def _from_a_ratio(form: Expr) -> Expr:
    """a (ln x - ln y) + b as a (ln(x / y) + b / a)."""
    groups = _grouped(Add.make_args(form), lambda x: isinstance(x, log))
    scales = {key: Add(*parts) for key, parts in groups.items() if isinstance(key, log)}
    if (
        len(scales) < 2
        or any(x.is_Add for x in scales.values())
        or groups.keys() - scales.keys() - {1}
    ):
        return form
    unit = min(scales.values(), key=lambda x: (abs(x.as_coeff_Mul()[0]), -x.as_coeff_Mul()[0]))
    if unit.is_Number or not all((x / unit).is_Integer for x in scales.values()):
        return form
    ratio = Mul(*(key.args[0] ** (x / unit) for key, x in scales.items()))
    return unit * (log(ratio) + tidy(Add(*(x / unit for x in groups.get(S.One, ())))))


def _inside(factor: Any) -> Any:
    if isinstance(factor, tm.Integral):
        u, body, integrator = factor.open()
        return _stopped(u, tidy(body), tidy(integrator), *factor.outside)
    if isinstance(factor, tm.Expectation):
        return tm.Expectation(tidy(factor.body), *factor.args[1:])
    if isinstance(factor, tm.Record):
        return factor
    return factor.func(*map(_argument, factor.args)) if factor.args else factor


def _stopped(u: Any, body: Expr, integrator: Expr, lower: Expr, upper: Expr) -> Expr:
    """An integrand that stops at a random time gives its integral that time as a limit."""
    for factor in Mul.make_args(body):
        stop = indicators.threshold(factor.event, u) if isinstance(factor, tm.Indicator) else None
        if stop is not None and lower == 0 and isinstance(stop.right, tm.RandomTime):
            if stop.op == "<=" or (stop.op == "<" and integrator == u):
                return tm.Integral(u, body / factor, integrator, 0, sympy.Min(upper, stop.right))
    return tm.Integral(u, body, integrator, lower, upper)


def _joined(
    monomials: list[Expr], kinds: tuple[type, ...], join: Callable[[list[tuple[Expr, Any]]], Expr]
) -> tuple[list[Expr], list[Expr]]:
    """Join the monomials that are multiples of one node of these kinds. Return the others too."""
    groups: dict[Any, list[tuple[Expr, Any]]] = {}
    rest = []
    for monomial in monomials:
        nodes = [x for x in Mul.make_args(monomial) if isinstance(x, kinds)]
        if len(nodes) != 1:
            rest.append(monomial)
            continue
        node = nodes[0]
        moves = [x for x in Mul.make_args(monomial / node) if _moves_in(x, node)]
        outside = monomial / node / Mul(*moves)
        family = node.args[1:] if isinstance(node, tm.Expectation) else _family(node)
        groups.setdefault((outside, family), []).append((Mul(*moves), node))
    return [_factors(outside) * join(parts) for (outside, _), parts in groups.items()], rest


def _family(node: Any) -> Any:
    return node.func, tm.Path(*node.open()[::2]) if isinstance(node, tm.Integral) else None


def _moves_in(factor: Expr, node: Any) -> bool:
    """Constants and discount factors go inside, where their counterparts are."""
    if isinstance(factor, exp):
        return tm.contains(node.body, exp)
    return _is_coefficient(factor)


def _join_means(parts: list[tuple[Expr, Any]]) -> Expr:
    if len(parts) == 1:
        constant, scale = parts[0][0].as_independent(exp, as_Add=False)
        return constant * _inside(parts[0][1].func(scale * parts[0][1].body, *parts[0][1].args[1:]))
    body = Add(*(scale * node.body for scale, node in parts))
    return tm.Expectation(tidy(body), *parts[0][1].args[1:])


def _join_ranges(parts: list[tuple[Expr, Any]]) -> Expr:
    u = tm.fresh()
    pieces = [(scale * node.open(u)[1], *node.outside) for scale, node in parts]
    ranges: dict[tuple[Expr, Expr], list[Expr]] = {}
    while pieces:
        body, lower, upper = pieces.pop(0)
        partner = next((x for x in pieces if x[0] == -body and x[1] == lower), None)
        if partner is not None:
            pieces.remove(partner)
            lower = partner[2]
            if sympy.default_sort_key(str(upper).swapcase()) < sympy.default_sort_key(
                str(lower).swapcase()
            ):
                body, lower, upper = -body, upper, lower
        ranges.setdefault((lower, upper), []).append(body)
    node, total = parts[0][1], []
    for limits, bodies in ranges.items():
        body, sign = Add(*bodies), S.One
        if sum(x.as_coeff_Mul()[0].is_negative for x in Add.make_args(body)) * 2 > len(
            Add.make_args(body)
        ):
            body, sign = -body, S.NegativeOne
        if len(bodies) == 1:
            sign, body = sign * body.as_coeff_Mul()[0], body.as_coeff_Mul()[1]
        total.append(sign * _inside(node.func(u, body, *node.open(u)[2:], *limits)))
    return Add(*total)
