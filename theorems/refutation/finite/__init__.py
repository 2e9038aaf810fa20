"""Exact finite filtered spaces, read in continuous time, as counterexamples and as test beds.

Nothing here uses the rules or the algebra of the engine, so that each can check the other.
"""

from theorems.refutation.finite.decision import holds
from theorems.refutation.finite.generator import instances, refute_on_finite_space
from theorems.refutation.finite.space import Space

__all__ = ["Space", "holds", "instances", "refute_on_finite_space"]
