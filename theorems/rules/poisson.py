"""Expectations under the Poisson law."""

from __future__ import annotations

from sympy import Add, Expr, Mul, S, Symbol, exp, factorial

from symcalc import terms as tm
from symcalc.algebra import indicators, order
from symcalc.algebra import normal as nf
from symcalc.kernel.citations import KALLENBERG
from symcalc.kernel.rules import rewrite
from symcalc.model import filtrations, growth, judge, measurability, processes
from symcalc.model.context import Context
from symcalc.terms import NOTHING, Expectation, P, Relation
from theorems.rules import shapes
from theorems.rules.dependence import polynomial, separated, with_atoms


@rewrite(Expectation, "the Poisson law", KALLENBERG)
def poisson_law(ctx: Context, node: Expectation) -> Expr | None:
    """An increment of a Poisson process is k with probability exp(-m) m^k / k!, where m is the
    integral of the intensity. It is independent of the past and of the Brownian motions of its
    filtration."""
    inner, now = ctx.fixed.bare, node.field.time
    values = tm.ordered(x for x in node.body.atoms(tm.Value) if not tm.is_random(x.time))
    for counter in dict.fromkeys(x.process for x in values):
        stated = processes.poisson(inner, counter)
        if stated is None or node.measure != P:
            continue
        times = [x for x in shapes.times_in(inner, node.body) if counter(x) in values]
        end = shapes.latest(inner, [now, *times])
        start = shapes.latest(inner, [now, *(x for x in times if x != end)])
        filtration = stated.filtration if node.field == NOTHING else node.field.filtration
        if end is None or start is None or end == now or now.is_infinite:
            continue
        if not filtrations.immersed(inner, stated.filtration, filtration, P):
            continue
        k = tm.fresh("k")
        body = with_atoms(node.body, {counter(end): counter(start) + k})
        # A motion that the filtration knows too much of may tell of the jumps, together with it.
        motions = (
            x
            for x in values
            if processes.correlation(inner, x.process, x.process)
            and judge.follows(inner, tm.Has(x.process, tm.Property.BROWNIAN, filtration))
        )
        rest = with_atoms(body, {x: tm.fresh() for x in motions})
        if not measurability.measurable(inner, rest, filtration(start)):
            continue
        if not order.nonnegative(inner, node.body):
            growth.require_integrable(inner, node.body, P)
        mass = nf.normal(inner, tm.integral(stated.intensity, start, end))
        parts = Add.make_args(nf.normal(inner, body))
        return Add(
            *(
                mean_in_count(inner, x, k, mass, node.field, counter(end) - counter(start))
                for x in parts
            )
        )
    return None


def mean_in_count(
    ctx: Context, body: Expr, k: Symbol, mass: Expr, field: tm.Field, count: Expr
) -> Expr:
    """`k` stands for `count`. An indicator of it cuts the series short."""
    weight = exp(-mass) * mass**k / factorial(k)
    for flag in Mul.make_args(body):
        event = indicators.threshold(flag.event, k) if isinstance(flag, tm.Indicator) else None
        if event is None:
            continue
        level, rest = event.right, body / flag
        if not _is_whole(ctx, level):
            continue
        whole = Expectation(tm.substitute(rest, {k: count}), field, P)
        if event.op in ("=", "!="):
            term = tm.indicator(Relation(0, "<=", level)) * tm.substitute(weight * rest, {k: level})
            part = Expectation(term, field, P)
        elif not tm.is_random(level) and order.positive(ctx, level + int(event.op in ("<=", ">"))):
            last = level - int(event.op in ("<", ">="))
            part = tm.Sum(k, weight * Expectation(rest, field, P), 0, last)
        else:
            continue
        if event.op in ("=", "<", "<="):
            return part
        if growth.integrable(ctx, whole.body):
            return whole - part
    constant, exponent, factors = separated(body, [k])
    line, powers = polynomial(exponent, k), polynomial(Mul(*factors), k)
    if line is None or len(line) > 2 or powers is None:
        return tm.Sum(k, weight * Expectation(body, field, P), 0, S.Infinity)
    # The moments are the derivatives of the generating function.
    moment = exp(mass * (exp(k) - 1)).diff(k, len(powers) - 1)
    return Expectation(constant * tm.substitute(moment, {k: line[-1]}), field, P)


def _is_whole(ctx: Context, value: Expr) -> bool:
    if value.is_Add or value.is_Mul:
        return all(_is_whole(ctx, part) for part in value.args)
    if isinstance(value, tm.Value):
        return processes.poisson(ctx, value.process) is not None
    return judge.follows(ctx, tm.Integer(value))
