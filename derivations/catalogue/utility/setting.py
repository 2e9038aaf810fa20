"""Any utility, and the bound that a density of a martingale measure puts on its mean."""

from dataclasses import dataclass
from typing import Any

from sympy import Expr, S, log, oo

from symcalc import E, Model, calculate
from symcalc.calculation import Calculation
from symcalc.terms import Derivative, ForAll, Relation, Variable, fresh, real
from symcalc.terms.conjugates import Conjugate, conjugate
from theorems.rules.conditioning import monotonicity
from theorems.rules.conjugates import fenchel_young

RANGES = {"whole line": S.NegativeInfinity, "positive wealth": S.Zero}


@dataclass(frozen=True)
class Utility:
    """A function U of wealth above `lower`."""

    U: Any
    lower: Expr

    def marginal(self, x: Expr) -> Expr:
        return Derivative(v := fresh(), self.U(v), x)

    def V(self, y: Expr) -> Conjugate:
        return conjugate(self.U, y, self.lower)

    def wealth(self, m: Model, name: str) -> Variable:
        return m.variable(name, bounded=True, positive=self.lower == 0)

    def bound(self, m: Model, X: Expr, Z: Expr, y: Expr) -> Calculation:
        """Weak duality: E U(X) <= E V(yZ) + y E[ZX]."""
        most = E(self.V(y * Z)) + y * E(Z * X)
        return calculate(m, E(self.U(X))).at_most(most, monotonicity, fenchel_young(X))


def any_utility(m: Model, lower: Expr) -> Utility:
    """A smooth increasing U with U'' < 0. Declared functions live on the whole line, so positive
    wealth enters by its logarithm."""
    x = real("x")
    f = m.function("f" if lower == 0 else "U", "x")
    slope, bend = f(x).diff(x), f(x).diff(x, 2)
    for law in Relation(0, "<", slope), Relation(bend, "<", slope if lower == 0 else 0):
        m.assume(ForAll(x, law, -oo, oo))
    return Utility(m.define("U", f(log(x)), [x]) if lower == 0 else f, lower)
