"""Variables that are made of different Brownian motions."""

from __future__ import annotations

from sympy import Basic, Expr, Mul

from symcalc import terms as tm
from symcalc.algebra import normal as nf
from symcalc.algebra import order
from symcalc.errors import Refusal
from symcalc.kernel.citations import KARATZAS_SHREVE
from symcalc.kernel.rules import rewrite
from symcalc.model import growth, judge, passages, processes
from symcalc.model.context import Context
from symcalc.terms import NOTHING, Expectation, Has, Named, P, Property
from theorems.rules.dependence import with_atoms
from theorems.rules.normal_law import NormalLaw
from theorems.rules.wiener import NotGaussian

_PATHWISE = (tm.Value, tm.Left, tm.Integral, tm.Extremum, tm.Indicator, tm.Relation, tm.Call)


def _drivers(ctx: Context, node: Basic, seen: set[Named]) -> set[Named] | None:
    """The Brownian motions of whose paths a term is a function, if it depends on nothing else."""
    if not tm.is_random(node) or node in seen:
        return set()
    parts = node.args
    if isinstance(node, Named):
        if processes.correlation(ctx, node, node) is not None:
            return {node}
        if (increment := processes.increment(ctx, node)) is None:
            return None
        seen.add(node)
        parts = (increment,)
    elif isinstance(node, tm.RandomTime) and (hit := passages.hitting(ctx, node)) is not None:
        parts = (tm.path(hit.gap),)
    elif isinstance(node, tm.Record) and not isinstance(node, (tm.Path, *_PATHWISE)):
        return None
    found = [_drivers(ctx, part, seen) for part in parts]
    return None if None in found else set().union(*filter(None, found))


def _require_mean(ctx: Context, value: Expr) -> None:
    """By Tonelli's theorem, a variable of one sign need not be integrable."""
    if not growth.integrable(ctx, value) and not order.direction(ctx, value):
        growth.require_integrable(ctx, value, P)


@rewrite(Expectation, "functions of independent Brownian motions", KARATZAS_SHREVE)
def independent_drivers(ctx: Context, node: Expectation) -> Expr | None:
    """A strong solution is a function of the paths that drive it. Functions of two uncorrelated
    groups of Brownian motions of a filtration are independent given any of its sigma-fields."""
    inner = ctx.fixed.bare
    if node.measure != P or not node.body.is_Mul or tm.is_random(node.field.time):
        return None
    own = {factor: _drivers(inner, factor, set()) for factor in Mul.make_args(node.body)}
    made_of = {factor: drivers for factor, drivers in own.items() if drivers}
    if len(made_of) < len(own):
        return None
    motions = set().union(*made_of.values())
    group, size = set(next(iter(made_of.values()))), 0
    while size < len(group):
        size = len(group)
        group |= {x for x in motions for y in group if processes.correlation(inner, x, y) != 0}
        group = group.union(*(drivers for drivers in made_of.values() if drivers & group))
    if group == motions:
        return None
    if node.field != NOTHING:
        for motion in tm.ordered(motions):
            judge.require(inner, Has(motion, Property.BROWNIAN, node.field.filtration))
    first = Mul(*(factor for factor, drivers in made_of.items() if drivers & group))
    parts = first, node.body / first
    for part in parts:
        _require_mean(inner, part)
    return Mul(*(Expectation(part, *node.args[1:]) for part in parts))


@rewrite(Expectation, "the freezing lemma for an independent Brownian motion", KARATZAS_SHREVE)
def average_out(ctx: Context, node: Expectation, value: tm.Value) -> Expr | None:
    """If X is a function of Brownian motions that are uncorrelated with B, then f(X, B_T) has the
    mean of g(X), where g(x) is the mean of f(x, B_T).

    `value` is B_T.
    """
    inner, z = ctx.fixed.bare, tm.fresh("z")
    motion, end = value.args
    if node.measure != P or node.field != NOTHING or not node.body.has(value):
        return None
    if tm.is_random(end) or end.is_infinite or processes.correlation(inner, motion, motion) is None:
        raise Refusal(f"{value} is not a declared Brownian motion at a fixed time")
    body = with_atoms(node.body, {value: z})
    others = _drivers(inner, body, set())
    if others is None or any(processes.correlation(inner, motion, x) != 0 for x in others):
        raise Refusal(f"the rest of {node.body} is not known to be independent of {value}")
    _require_mean(inner, node.body)
    try:
        mean = NormalLaw(inner, (z,), lambda *_: end).mean(nf.normal(inner, body))
    except NotGaussian:
        return None
    return Expectation(mean, NOTHING, P)
