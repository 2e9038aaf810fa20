"""Moments of the non-central chi-square law, the transition law of square-root processes."""

from __future__ import annotations

from collections.abc import Callable

from sympy import Add, Expr, Mul, Pow, Symbol, exp, gamma

from symcalc import terms as tm
from symcalc.algebra import normal as nf
from symcalc.algebra import order, powers, zero
from symcalc.errors import Refusal
from symcalc.kernel.rules import Rule, rewrite
from symcalc.model import paths
from symcalc.model.context import Context
from symcalc.terms import Expectation, Relation
from theorems.rules import shapes

JOHNSON_KOTZ = "N. Johnson, S. Kotz and N. Balakrishnan, Continuous Univariate Distributions"

Law = tuple[Expr, Expr, Expr]
Proposer = Callable[[Context, Expr, Symbol], Law | None]


def moment(p: Expr, scale: Expr, degrees: Expr, shift: Expr) -> Expr:
    """The mean of Y^p, if Y / scale is chi-square with these degrees and this non-centrality."""
    half = degrees / 2
    return (2 * scale) ** p * gamma(half + p) / gamma(half) * tm.Kummer(-p, half, -shift / 2)


@rewrite(Expectation, "moments of the non-central chi-square law", JOHNSON_KOTZ)
def chi_square_moment(
    ctx: Context, node: Expectation, transform: Rule, propose: Proposer
) -> Expr | None:
    """Let Y and w be nonnegative, with E[w exp(-z Y)] = E[w] (1 + 2 c z)^(-n/2) exp(-c k z /
    (1 + 2 c z)) for all z >= 0. Then Y / c is non-central chi-square under the weight w, and
    E[w Y^p] = E[w] (2 c)^p Gamma(n/2 + p) / Gamma(n/2) 1F1(-p; n/2; -k/2) for p > -n/2.

    `transform` works out the first mean, and `propose` reads c, n and k off its log-derivative.
    """
    inner = ctx.fixed.bare
    for power, weight in shapes.one_factor(node.body, Pow):
        state, p = power.args
        if not isinstance(state, tm.Value) or not p.is_Rational or (p.is_Integer and p > 0):
            continue
        for value in state, weight:
            order.require(inner, Relation(0, "<=", value))
        along, z = inner.bind(pathwise=False)
        mean = Expectation(weight * exp(-z * state), *node.args[1:])
        laplace = nf.normal(along.using([transform]), mean)
        if not powers.is_smooth(laplace, z) or not paths.stays_defined(along, laplace, z, True):
            raise Refusal(f"no Laplace transform of {state} was found")
        slope = Add(*(x.diff(z) / x for x in Mul.make_args(laplace) if z in tm.free(x)))
        law = ctx.traced(lambda: propose(along, slope, z))[0]  # noqa: B023
        if law is None or any(z in tm.free(x) for x in law):
            return None
        scale, degrees, shift = map(tm.unfold, law)
        for positive in scale, degrees, degrees + 2 * p:
            order.require(inner, Relation(0, "<", positive))
        order.require(inner, Relation(0, "<=", shift))
        spread = 1 + 2 * scale * z
        if not zero.vanishes(along, slope + scale * (degrees / spread + shift / spread**2)):
            raise Refusal(f"the Laplace transform of {state} is not that of the proposed law")
        return Expectation(weight, *node.args[1:]) * moment(p, scale, degrees, shift)
    return None
