"""Conditional expectations in the normal form: linear, with what is known taken out."""

from __future__ import annotations

from sympy import Add, Expr, Mul, S

from symcalc import terms as tm
from symcalc.algebra import indicators, order
from symcalc.algebra import normal as nf
from symcalc.kernel import citations
from symcalc.model import filtrations, growth, measurability
from symcalc.model.context import Context
from symcalc.terms import NOTHING, Expectation, Field, Indicator, Measure


def expectation(ctx: Context, node: Expectation) -> Expr:
    def at(ctx: Context, time: Expr) -> Expr:
        field = _named(ctx, node.field.filtration)(time)
        if filtrations.is_trivial(ctx.bare, field):
            field = NOTHING
        return _expectation(ctx, tm.unfold(node.body), field, node.measure)

    return nf.branch(ctx, [node.field.time], at)


def _named(ctx: Context, filtration: tm.Filtration) -> tm.Filtration:
    """Enlargements that differ only in name are the same filtration."""
    if not isinstance(filtration, tm.Enlarged):
        return filtration
    return ctx.knowledge.enlargement(filtration)


def _expectation(ctx: Context, body: Expr, field: Field, measure: Measure) -> Expr:
    node = Expectation(body, field, measure)
    inner = ctx.fixed
    if not all(filtrations.determined(inner.bare, x, measure) for x in (body, field)):
        return node
    form = nf.normal(inner, body)
    shortest = _complemented(inner, form, None) if form.is_Add else form
    if len(Add.make_args(shortest)) < len(Add.make_args(form)):
        form = shortest
    monomials = Add.make_args(_complemented(inner, form, measure))
    pieces = [_take_out_known(inner, monomial, field) for monomial in monomials]
    pieces = [(guarded(inner, known, rest), rest) for known, rest in pieces]
    result = Add(*(known * _mean(rest, field, measure) for known, rest in pieces))
    if result == node or not nf.same_version(ctx.bare, node, result):
        return nf.atom(ctx, node)
    for known, rest in pieces:
        if rest != 1 and (len(pieces) > 1 or not order.nonzero(inner, known)):
            growth.require_integrable(inner, rest, measure)
        if tm.is_random(known):
            ctx.note(citations.KNOWN)
    if len(pieces) > 1:
        ctx.note(citations.LINEARITY)
    return nf.normal(ctx, result)


def guarded(ctx: Context, factor: Expr, rest: Expr) -> Expr:
    """A factor that parts from the indicators in `rest`, which kept its denominators off zero."""
    if not indicators.split(rest)[0]:
        return factor
    events, plain = indicators.split(factor)
    alone = ctx.assume(*events)
    poles = (x.base for x in Mul.make_args(plain) if x.is_Pow and x.exp.is_negative)
    return factor * tm.indicator(
        *(tm.Relation(x, "!=", 0) for x in poles if not order.nonzero(alone, x))
    )


def _mean(body: Expr, field: Field, measure: Measure) -> Expr:
    return S.One if body == 1 else Expectation(body, field, measure)


def random_times(value: Expr) -> set[Expr]:
    """The random times that a term is a function of, conditional expectations apart."""
    if isinstance(value, tm.RandomTime):
        return {value}
    if isinstance(value, Expectation | tm.Filtration | tm.DualProjection | tm.Projection):
        return set()
    return set().union(*map(random_times, value.args))


def _complemented(ctx: Context, form: Expr, measure: Measure | None) -> Expr:
    """Write "tau has come" as 1 minus "it has not"; given a measure, only in integrable terms."""
    total = []
    for monomial in Add.make_args(form):
        events, rest = indicators.split(monomial)
        rest *= Mul(*(Indicator(x) for x in events if tm.contains(x, tm.Evaluation)))
        for event in events:
            time = event.left
            if (
                isinstance(time, tm.RandomTime | tm.LastZero)
                and event.op in ("<", "<=")
                and not tm.is_random(event.right)
                and time not in random_times(rest)
                and (
                    measure is None or growth.integrable(ctx, monomial / Indicator(event), measure)
                )
            ):
                others = monomial / Indicator(event)
                alive = nf.normal(ctx, others * Indicator(event.negated))
                monomial = _complemented(ctx, nf.normal(ctx, others) - alive, measure)
                break
        total.append(monomial)
    return Add(*total)


def _take_out_known(ctx: Context, monomial: Expr, field: Field) -> tuple[Expr, Expr]:
    """An indicator stays inside as long as the rest depends on one of its random times."""
    known, rest = measurability.split_known(ctx.bare, monomial, field)
    if not rest:
        return monomial, S.One
    pending = random_times(Mul(*rest))
    tied = [x for x in known if isinstance(x, Indicator) and random_times(x) & pending]
    if not tied:
        return Mul(*known), Mul(*rest)
    free, held = measurability.split_known(ctx.bare, Mul(*known) / Mul(*tied), field)
    return Mul(*free), Mul(*tied, *held, *rest)
