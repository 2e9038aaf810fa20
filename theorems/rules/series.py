"""Series with a known sum."""

from __future__ import annotations

from sympy import Add, Expr, Mul, S, exp, factorial

from symcalc import terms as tm
from symcalc.algebra import normal as nf
from symcalc.kernel.citations import RUDIN
from symcalc.kernel.rules import rewrite
from symcalc.model.context import Context
from theorems.rules.dependence import polynomial, separated

MAX_SKIPPED = 4


@rewrite(tm.Sum, "the exponential series", RUDIN)
def exponential_series(ctx: Context, node: tm.Sum) -> Expr | None:
    """The sum of x^k / k! from 0 is exp(x). A factor k is the operator x d/dx."""
    if node.upper != S.Infinity or node.lower not in range(MAX_SKIPPED + 1):
        return None
    inner, k = ctx.bare.bind(node.lower, pathwise=False)
    total, x = [], tm.fresh()
    for monomial in Add.make_args(nf.normal(inner, node.open(k)[1] * factorial(k))):
        constant, exponent, factors = separated(monomial, [k])
        geometric = [y for y in factors if y.is_Pow and k not in tm.free(y.base)]
        rates = [polynomial(y, k) for y in (exponent, *(y.exp for y in geometric)) if y != 0]
        weights = polynomial(Mul(*(y for y in factors if y not in geometric)), k)
        if weights is None or any(y is None or len(y) != 2 or y[0] != 0 for y in rates):
            return None
        if not all((y.exp / k).is_Integer for y in geometric):
            return None
        whole, degree = exp(x), len(weights) - 1
        for _ in range(degree):
            whole = x * whole.diff(x)
        whole -= Add(*(S(n) ** degree * x**n / factorial(n) for n in range(node.lower)))
        ratio = tm.substitute(Mul(exp(exponent), *geometric), {k: S.One})
        total.append(constant * tm.substitute(whole, {x: ratio}))
    return Add(*total)
