"""Processes that depend on a parameter, such as a maturity."""

from __future__ import annotations

from sympy import Add, Expr, Symbol

from symcalc import terms as tm
from symcalc.algebra import integrals, order, powers, zero
from symcalc.errors import Refusal
from symcalc.kernel import citations
from symcalc.kernel.rules import judgement, rewrite
from symcalc.model import judge, paths, semimartingales
from symcalc.model.context import Context
from symcalc.terms import Has, Integral, Property, Relation
from theorems.rules import shapes


@rewrite(Integral, "the stochastic Fubini theorem", citations.PROTTER)
def stochastic_leibniz(ctx: Context, node: Integral) -> Expr | None:
    """Let f(t, u) = int_0^t k(s, u) dX_s for a continuous semimartingale X and a kernel that is
    smooth in u and is a locally bounded integrand in s. Then int_a^b f(t, u) du is
    int_0^t (int_a^b k(s, u) du) dX_s, and int_0^t (f(t, u) - f(u, u)) du is
    int_0^t (int_0^s k(s, u) du) dX_s."""
    if not node.is_lebesgue or any(tm.is_random(x) or x.is_infinite for x in node.outside):
        return None
    outer, u = ctx.bare.sure.bind()
    inner, s = outer.bind()
    pieces = [_kernel(monomial, u, s) for monomial in Add.make_args(node.open(u)[1])]
    times = {piece and piece.upper for piece in pieces}
    if len(times) > 1 or (now := times.pop()) is None:
        return None
    for time in now, *node.outside:
        order.require(ctx.sure, Relation(0, "<=", time))
    parts = [piece.open(s)[1:] for piece in pieces if piece is not None]
    for kernel, driver in parts:
        if not powers.is_smooth(kernel, u) or powers.has_singularities(kernel, u):
            raise Refusal(f"{tm.Path(u, kernel)} is not smooth")
        for path, kind in (kernel, Property.LOCALLY_BOUNDED), (driver, Property.CONTINUOUS):
            if not paths.path_is(inner, path, s, kind):
                raise Refusal(needs=Has(tm.Path(s, path), kind))
        if not semimartingales.is_integrator(inner, driver, s):
            raise Refusal(needs=Has(tm.Path(s, driver), Property.SEMIMARTINGALE))
        if not integrals.has_a_meaning(inner, kernel, driver, s):
            raise Refusal(f"{kernel} looks ahead of {tm.Path(s, driver)}")

    def up_to(end: Expr) -> Expr:
        reach = s if end == now else end
        total = Add(*(Integral(s, Integral(u, k, u, 0, reach), x, 0, now) for k, x in parts))
        diagonal = Add(*(Integral(s, k, x, 0, u) for k, x in parts))
        return total + Integral(u, diagonal, u, 0, now) if end == now else total

    return up_to(node.upper) - up_to(node.lower)


def _kernel(monomial: Expr, u: Symbol, s: Symbol) -> Integral | None:
    """The monomial as one integral from 0 to a fixed time, which reads a process on the way."""
    for inside, others in shapes.one_factor(monomial, Integral):
        _, kernel, driver = inside.open(s)
        lower, now = inside.outside
        if lower != 0 or now.is_infinite or tm.is_random(now) or tm.is_random(others):
            continue
        readings = (
            x
            for part in (kernel, driver)
            for x in tm.subterms(part)
            if isinstance(x, tm.Evaluation)
        )
        if u not in tm.free(driver) | tm.free(now) and any(x.time == s for x in readings):
            return Integral(s, others * kernel, driver, 0, now)
    return None


@judgement(Relation, "differentiating an identity", citations.RUDIN)
def differentiate(ctx: Context, claim: Relation, identity: tm.ForAll, point: Expr) -> bool | None:
    """Smooth functions that agree on an interval have the same derivative there.

    `identity` says that they agree, and the claim compares the derivatives at `point`.
    """
    identity, inner = tm.unfold(identity), ctx.bare
    x, equation = identity.open()
    if claim.op != "=" or not isinstance(equation, Relation) or equation.op != "=":
        return None
    gap = equation.left - equation.right
    if not powers.is_smooth(gap, x) or powers.has_singularities(gap, x):
        raise Refusal(f"{tm.Path(x, gap)} is not smooth")
    slope = tm.substitute(gap.diff(x), {x: point})
    if not any(zero.vanishes(inner, claim.left - claim.right + sign * slope) for sign in (1, -1)):
        return None
    for needed in (
        identity,
        Relation(identity.lower, "<=", point),
        Relation(point, "<", identity.upper),
    ):
        judge.require(inner, needed)
    return True
