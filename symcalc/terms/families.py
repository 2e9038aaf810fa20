"""Families of processes that are indexed by a real parameter."""

from __future__ import annotations

from typing import Any

from sympy import Expr

from symcalc.terms.base import Record, fresh
from symcalc.terms.binding import substitute
from symcalc.terms.events import Statement
from symcalc.terms.processes import Process
from symcalc.terms.spaces import Filtration


class Family(Record):
    """A declared family. `y(t, x)` is its member at `x`, which may be random, read at `t`."""

    text = "{name}"
    name: str

    def __call__(self, time: Any, point: Any) -> Expr:
        x = fresh()
        return substitute(Member(self, x)(time), {x: point})


class Member(Process):
    """The process of a family at a deterministic point."""

    text = "{family}[{point}]"
    family: Family
    point: Expr


class OptionalFamily(Statement):
    """The family is optional in the filtration and Borel in the parameter, jointly."""

    text = "{family} an optional family in {filtration}"
    family: Family
    filtration: Filtration
