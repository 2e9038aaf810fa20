"""Local times, and the last time at which a path is at a level."""

from __future__ import annotations

from typing import Any

from sympy import Expr, S

from symcalc.errors import ModelError
from symcalc.terms.base import Node, fresh
from symcalc.terms.binding import Binder
from symcalc.terms.events import Relation, Statement, statement
from symcalc.terms.processes import Process, is_random, path
from symcalc.terms.spaces import Filtration
from symcalc.terms.variables import RandomTime


class LocalTime(Process):
    """The symmetric local time at 0: d|X| = sign(X) dX + dL, for a continuous semimartingale X."""

    text = "L[{process}]"
    process: Process


def local_time(process: Any, level: Any = 0) -> Process:
    """The local time of a process at a level."""
    return LocalTime(path(lambda t: path(process)(t) - level))


class LastZero(Binder, Node):
    """The supremum of the times up to `horizon` at which `body` is 0, or 0 if there are none."""

    text = "sup({variable} <= {horizon}: {body} = 0)"
    body: Expr
    horizon: Expr

    def event(self, time: Any) -> Relation:
        return Relation(self.open(time)[1], "=", 0)


def last_visit(condition: Any, until: Any = S.Infinity) -> LastZero:
    """The last time at which the equation `condition(t)` holds. It may be 0."""
    u = fresh()
    event = statement(condition(u))
    if not isinstance(event, Relation) or event.op != "=":
        raise ModelError("the condition of a last time must be an equation")
    node = LastZero(u, event.left - event.right, until)
    if is_random(node.horizon):
        raise ModelError(f"the horizon {until} of a last time must be deterministic")
    return node


class LastPassage(Statement):
    """A random time is the last zero of a path that starts at zero."""

    text = "{time} = {value}"
    time: RandomTime
    value: LastZero


class Honest(Statement):
    """The time is the end of an optional set."""

    text = "{time} honest in {filtration}"
    time: RandomTime
    filtration: Filtration
