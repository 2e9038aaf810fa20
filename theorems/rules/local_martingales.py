"""Local martingales that are given in parts, their drift, and their last value."""

from __future__ import annotations

from sympy import Add, Expr, S

from symcalc import terms as tm
from symcalc.algebra import expectations, order, zero
from symcalc.calculus import ito
from symcalc.errors import Refusal
from symcalc.kernel.citations import PROTTER
from symcalc.kernel.rules import judgement
from symcalc.model import judge
from symcalc.model.context import Context
from symcalc.terms import NOTHING, Expectation, Has, Process, Property, Relation


@judgement(Has, "integrals against local martingales, as named", PROTTER)
def sum_of_integrals(ctx: Context, claim: Has, *pairs: tuple[Process, Process]) -> bool | None:
    """An adapted process that moves as a sum of integrals of locally bounded predictable processes
    against local martingales is a local martingale.

    `pairs` are the integrands with their integrators.
    """
    if claim.property != Property.LOCAL_MARTINGALE:
        return None
    inner, where = (
        ctx.using(x for x in ctx.rules if x.check != sum_of_integrals.check),
        claim.args[2:],
    )
    terms = [(tm.unfold(weight), tm.unfold(driver)) for weight, driver in pairs]
    judge.require(inner, Has(claim.process, Property.ADAPTED, *where))
    for weight, driver in terms:
        judge.require(inner, Has(driver, Property.LOCAL_MARTINGALE, *where))
        for kind in Property.PREDICTABLE, Property.LOCALLY_BOUNDED:
            judge.require(inner, Has(weight, kind, *where))
    along, u, value = judge.along(inner.bare, claim)
    rest = value - Add(*(tm.integral(weight, 0, u, against=driver) for weight, driver in terms))
    if not ito.change(along, rest, u).vanishes(along):
        raise Refusal(f"{claim.process} is not the sum of those integrals")
    return True


@judgement(Relation, "uniqueness of the drift", PROTTER)
def unique_drift(
    ctx: Context, claim: Relation, fair: Has, rate: Process, time: Expr
) -> bool | None:
    """If X and X - int a(u) du are both local martingales, and a is cadlag, then a vanishes.

    `fair` says that X is one, and the claim is that a is zero at `time`.
    """
    fair, rate = tm.unfold(fair), tm.unfold(rate)
    inner = ctx.using(rule for rule in ctx.rules if rule.nested)
    if claim.op != "=" or fair.property != Property.LOCAL_MARTINGALE:
        return None
    if not any(
        zero.vanishes(inner, claim.left - claim.right + sign * rate(time)) for sign in (1, -1)
    ):
        return None
    for bound in Relation(0, "<=", time), Relation(time, "<", fair.until):
        order.require(ctx, bound)
    less = tm.path(lambda u: fair.process(u) - tm.integral(rate, 0, u))
    for needed in Has(rate, Property.CADLAG, until=fair.until), fair, Has(less, *fair.args[1:]):
        judge.require(inner, needed)
    return True


@judgement(Relation, "convergence of a bounded martingale", PROTTER)
def final_value(ctx: Context, claim: Relation, fair: Has, last: Expr) -> bool | None:
    """If a bounded local martingale M is equal to Y once some finite random times have passed,
    then E[Y] = E[M_0].

    `fair` says that M is a local martingale, and `last` is Y.
    """
    fair, last, inner = tm.unfold(fair), tm.unfold(last), ctx.bare.sure
    if claim.op != "=" or fair.property != Property.LOCAL_MARTINGALE or fair.measure != tm.P:
        return None
    gap = Expectation(last - fair.process(0), NOTHING, tm.P)
    if not any(zero.vanishes(inner, claim.left - claim.right + sign * gap) for sign in (1, -1)):
        return None
    judge.require(inner, Has(fair.process, *fair.args[1:4]))
    judge.require(inner, Has(fair.process, Property.BOUNDED))
    late, u = inner.bind()
    for time in tm.ordered(expectations.random_times(last)):
        order.require(inner, Relation(time, "<", S.Infinity))
        late = late.assume(Relation(time, "<", u))
    if not zero.vanishes(late, fair.process(u) - last):
        raise Refusal(f"{fair.process} does not come to rest at {last}")
    return True
