"""The rule library, solvers, proof search and refutation."""

from theorems.control import hjb, optimise
from theorems.linear import solve
from theorems.quantity import Quantity, quantity
from theorems.queries import (
    bracket,
    compensator,
    covariation,
    decompose,
    differential,
    dynamics,
    generator,
)
from theorems.search.evaluation import compute, evaluate
from theorems.search.prover import prove
from theorems.search.referee import check
from theorems.verdict import Status, Verdict

__all__ = [
    "Quantity",
    "Status",
    "Verdict",
    "bracket",
    "check",
    "compensator",
    "compute",
    "covariation",
    "decompose",
    "differential",
    "dynamics",
    "evaluate",
    "generator",
    "hjb",
    "optimise",
    "prove",
    "quantity",
    "solve",
]
