"""Continuous processes whose drift and bracket are deterministic."""

from __future__ import annotations

from dataclasses import dataclass

from sympy import Add, Expr, Mul, S, Symbol, exp, log

from symcalc import terms as tm
from symcalc.algebra import normal as nf
from symcalc.algebra import order, rational, zero
from symcalc.calculus import drift, ito
from symcalc.errors import Refusal
from symcalc.kernel.citations import REVUZ_YOR
from symcalc.kernel.rules import cite
from symcalc.model import filtrations, judge, measurability, passages, paths
from symcalc.model.context import Context, query
from symcalc.terms import Expectation, Field, Has, Measure, Process, Property
from theorems.rules.dependence import with_atoms

TIME_CHANGE = cite(
    "time_change",
    "deterministic time change",
    """A continuous local martingale with a deterministic bracket is a Brownian motion run on the
    clock of that bracket. Its increments are Gaussian and independent of the past.""",
    REVUZ_YOR,
)


@dataclass(frozen=True)
class Motion:
    """From `now` to `end`, `value` has the deterministic rates `drift` and `variance`."""

    value: Process
    drift: Process
    variance: Process
    now: Expr
    end: Expr

    def total_variance(self) -> Expr:
        return tm.integral(self.variance, self.now, self.end)

    def moves(self, ctx: Context) -> bool:
        """Whether the total variance is positive."""
        along, u = ctx.bind(self.now, self.end, ends="()")
        lasts = order.holds(ctx, tm.Relation(self.now, "<", self.end))
        return lasts and (
            order.positive(along, self.variance(u)) or order.positive(ctx, self.total_variance())
        )


def distance(ctx: Context, gap: Process, node: Expectation, end: Expr) -> Motion:
    """A motion with the sign of `gap`, from the time of the expectation on."""
    now = node.field.time
    if tm.is_random(end) or now.is_infinite:
        raise Refusal(f"the range from {now} to {end} is not a fixed one")
    order.require(ctx.sure, tm.Relation(now, "<=", end))
    found = _distance(ctx.fixed.bare, gap, node.field, node.measure, end)
    if found is None:
        raise Refusal(f"neither {gap} nor its logarithm has a deterministic drift and variance")
    return found


@query
def _distance(
    ctx: Context, gap: Process, field: Field, measure: Measure, end: Expr
) -> Motion | None:
    along, u = ctx.bind(field.time, end)
    filtration = tm.F if field == tm.NOTHING else field.filtration
    if not filtrations.determined(along, filtration(u), measure):
        raise Refusal(f"nothing is known of {filtration} under {measure}")
    form = nf.normal(along, gap(u))
    if not paths.path_is(along, form, u, Property.CONTINUOUS):
        raise Refusal(needs=Has(gap, Property.CONTINUOUS))
    for value in passages.logarithmic(along, form), form:
        if value is None:
            continue
        trend = drift.decompose(along, value, u, filtration, measure).drift.flow
        flow = ito.flow(along, value, u)
        rates = [_rate(along, x, u) for x in (trend, ito.covariation(along, flow, flow, u))]
        if None not in rates:
            judge.require(ctx, tm.Measurable(tm.Path(u, value)(field.time), field))
            ctx.note(TIME_CHANGE)
            return Motion(
                tm.Path(u, value), tm.Path(u, rates[0]), tm.Path(u, rates[1]), field.time, end
            )
    return None


def _rate(ctx: Context, flow: ito.Flow, u: Symbol) -> Expr | None:
    if any(driver != ito.CLOCK and not zero.vanishes(ctx, x) for driver, x in flow.items()):
        return None
    rate = flow.get(ito.CLOCK, S.Zero)
    if tm.is_random(rate):
        rate = nf.normal(ctx, rational.cancelled(rate))
    steady = not tm.is_random(rate) and paths.path_is(ctx, rate, u, Property.LOCALLY_BOUNDED)
    return rate if steady else None


def as_function_of_end(ctx: Context, payoff: Expr, motion: Motion, field: Field) -> Process:
    """f, known now, such that the payoff is f of the motion at its end."""
    ctx, x = ctx.fixed.bare, tm.fresh()
    last = nf.normal(ctx, motion.value(motion.end))
    if measurability.measurable(ctx, payoff, field):
        return tm.path(payoff)
    for part in Add.make_args(last):
        known, unknown = measurability.split_known(ctx, part, field)
        if len(unknown) != 1 or not order.nonzero(ctx, Mul(*known)):
            continue
        head, value = unknown[0], (x - last + part) / Mul(*known)
        if isinstance(head, log):
            head, value = head.args[0], exp(value)
        body = nf.normal(ctx, with_atoms(payoff, {head: value}))
        if measurability.measurable(ctx, body, field):
            return tm.Path(x, body)
    raise Refusal(f"{payoff} is not a function of {last} and of what is known")
