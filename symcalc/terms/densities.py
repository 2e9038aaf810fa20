"""The conditional law of a variable, where it has a density against its unconditional law."""

from __future__ import annotations

from sympy import Expr

from symcalc.terms.events import Statement
from symcalc.terms.processes import Process
from symcalc.terms.spaces import Filtration


class EquivalentLaw(Statement):
    """Jacod's equivalence hypothesis: at each time, the conditional law of the finite `variable`
    has the null sets of its law."""

    text = "{variable} has a positive conditional density in {filtration}"
    variable: Expr
    filtration: Filtration


class ConditionalDensity(Process):
    """p(`point`), where P(`variable` in dx | F_t) = p_t(x) P(`variable` in dx).

    It is Jacod's regular version, a positive cadlag martingale for every point.
    """

    text = "density({variable}, {filtration}, {point})"
    variable: Expr
    filtration: Filtration
    point: Expr
