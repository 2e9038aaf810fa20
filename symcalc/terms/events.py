"""Relations between terms, and the indicators of the events that they define."""

from __future__ import annotations

from functools import cached_property
from typing import Any

import sympy
from sympy import Expr, Mul, S

from symcalc.errors import ModelError
from symcalc.terms.base import Node, Record
from symcalc.terms.spaces import NOTHING, Field, Measure, P
from symcalc.terms.variables import E

_MIRROR = {"=": "=", "!=": "!=", "<": ">", "<=": ">=", ">": "<", ">=": "<="}
_NEGATION = {"=": "!=", "!=": "=", "<": ">=", "<=": ">", ">": "<=", ">=": "<"}


class Statement(Record):
    """Something that can be assumed or proved."""


class Relation(Statement):
    """`left op right`, almost surely, where `op` is one of = != < <= > >=."""

    text = "{left} {op} {right}"
    left: Expr
    op: str
    right: Expr

    def __bool__(self) -> bool:
        raise TypeError(f"the truth of {self} depends on a model")

    @cached_property
    def mirrored(self) -> Relation:
        """The same relation, read from right to left."""
        return Relation(self.right, _MIRROR[self.op], self.left)

    @cached_property
    def ascending(self) -> Relation:
        """The same relation without > or >=."""
        return self.mirrored if self.op in (">", ">=") else self

    @cached_property
    def negated(self) -> Relation:
        return Relation(self.left, _NEGATION[self.op], self.right)

    def for_large(self, time: Expr) -> Relation:
        """A relation that says at `time = oo` what this one says at all large finite times."""
        if self.right == time != self.left:
            return self.mirrored.for_large(time)
        if self.left != time:
            return self
        if self.op in ("=", "!="):
            return Relation(0, self.op, 1)
        return Relation(time, "<=" if self.op[0] == "<" else ">", self.right)


class Indicator(Node):
    """1 where `event` holds and 0 elsewhere. Its zero absorbs even an undefined factor."""

    text = "1{{{event}}}"
    event: Relation


def equal(left: Any, right: Any) -> Relation:
    """The statement `left = right`."""
    return Relation(left, "=", right)


def statement(value: Any) -> Statement:
    """Accept one of our statements, or a sympy relation such as `x > 0` or `Eq(x, y)`."""
    if isinstance(value, Statement):
        return value
    if isinstance(value, sympy.Rel):
        return Relation(value.lhs, "=" if value.rel_op == "==" else value.rel_op, value.rhs)
    if value is S.true or value is S.false:
        return Relation(0, "=" if value else "!=", 0)
    hint = "; write equal(a, b) for a == b" if isinstance(value, bool) else ""
    raise ModelError(f"{value!r} is not a statement{hint}")


def indicator(*events: Any) -> Expr:
    """The indicator that all the events hold: `indicator(t < tau, tau <= T)`."""
    return Mul(*map(_indicator, events))


def probability(*events: Any, given: Field = NOTHING, under: Measure = P) -> Expr:
    """The conditional probability that all the events hold."""
    return E(indicator(*events), given, under)


def _indicator(event: Any) -> Expr:
    if isinstance(event, sympy.And):
        return indicator(*event.args)
    if isinstance(event, sympy.Or):
        return 1 - Mul(*(1 - _indicator(part) for part in event.args))
    if isinstance(event, sympy.Not):
        return 1 - _indicator(event.args[0])
    relation = statement(event)
    if not isinstance(relation, Relation):
        raise ModelError(f"{event} is not an event")
    return Indicator(relation)
