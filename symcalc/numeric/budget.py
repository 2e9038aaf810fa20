"""How an evaluation gives up. Work is counted in steps, so the outcome never depends on a clock."""

from __future__ import annotations

from symcalc.errors import SymcalcError


class Undecided(SymcalcError):
    """A value is undefined, or could not be established."""


class Exhausted(SymcalcError):
    """The allowed work is used up."""


class Budget:
    """A number of steps. One step is about one operation on a ball."""

    def __init__(self, steps: int, within: Budget | None = None) -> None:
        self.left = steps
        self._within = within

    def spend(self, steps: int) -> None:
        self.left -= steps
        if self._within is not None:
            self._within.spend(steps)
        if self.left < 0:
            raise Exhausted("the evaluation takes more work than it is allowed")
