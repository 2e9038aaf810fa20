"""What the scripts on filtering share."""

from typing import Any

from sympy import Expr, eye

from symcalc import E, Model, equal
from symcalc.terms import Brownian, Filtration, Named, Normal, Variable
from theorems.rules.conditionally_normal import conditionally_normal
from theorems.rules.filtering import innovation_representation

LINEAR = innovation_representation, conditionally_normal


def noises(m: Model, names: str, correlation: Any = 0) -> tuple[Filtration, tuple[Named, ...]]:
    """A filtration G whose start need not be trivial, and Brownian motions of it."""
    full = m.filtration("G")
    motions = tuple(m.process(name, filtration=full) for name in names.split())
    matrix = eye(len(motions)).applyfunc(lambda x: 1 if x else correlation)
    m.assume(Brownian(motions, matrix.tolist(), full))
    return full, motions


def normal_prior(m: Model, name: str, full: Filtration, mean: Expr, variance: Expr) -> Variable:
    """A normal variable that is fixed at time 0, and so is independent of the noises."""
    X = m.variable(name, measurable=full(0))
    m.assume(Normal(X), equal(E(X), mean), equal(E(X**2), mean**2 + variance))
    return X
