"""Ways of meeting a hypothesis by construction: each defines some names through the others.

A definition that mentions its own name refers to a first, random draft of it. Nothing here is
trusted but `linear_terms`: a space is checked against every hypothesis afterwards.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import permutations
from typing import Any, TypeAlias

from sympy import Abs, Add, Basic, Expr, Min, S, Symbol, exp, expand_mul, log

from symcalc import terms as tm
from symcalc.errors import ModelError

Definitions: TypeAlias = dict[Basic, Any]
_MARTINGALE = ("martingale", "local martingale")
_STRUCTURE = (*_MARTINGALE, "predictable", "increasing", "decreasing", "continuous")


def _linear(expression: Expr, leaf: Expr) -> tuple[Expr, Expr] | None:
    """`(a, b)` such that the expression is `a + b * leaf`, if `leaf` occurs in no other way."""
    a, b = [], []
    for summand in Add.make_args(expand_mul(expression, deep=False)):
        if not summand.has(leaf):
            a.append(summand)
        elif (factor := summand / leaf).has(leaf):
            return None
        else:
            b.append(factor)
    return Add(*a), Add(*b)


@lru_cache(1 << 8)
def linear_terms(dynamics: tm.Dynamics) -> list[tuple[Symbol, Expr, Expr, Expr]] | None:
    """`(u, a, b, Y)` for each term `(a + b X(u-)) dY` of an SDE, if it has no other terms."""
    time, process = tm.fresh(), dynamics.process
    found = []
    for summand in Add.make_args(tm.unfold(dynamics.increment(time))):
        if not isinstance(summand, tm.Integral) or summand.outside != (0, time):
            return None
        u, body, driver = summand.open()
        if driver == u:
            body = body.xreplace({process(u): process.left(u)})
        split = _linear(body, process.left(u))
        if split is None or any(part.has(process, time) for part in (*split, driver)):
            return None
        found.append((u, *split, driver))
    return found


def solutions(hypothesis: tm.Statement, properties: Sequence[tm.Has]) -> list[Definitions]:
    """The constructions to choose from. `properties` are those that the model states."""
    if isinstance(hypothesis, tm.Dynamics):
        return list(_exponential(hypothesis))
    if isinstance(hypothesis, tm.Relation) and hypothesis.op == "=":
        return list(_at_one_time(tm.unfold(hypothesis), properties))
    if isinstance(hypothesis, tm.ForAll) and isinstance(hypothesis.body, tm.Relation):
        u, relation = tm.unfold(hypothesis).open()
        try:
            gap = _without_differentials(relation.left - relation.right, u)
        except ModelError:
            return []
        if relation.op == "=":
            return _identity(gap, u, properties)
        slack = list(_with_slack(relation, u))
        return [{}, *slack] if slack else []
    return []


def _exponential(dynamics: tm.Dynamics) -> Iterator[Definitions]:
    terms, process = linear_terms(dynamics), dynamics.process
    if terms is not None:

        def summed(part: int, weight: Any) -> tm.Process:
            def until(t: Symbol) -> Expr:
                return Add(*(tm.Integral(x[0], x[part] * weight(x[0]), x[3], 0, t) for x in terms))

            return tm.path(until)

        growth = tm.Exponential(summed(2, lambda u: 1))
        is_homogeneous = all(a == 0 for _, a, _, _ in terms)
        inflow = tm.path(0) if is_homogeneous else summed(1, lambda u: 1 / growth(u))
        yield {process: tm.path(lambda t: growth(t) * (process(0) + inflow(t)))}


def _at_one_time(relation: tm.Relation, properties: Sequence[tm.Has]) -> Iterator[Definitions]:
    if start_of(relation) is not None or tm.contains(relation, tm.Differential):
        return
    gap = relation.left - relation.right
    for leaf in dict.fromkeys(tm.subterms(gap)):
        if not isinstance(leaf, Symbol | tm.Variable | tm.RandomTime | tm.Expectation | tm.Value):
            continue
        split = _linear(gap, leaf) if tm.free(leaf) <= tm.free(gap) else None
        if split is None or split[1] == 0:
            continue
        target = -split[0] / split[1]
        if isinstance(leaf, tm.Expectation):
            if isinstance(leaf.body, tm.Variable):
                yield {leaf.body: leaf.body - leaf + target}
        elif isinstance(leaf, tm.Value):
            if (has := _stated(leaf.process, _MARTINGALE, properties)) is not None:
                u = tm.fresh()
                closed = tm.Expectation(target, has.filtration(Min(u, leaf.time)), has.measure)
                yield {leaf.process: tm.Path(u, closed)}
        elif not (isinstance(leaf, Symbol) and tm.is_random(target)):
            yield {leaf: target}


def start_of(hypothesis: tm.Statement) -> tuple[tm.Named, Expr] | None:
    """The process and the value in a hypothesis `X(0) = value`."""
    if isinstance(hypothesis, tm.Relation) and hypothesis.op == "=":
        for each in hypothesis, hypothesis.mirrored:
            side = each.left
            if isinstance(side, tm.Value) and isinstance(side.process, tm.Named) and side.time == 0:
                return side.process, each.right
    return None


def _stated(process: Basic, kinds: Sequence[str], properties: Sequence[tm.Has]) -> tm.Has | None:
    return next((h for h in properties if h.process == process and h.property in kinds), None)


def _without_differentials(gap: Expr, u: Symbol) -> Expr:
    if tm.contains(gap, tm.Differential):
        gap = tm.integrated(gap, u)
    total = []
    for summand in Add.make_args(gap):
        if isinstance(summand, tm.Integral) and summand.body.is_number:
            summand = summand.body * (
                summand.open(summand.upper)[2] - summand.open(summand.lower)[2]
            )
        total.append(summand)
    return Add(*total)


def _leaves(expression: Basic, u: Symbol) -> list[tm.Value]:
    nodes = dict.fromkeys(tm.subterms(expression))
    values = [node for node in nodes if isinstance(node, tm.Value) and node.time == u]
    return [node for node in values if isinstance(node.process, tm.Named)]


def _identity(gap: Expr, u: Symbol, properties: Sequence[tm.Has]) -> list[Definitions]:
    """Solve for a process of which little is asked, or decompose what is known."""
    splits = {x: split for x in _leaves(gap, u) if (split := _linear(gap, x)) and split[1] != 0}
    solved = {x: {x.process: tm.Path(u, -a / b)} for x, (a, b) in splits.items()}
    found = [solved[x] for x in splits if _stated(x.process, _STRUCTURE, properties) is None]
    for x, other in permutations(_leaves(gap, u), 2):
        has = _stated(x.process, _MARTINGALE, properties)
        if x in splits and has is not None and not _stated(other.process, _MARTINGALE, properties):
            is_predictable = _stated(other.process, ("predictable",), properties) is not None
            for body in _compensators(*splits[x], other, has, is_predictable):
                found.append({**solved[x], other.process: tm.Path(u, body)})
    return found or list(solved.values())


def _compensators(a: Expr, b: Expr, x: tm.Value, has: tm.Has, predictable: bool) -> Iterator[Expr]:
    """Values of `x` that make `a / b` a martingale: Doob's decompositions, and the optional one."""
    u, start = x.time, x.process(0)

    def dual(body: Expr, kind: str = "predictable") -> tm.Process:
        return tm.DualProjection(tm.Path(u, body), kind, has.filtration, has.measure)

    if not b.has(x) and (split := _linear(a, x)) is not None and split[1] != 0:
        known = -split[0] / split[1]
        yield start + dual(known)(u)
        if not predictable:
            projected = [e for e in known.atoms(tm.Expectation) if e.field == has.filtration(u)]
            yield start + dual(known.xreplace({e: e.body for e in projected}), "optional")(u)
    elif not a.has(x):
        rate = tm.path(lambda t: tm.integral(lambda v: 1 / tm.Path(u, a).left(v), 0, t, dual(a)))
        discount, factor = tm.Exponential(rate)(u), b.as_independent(x, as_Add=False)[1]
        if factor == x:
            yield start * discount
        elif isinstance(factor, exp):
            yield start + log(discount) * x / factor.args[0]


def _with_slack(relation: tm.Relation, u: Symbol) -> Iterator[Definitions]:
    for each in relation, relation.mirrored:
        x, bound = each.left, each.right
        if x in _leaves(x, u) and (tm.is_random(bound) or u in tm.free(bound)):
            direction = S.One if each.op in (">", ">=") else S.NegativeOne
            yield {x.process: tm.Path(u, bound + direction * Abs(x))}
