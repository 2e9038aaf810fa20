"""Reading a non-central chi-square law off its Laplace transform."""

from __future__ import annotations

from sympy import Expr, Symbol

from symcalc import terms as tm
from symcalc.algebra import normal as nf
from symcalc.algebra import rational
from symcalc.model.context import Context
from theorems.rules.chi_square import Law
from theorems.rules.dependence import polynomial


def chi_square_law(ctx: Context, slope: Expr, z: Symbol) -> Law | None:
    """c, n and k, if the log-derivative of the transform is -c n / w - c k / w^2, w = 1 + 2 c z."""

    def reduced(value: Expr) -> Expr:
        return rational.cancelled(nf.normal(ctx, value))

    slope = reduced(slope)
    poles = [x for x, k in rational.factor(nf.normal(ctx, slope))[1] if k < 0 and z in tm.free(x)]
    line = polynomial(nf.normal(ctx, poles[0]), z) if len(poles) == 1 else None
    if line is None or len(line) != 2:
        return None
    scale = reduced(line[1] / line[0] / 2)
    above = reduced(-slope * poles[0] ** 2 / line[0] ** 2 / scale)
    degrees = reduced(above.diff(z) / scale / 2)
    return scale, degrees, reduced(tm.substitute(above, {z: 0}) - degrees)
