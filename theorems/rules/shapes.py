"""Taking terms apart in the ways that several rules need."""

from __future__ import annotations

from typing import Any

from sympy import Expr, Mul, S, Symbol

from symcalc import terms as tm
from symcalc.algebra import expectations, indicators, order, zero
from symcalc.errors import Refusal
from symcalc.kernel import instances
from symcalc.kernel.fact import Fact
from symcalc.model import measurability
from symcalc.model.context import Context
from symcalc.terms import Field, Filtration, Process, RandomTime, Relation

_SEALED = (
    tm.Expectation,
    tm.Filtration,
    tm.DualProjection,
    tm.Projection,
    tm.Bracket,
    tm.Barrier,
    tm.ConditionalDensity,
    tm.Counterpart,
)


def default_indicator(time: Expr) -> Process:
    """H, which is 1 from the time on."""
    return tm.path(lambda u: tm.indicator(Relation(time, "<=", u)))


def survival(time: Expr, filtration: Filtration = tm.F, measure: tm.Measure = tm.P) -> Process:
    """The Azema supermartingale P(time > t | filtration(t))."""
    return tm.path(lambda u: tm.E(tm.indicator(Relation(u, "<", time)), filtration(u), measure))


def as_function_of(value: Expr, time: RandomTime, u: Symbol) -> Expr | None:
    """h(u), if the term is h(time)."""

    def visit(node: Any) -> Any:
        if node == time:
            return u
        return (
            node if isinstance(node, _SEALED) or not node.has(time) else tm.map_parts(node, visit)
        )

    # In a stochastic integral, only starting and stopping commute with putting in a random time.
    for node in tm.subterms(value):
        if isinstance(node, tm.Integral) and tm.is_random(node.integrator):
            v, body, integrator = node.open()
            loose = (x for x in Mul.make_args(body) if not indicators.is_threshold(x, v))
            if any(time in expectations.random_times(x) for x in (*loose, integrator)):
                return None
    return visit(value)


def times_in(ctx: Context, value: Expr) -> list[Expr]:
    """The finite deterministic times at which the random parts of a term are read."""
    found: list[Expr] = []
    for node in tm.subterms(value):
        if isinstance(node, tm.Evaluation | tm.Field):
            found.append(node.time)
        elif isinstance(
            node, tm.Integral | tm.JumpSum | tm.JumpProduct | tm.Extremum
        ) and tm.is_random(node):
            found += node.outside
        elif isinstance(node, Relation) and isinstance(node.left, RandomTime):
            found.append(node.right)
        elif isinstance(node, Relation) and isinstance(node.right, RandomTime):
            found.append(node.left)
        elif isinstance(node, tm.Variable):
            stated = ctx.knowledge.stated(tm.Measurable)
            found += [known.field.time for known, _ in stated if known.variable == node]
    usable = (x for x in found if not any(s.name[0] == "#" for s in tm.free(x)))
    return tm.ordered(x for x in usable if not tm.is_random(x) and not x.is_infinite)


def latest(ctx: Context, times: list[Expr]) -> Expr | None:
    """The one of the times that none of the others comes after."""
    for candidate in times:
        if ctx.attempt(lambda x=candidate: all(order.at_most(ctx, s, x) for s in times)):  # type: ignore[misc]
            return candidate
    return None


def factors_known(ctx: Context, product: Expr, field: Field) -> tuple[Expr, Expr]:
    """A monomial as the product of a measurable part and the rest."""
    known, rest = measurability.split_known(ctx.bare.sure, product, field)
    return expectations.guarded(ctx.bare.sure, Mul(*known), Mul(*rest)), Mul(*rest)


def one_factor(product: Expr, kind: type) -> list[tuple[Any, Expr]]:
    """Each factor of that class, with the product of the others."""
    return [(x, product / x) for x in Mul.make_args(product) if isinstance(x, kind)]


def implies(ctx: Context, product: Expr, event: Relation) -> bool:
    """Whether the event holds wherever the indicators of a product are 1."""
    return order.holds(ctx.assume(*indicators.split(product)[0]), event)


def is_finite_on(ctx: Context, product: Expr, time: RandomTime) -> bool:
    inner = ctx.assume(*indicators.split(product)[0])
    return order.ceiling(inner, time) is not None or order.holds(
        inner, Relation(time, "<", S.Infinity)
    )


def value_in(fact: Fact, values: dict[Symbol, Expr]) -> Expr:
    """The right side of a relation, at these values of its symbols."""
    if not isinstance(fact.statement, Relation):
        raise Refusal(f"'{fact.statement}' gives no value")
    return tm.unfold(tm.substitute(fact.right, values))


def is_shown_by(ctx: Context, claim: Relation, fact: Fact, values: dict[Symbol, Expr]) -> bool:
    """Whether a relation is what a fact says at these values of its symbols."""
    # What the fact owes is not to be shown by the fact itself.
    ctx = ctx.using(rule for rule in ctx.rules if not any(x is fact for x in rule.arguments))
    shown = tm.unfold(instances.at_values(ctx, fact, values))
    stronger = "=" if claim.op in ("<=", ">=") else claim.op
    if not isinstance(shown, Relation) or shown.op not in (claim.op, stronger):
        raise Refusal(needs=claim)
    if not zero.vanishes(ctx.bare, shown.left - shown.right - claim.left + claim.right):
        raise Refusal(needs=claim)
    return True
