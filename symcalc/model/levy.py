"""What the declarations say of a Levy process and of its measure."""

from __future__ import annotations

from collections.abc import Collection, Iterator

from sympy import Abs, Add, Expr, Mul, Pow, S, Symbol, exp, log, sign

from symcalc import terms as tm
from symcalc.algebra import indicators, order, smt
from symcalc.algebra import normal as nf
from symcalc.errors import Refusal
from symcalc.kernel.fact import Fact
from symcalc.model import paths
from symcalc.model.context import Context
from symcalc.terms import Levy, LevyIntegral, LevyMeasure, Process, Property, Relation

_CUT = {"<": S.Infinity, ">": S.NegativeInfinity}


def driver(ctx: Context, process: Process) -> Levy | None:
    """The declaration of a Levy process."""
    return ctx.declaration(Levy, process=process)


def owner(ctx: Context, measure: LevyMeasure) -> Levy:
    """The declaration that brought in a measure."""
    if (stated := ctx.declaration(Levy, against=measure)) is None:
        raise Refusal(f"{measure} is not the measure of a Levy process")
    return stated


def density(ctx: Context, measure: LevyMeasure) -> Process | None:
    stated = ctx.declaration(tm.LevyDensity, against=measure)
    return None if stated is None else stated.density


def sizes(ctx: Context, measure: LevyMeasure) -> tuple[Context, Symbol]:
    """Open the size of a jump."""
    stated = owner(ctx, measure)
    inner, y = ctx.bind(stated.lower, stated.upper, ends="()")
    return inner if 0 in (stated.lower, stated.upper) else inner.assume(Relation(y, "!=", 0)), y


def arrival(process: Process, time: Expr) -> Relation:
    """The event that a Levy process jumps at that time."""
    return Relation(process.left(time), "!=", process(time))


def jump_bounds(ctx: Context, process: Process, time: Expr) -> Iterator[smt.Clause]:
    if (stated := driver(ctx, process)) is not None:
        for low, high in (stated.lower, process.jump(time)), (process.jump(time), stated.upper):
            if not (low.is_infinite or high.is_infinite):
                yield arrival(process, time).negated, Relation(low, "<", high)


def _power(body: Expr, y: Symbol) -> int | None:
    base, degree = body.args if isinstance(body, Pow) else (y, 0) if body == 1 else (body, 1)
    return int(degree) if base == y and S(degree).is_Integer and degree >= 0 else None


def taken_finite(hypothesis: tm.Statement) -> list[LevyIntegral]:
    """The integrals that a relation bounds from above, or gives a value."""
    if not isinstance(hypothesis, Relation):
        return []
    left, op, right = hypothesis.ascending.left, hypothesis.ascending.op, hypothesis.ascending.right
    if op == "<" or (op in ("=", "<=") and not right.is_infinite):
        return [x for x in (left, right)[: 1 + (op == "=")] if isinstance(x, LevyIntegral)]
    return []


def stated_finite(ctx: Context, measure: LevyMeasure) -> Iterator[tuple[LevyIntegral, object]]:
    """The integrals that are said to converge, each with the hypothesis or fact that says so.

    A derived relation between numbers says nothing of that: it took their meaning for granted.
    """
    named = [(x.variable, source) for x, source in ctx.knowledge.stated(tm.Integrable)]
    for relation, source in ctx.knowledge.stated(Relation):
        if not isinstance(source, Fact) or relation.ascending.right == S.Infinity:
            named += [(x, source) for x in taken_finite(relation)]
    return ((x, source) for x, source in named if getattr(x, "against", None) == measure)


def is_finite(ctx: Context, body: Expr, y: Symbol, measure: LevyMeasure) -> bool:
    """Whether the integral of a product of functions of the size is known to converge."""
    degree, stated = _power(body, y), owner(ctx, measure)
    if degree and not (stated.lower.is_infinite or stated.upper.is_infinite):
        return True
    for node, source in stated_finite(ctx, measure):
        known = _power(node.open(y)[1], y)
        if node.open(y)[1] == body or (degree and known and degree <= known):
            return ctx.note(source)
        if known == 0 and order.nonnegative(ctx, body) and order.at_most(ctx, body, S.One):
            return ctx.note(source)
    return decays(ctx, body, y, measure)


def decays(
    ctx: Context, body: Expr, y: Symbol, measure: LevyMeasure, cut: Collection[Expr] = ()
) -> bool:
    """Whether a term times the density is a sum of powers times exponentials that are integrable
    at 0, and fall towards each infinite end of the range that is not `cut` off."""
    weight, stated = density(ctx, measure), owner(ctx, measure)
    if weight is None or tm.is_random(body) or (tm.free(body) - {y}) & ctx.variables:
        return False
    inner, z = sizes(ctx.bare.sure, measure)
    ends = [x for x in (stated.lower, stated.upper) if x.is_infinite and x not in cut]

    def check() -> bool:
        form = nf.normal(inner, tm.substitute(body, {y: z}) * weight(z))
        return all(_is_tame(inner, monomial, z, ends) for monomial in Add.make_args(form))

    return bool(ctx.attempt(check))


def _exponents(monomial: Expr, y: Symbol) -> tuple[Expr, Expr, Expr] | None:
    """a, b and c, if the size of a monomial goes as |y|^a exp(b y + c y^2)."""
    weights = dict.fromkeys((log(y), log(-y), y, y**2), S.Zero)
    for factor in Mul.make_args(indicators.split(monomial)[1]):
        if y in tm.free(factor):
            base, power = factor.args if isinstance(factor, Pow) else (factor, S.One)
            exponent = factor.args[0] if isinstance(factor, exp) else power * log(base)
            scale, shape = exponent.as_independent(y, as_Add=False)
            if shape not in weights:
                return None
            weights[shape] += scale
    above, below, slope, bend = weights.values()
    return above + below, slope, bend


def _is_tame(ctx: Context, monomial: Expr, y: Symbol, ends: list[Expr]) -> bool:
    if (found := _exponents(monomial, y)) is None:
        return False
    degree, slope, bend = found
    return order.positive(ctx, degree + 1) and all(
        order.positive(ctx, -bend) or (bend == 0 and order.positive(ctx, -sign(end) * slope))
        for end in ends
    )


def may_have_infinite_variation(ctx: Context, measure: LevyMeasure) -> bool:
    """Whether a density has a power of the size that is not known to be summable near 0."""
    weight, stated = density(ctx, measure), owner(ctx, measure)
    if weight is None or order.positive(ctx, stated.lower) or order.positive(ctx, -stated.upper):
        return False
    inner, y = sizes(ctx, measure)
    found = (_exponents(x, y) for x in Add.make_args(nf.normal(inner, weight(y))))
    return any(x is not None and not order.positive(ctx, x[0] + 2) for x in found)


def converges(ctx: Context, body: Expr, y: Symbol, measure: LevyMeasure) -> bool:
    """Whether an integral converges absolutely, and stays bounded as the pathwise variables range
    over compact sets. `y` is the open size of a jump."""

    def is_steady(value: Expr) -> bool:
        clocks = (u for u in ctx.pathwise(value) if u != y)
        return all(paths.path_is(ctx.bare, value, u, Property.LOCALLY_BOUNDED) for u in clocks)

    def term_converges(monomial: Expr) -> bool:
        events, rest = indicators.split(monomial)
        scale, varying = rest.as_independent(y, as_Add=False)
        levels = [x for event in events if (x := indicators.threshold(event, y)) is not None]
        cut = [
            _CUT.get(x.op[0])
            for x in levels
            if is_steady(x.right) and order.is_finite(ctx, x.right)
        ]
        return is_steady(tm.indicator(*(x for x in events if y not in tm.free(x))) * scale) and (
            is_finite(ctx, varying, y, measure) or decays(ctx, varying, y, measure, cut)
        )

    form = nf.normal(ctx.bare, body)
    return form == 0 or bool(ctx.attempt(lambda: all(map(term_converges, Add.make_args(form)))))


def exists(ctx: Context, node: LevyIntegral) -> bool:
    inner, y = sizes(ctx, node.against)
    body = node.open(y)[1]
    return converges(inner, body.args[0] if isinstance(body, Abs) else body, y, node.against)
