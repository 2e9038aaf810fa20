"""Levy processes that move by jumps, their measures, and the times at which they cause ruin."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from sympy import Expr, Symbol

from symcalc.terms.base import Node, Record, fresh
from symcalc.terms.binding import Binder
from symcalc.terms.events import Statement
from symcalc.terms.processes import Named, Process, path
from symcalc.terms.spaces import Filtration
from symcalc.terms.variables import RandomTime


class LevyMeasure(Record):
    """A declared measure on the sizes of jumps. `nu(lambda y: y**2)` is an integral against it."""

    text = "{name}"
    name: str

    def __call__(self, body: Callable[[Symbol], Any] | Any) -> Expr:
        y = fresh("y")
        return LevyIntegral(y, path(body)(y), self)


class LevyIntegral(Binder, Node):
    """The absolutely convergent integral of `body` over the sizes of jumps."""

    text = "int({body} {against}(d{variable}))"
    body: Expr
    against: LevyMeasure


class Levy(Statement):
    """Under P, a Levy process that is the sum of its jumps, and independent of all other drivers.

    Its Levy measure lies in the open interval from `lower` to `upper`, gives no mass to 0, and
    integrates min(1, |y|). It is a compound Poisson process if the measure is finite.
    """

    text = "{process} Levy in {filtration} with measure {against} on ({lower}, {upper})"
    process: Named
    against: LevyMeasure
    lower: Expr
    upper: Expr
    filtration: Filtration


class LevyDensity(Statement):
    """On the interval that was declared for it, a Levy measure has this density."""

    text = "{against} has the density {density}"
    against: LevyMeasure
    density: Process


class Ruin(Statement):
    """`time` is the first at which the cadlag `surplus` is negative, or infinite if there is none.

    The surplus may start at 0, but is assumed not to become negative at once.
    """

    text = "{time} the first time that {surplus} < 0"
    time: RandomTime
    surplus: Process
