"""Existence and uniqueness for backward equations with a Lipschitz driver."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from sympy import Abs, Add, Expr, Max, Min, Mul, S, Symbol, eye

from symcalc import terms as tm
from symcalc.algebra import order, zero
from symcalc.calculus import ito
from symcalc.errors import Refusal
from symcalc.kernel.fact import Regularity
from symcalc.kernel.rules import judgement, rewrite
from symcalc.model import growth, judge, measurability
from symcalc.model.context import Context
from symcalc.terms import F, Has, P, Process, Property, Relation, Statement
from symcalc.terms.backward import Backward, GExpectation
from theorems.rules.conjugates import stays_smooth

EL_KAROUI = (
    "N. El Karoui, S. Peng and M. C. Quenez, Backward Stochastic Differential Equations in Finance"
)


def consequences(stated: Backward) -> dict[str, Statement]:
    """What it means that a pair is the solution."""
    Y, controls, (driver, claim, _, end, motions) = (
        stated.process,
        stated.controls,
        stated.value.args,
    )
    t = tm.TIME
    noise = Add(*(Z(t) * tm.d(B) for Z, B in zip(controls, motions, strict=True)))
    change = noise - driver(t, Y(t), *(Z(t) for Z in controls)) * tm.d(t)
    return {
        "equation": tm.Dynamics(Y, tm.Path(t, tm.integrated(change, t)), F),
        "horizon": tm.equal(Y(end), claim),
        "controls": tm.Integrable(_energy(controls, S.Zero, end), P),
        "values": tm.ForAll(t, tm.Integrable(Y(t) ** 2, P), 0, end),
    }


@judgement(Statement, "existence for backward equations", EL_KAROUI)
def backward_existence(ctx: Context, claim: Statement, bound: Any = None) -> bool | None:
    """In a Brownian filtration, let g be Lipschitz in y and z, and let X and g(t, 0, 0) be square
    integrable. Then -dY = g(t, Y, Z) dt - Z dB with Y_T = X has one square-integrable solution.

    `bound` is a Lipschitz constant, where the form of g shows none.
    """
    inner = ctx.fixed.bare
    for stated, source in ctx.knowledge.stated(Backward):
        if not any(_is_same(inner, claim, tm.unfold(x)) for x in consequences(stated).values()):
            continue
        value = stated.value
        drivers = [x for group, _ in ctx.knowledge.stated(tm.Brownian) for x in group.processes]
        jumping = ctx.knowledge.stated(tm.Poisson) or ctx.knowledge.stated(tm.Levy)
        if jumping or set(drivers) - set(value.motions):
            raise Refusal(f"F has other drivers than {value.motions}")
        judge.require(inner, tm.TrivialStart(F))
        judge.require(inner, tm.Measurable(value.claim, F(value.horizon)))
        _require_standard(inner, GExpectation(*value.args[:2], 0, *value.args[3:]), bound, True)
        return ctx.note(source)
    return None


@rewrite(GExpectation, "uniqueness for backward equations", EL_KAROUI)
def backward_uniqueness(
    ctx: Context, node: GExpectation, value: Process, controls: Sequence[Process], bound: Any = None
) -> Expr | None:
    """Let g be Lipschitz in y and z, and let X, Z and g(t, 0, 0) be square integrable. If Y is
    adapted, -dY = g(t, Y, Z) dt - Z dB from s to T, and Y_T = X, then Y_s is the
    g-expectation of X.

    `bound` is a Lipschitz constant, where the form of g shows none.
    """
    if ctx.pathwise(node) or len(controls) != len(node.motions):
        return None
    inner, (Y, *Z) = ctx.fixed.bare, (tm.unfold(tm.path(x)) for x in (value, *controls))
    if not zero.vanishes(ctx.fixed, Y(node.horizon) - node.claim):
        raise Refusal(needs=tm.equal(Y(node.horizon), node.claim))
    _require_standard(inner, node, bound, False)
    along, u = inner.bind(node.start, node.horizon)
    for process in Y, *Z:
        if not measurability.adapted(along, process(u), u, F):
            raise Refusal(needs=Has(process, Property.ADAPTED))
    rate = tm.unfold(node.driver(u, Y(u), *(x(u) for x in Z)))
    found = ito.change(along, Y(u), u)
    wanted = {ito.CLOCK: -rate, **{B: x(u) for B, x in zip(node.motions, Z, strict=True)}}
    gaps = {x: found.flow.get(x, 0) - wanted.get(x, S.Zero) for x in {**found.flow, **wanted}}
    if not ito.Change(u, gaps, found.jump).vanishes(along):
        raise Refusal(f"{Y} does not solve the equation of {node.driver}")
    _require_energy(inner, Z, node)
    return Y(node.start)


# A claim may itself be a g-expectation.
backward_uniqueness = replace(backward_uniqueness, nested=True)


def _is_same(ctx: Context, claim: Statement, known: Statement) -> bool:
    if isinstance(claim, tm.Dynamics) and isinstance(known, tm.Dynamics):
        along, u = ctx.bind()
        return (claim.process, claim.filtration) == (known.process, known.filtration) and (
            zero.vanishes(along, claim.increment(u) - known.increment(u))
        )
    if not (isinstance(claim, Relation) and isinstance(known, Relation) and claim.op == "="):
        return claim == known
    gap = known.left - known.right
    return any(zero.vanishes(ctx, claim.left - claim.right + sign * gap) for sign in (1, -1))


def _energy(processes: Sequence[Process], start: Expr, end: Expr) -> Expr:
    return tm.integral(lambda u: Add(*(x(u) ** 2 for x in processes)), start, end)


def _require_energy(ctx: Context, processes: Sequence[Process], node: GExpectation) -> None:
    whole, part = (
        tm.Integrable(_energy(processes, start, node.horizon), P) for start in (S.Zero, node.start)
    )
    if not judge.follows(ctx, whole) and not judge.follows(ctx, part):
        ctx.oblige(Regularity.INTEGRABILITY, part)


def _require_standard(ctx: Context, node: GExpectation, bound: Any, for_ever: bool) -> None:
    """The conditions on the data. A solution that goes on needs its driver `for_ever`."""
    for early, late in (S.Zero, node.start), (node.start, node.horizon):
        order.require(ctx, Relation(early, "<=", late))
    judge.require(ctx, tm.Brownian(node.motions, eye(len(node.motions)).tolist(), F))
    along, u = ctx.bind(node.start, S.Infinity if for_ever else node.horizon)
    points = []
    for _ in node.driver.parameters[1:]:
        along, x = along.bind(S.NegativeInfinity)
        points.append(x)
    rate = tm.unfold(node.driver(u, *points))
    if not measurability.adapted(along, rate, u, F):
        raise Refusal(f"the driver {node.driver} is not adapted")
    if not _is_lipschitz(along, rate, points, bound):
        raise Refusal(f"the driver {node.driver} is not known to be Lipschitz")
    rest = tm.Path(u, tm.substitute(rate, dict.fromkeys(points, 0)))
    if for_ever:
        judge.require(ctx, Has(rest, Property.LOCALLY_BOUNDED))
    if not growth.bounded(along, rest(u)):
        _require_energy(ctx, [rest], node)
    growth.require_integrable(ctx, node.claim**2, P)


def _is_lipschitz(ctx: Context, value: Expr, points: list[Symbol], bound: Any) -> bool:
    """Uniformly in the outcome, and in the time over bounded ranges."""
    if tm.free(value).isdisjoint(points) or value in points:
        return True
    steady, moving = value.as_independent(*points, as_Add=False)
    if isinstance(value, Mul) and steady != 1 and growth.bounded(ctx, steady):
        if ctx.attempt(lambda: _is_lipschitz(ctx, moving, points, bound)):
            return True
    if isinstance(value, Add | Abs | Min | Max):
        if ctx.attempt(lambda: all(_is_lipschitz(ctx, x, points, bound) for x in value.args)):
            return True
    if bound is None or tm.is_random(limit := tm.unfold(tm.term(bound))):
        return False
    return order.is_finite(ctx, limit) and all(
        stays_smooth(ctx, value, x)
        and all(order.at_most(ctx, sign * value.diff(x), limit) for sign in (1, -1))
        for x in points
    )
