"""First-passage times, and the extremes of a path."""

from __future__ import annotations

from typing import Any, ClassVar

from sympy import Expr

from symcalc.errors import ModelError
from symcalc.terms.base import Node, fresh
from symcalc.terms.binding import Binder
from symcalc.terms.events import Relation, Statement, statement
from symcalc.terms.processes import Path, Process, path
from symcalc.terms.variables import RandomTime


class Hitting(Statement):
    """`time` is the first at which `process op level`, or infinite if there is none.

    `op` is <= or >=. The gap between the two sides is cadlag, and positive at time 0.
    """

    text = "{time} the first time that {process} {op} {level}"
    time: RandomTime
    process: Process
    op: str
    level: Process

    def event(self, time: Any) -> Relation:
        return Relation(self.process(time), self.op, self.level(time))

    def sides(self, time: Any) -> tuple[Expr, Expr]:
        """The side that starts above the other, and the other."""
        pair = self.process(time), self.level(time)
        return pair if self.op == "<=" else (pair[1], pair[0])

    def gap(self, time: Any) -> Expr:
        above, below = self.sides(time)
        return above - below


def hitting(time: RandomTime, condition: Any) -> Hitting:
    """The statement that `time` is the first at which `condition(t)` holds."""
    u = fresh()
    event = statement(condition(u))
    if not isinstance(event, Relation) or event.op not in ("<=", ">="):
        raise ModelError(f"the condition of the hitting time {time} needs the sign <= or >=")
    return Hitting(time, Path(u, event.left), event.op, Path(u, event.right))


class Extremum(Binder, Node):
    """The bound of `body` over the times from `lower` to `upper`. `lower` always counts."""

    way: ClassVar[int]
    body: Expr
    lower: Expr
    upper: Expr


class Supremum(Extremum):
    text = "sup({body}, {lower} <= {variable} <= {upper})"
    way = 1


class Infimum(Extremum):
    text = "inf({body}, {lower} <= {variable} <= {upper})"
    way = -1


def running_maximum(process: Any) -> Process:
    """The process whose value at t is the supremum over [0, t]."""
    u = fresh()
    return path(lambda t: Supremum(u, path(process)(u), 0, t))


def running_minimum(process: Any) -> Process:
    """The process whose value at t is the infimum over [0, t]."""
    u = fresh()
    return path(lambda t: Infimum(u, path(process)(u), 0, t))
