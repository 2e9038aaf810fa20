"""The mean of a local time, from the density of its process."""

from __future__ import annotations

from sympy import Expr, S, Symbol

from symcalc import terms as tm
from symcalc.algebra import normal as nf
from symcalc.algebra import order, powers, zero
from symcalc.errors import Refusal
from symcalc.kernel.citations import REVUZ_YOR
from symcalc.kernel.rules import judgement
from symcalc.model import judge
from symcalc.model.context import Context
from symcalc.terms import ForAll, Has, Process, Property, Relation, Statement
from theorems.rules.filtering import drift_rate, variance_rate


@judgement(Relation, "the mean of a local time", REVUZ_YOR)
def mean_local_time(
    ctx: Context, claim: Relation, law: ForAll, f: Process, level: Expr
) -> bool | None:
    """Let X be a continuous diffusion with smooth coefficients, the variance rate v(t, x) and, from
    s to t, a smooth density p. If f is smooth and decreasing with f(a) = 0, the local time of f(X)
    at 0 grows in the mean by the integral of -f'(a) v(u, a) p(u, a) over that range.

    `law` gives the distribution function of X on the range. The claim is a multiple of that.
    """
    inner, (law, f, level) = ctx.bare.sure, map(tm.unfold, (law, f, level))
    along, u = inner.bind(*law.outside)
    X, x, cdf = _distribution(law.open(u)[1], u)
    if claim.op != "=":
        return None
    for needed in law, Has(X, Property.CONTINUOUS), tm.equal(f(level), 0):
        judge.require(inner, needed)
    for early, late in (0, law.lower), law.outside:
        order.require(inner, Relation(early, "<=", late))
    rates = variance_rate(along, X(u), X(u), u), drift_rate(along, X(u), u, tm.F)
    variance, trend = (zero.replaced(rate, X(u), x) for rate in rates)
    for term in variance, trend, cdf, f(x), level, *law.outside:
        smooth = all(
            powers.is_smooth(term, y) and not powers.has_singularities(term, y) for y in (u, x)
        )
        if tm.is_random(term) or term.is_infinite or not smooth:
            raise Refusal(f"{term} is not a smooth function of the time and the state")
    anywhere, y = inner.bind(S.NegativeInfinity)
    order.require(anywhere, Relation(f(y).diff(y), "<", 0))
    rate = tm.substitute(-f(x).diff(x) * variance * cdf.diff(x), {x: level})
    L = tm.LocalTime(tm.path(lambda t: f(X(t))))
    mean = tm.E(L(law.upper))
    gap = mean - tm.E(L(law.lower)) - tm.Integral(u, rate, u, *law.outside)
    form = nf.normal(inner, claim.left - claim.right)
    scale = form.coeff(nf.normal(inner, mean))
    return zero.vanishes(inner, form - scale * gap)


def _distribution(each: Statement, u: Symbol) -> tuple[Process, Symbol, Expr]:
    """X, x and G, from the statement that P(X_u <= x) = G for all real x."""
    if isinstance(each, ForAll) and each.outside == (S.NegativeInfinity, S.Infinity):
        x, equation = each.open()
        for X in tm.ordered(equation.atoms(tm.Named)):
            chance = tm.probability(Relation(X(u), "<=", x))
            if isinstance(equation, Relation) and (equation.left, equation.op) == (chance, "="):
                return X, x, equation.right
    raise Refusal(f"'{each}' does not give the distribution function of a process")
