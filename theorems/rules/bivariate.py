"""The bivariate normal distribution function."""

from __future__ import annotations

from sympy import Expr, Symbol

from symcalc import terms as tm
from symcalc.kernel.citations import KALLENBERG
from symcalc.kernel.rules import rewrite
from symcalc.model.context import Context


@rewrite(tm.BivariateNormalCdf, "the symmetry of the bivariate normal law", KALLENBERG)
def exchange_limits(ctx: Context, node: tm.BivariateNormalCdf, second: Symbol) -> Expr | None:
    """Two jointly normal variables of mean 0 and variance 1 have the same law in either order.

    Of the two upper limits, the one that alone involves the symbol `second` is put second.
    """
    x, y, rho = node.args
    if second in tm.free(x) and second not in tm.free(y):
        return tm.BivariateNormalCdf(y, x, rho)
    return None
