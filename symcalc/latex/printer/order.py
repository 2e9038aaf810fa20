"""The customary order of the terms of a sum and of the factors of a product."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from enum import IntEnum, auto
from typing import Any

import sympy
from sympy import Add, Expr, Mul, Pow

from symcalc import terms as tm
from symcalc.latex.printer.spelling import is_anonymous, spell, split_scripts

Show = Callable[[Any], str]


class Place(IntEnum):
    """Where a factor stands in a product, from left to right."""

    NUMBER = auto()
    CONSTANT = auto()
    CONSTANT_SUM = auto()
    TIME = auto()
    TIME_SUM = auto()
    START = auto()
    LEADING_INDICATOR = auto()
    DISCOUNT = auto()
    STATE = auto()
    GROWTH = auto()
    SUM = auto()
    FUNCTION = auto()
    TRAILING_INDICATOR = auto()
    EXPECTATION = auto()
    INTEGRAL = auto()
    DIFFERENTIAL = auto()


class _Driver(IntEnum):
    """What a term of a sum is integrated against, in the order of Ito's formula."""

    NOTHING = auto()
    TIME = auto()
    OTHER = auto()
    BROWNIAN = auto()
    JUMPS = auto()
    BRACKET = auto()
    JUMP_SUM = auto()


_BIG_OPERATORS = (tm.Integral, tm.Sum, tm.JumpSum, tm.JumpProduct, tm.Extremum, tm.Limit)
_BRACKETS = (tm.Covariation, tm.ContinuousCovariation, tm.Bracket)
_STATES = (tm.Evaluation, tm.Call, tm.Variable, tm.Counterpart, tm.Barrier)


def is_negative(term: Expr) -> bool:
    """Whether a term is written with a minus sign in front."""
    return bool(term.as_coeff_Mul(rational=False)[0].is_extended_negative)


def place(factor: Expr, averaged: bool = False) -> Place:
    """The place of a factor. Indicators come last in what is `averaged`, and first elsewhere."""
    if tm.contains(factor, tm.Differential):
        return Place.DIFFERENTIAL
    if isinstance(factor, sympy.exp):
        discounts = all(map(is_negative, Add.make_args(factor.exp)))
        return Place.DISCOUNT if discounts else Place.GROWTH
    if isinstance(factor, Pow):
        base = place(factor.base, averaged)
        return base if factor.exp.is_number else max(base, Place.STATE)
    if isinstance(factor, tm.Indicator):
        return Place.TRAILING_INDICATOR if averaged else Place.LEADING_INDICATOR
    if isinstance(factor, _BIG_OPERATORS):
        return Place.INTEGRAL
    if isinstance(factor, tm.Expectation):
        return Place.EXPECTATION
    if isinstance(factor, Add | Mul):
        inner = max(place(part, averaged) for part in factor.args)
        if isinstance(factor, Mul) or inner >= Place.EXPECTATION:
            return inner
        if inner <= Place.CONSTANT_SUM:
            return Place.CONSTANT_SUM
        return Place.TIME_SUM if inner <= Place.TIME_SUM else Place.SUM
    return _place_of_atom(factor)


def _place_of_atom(factor: Expr) -> Place:
    if factor.is_Number:
        return Place.NUMBER
    if factor.is_Symbol:
        timely = is_anonymous(factor) or split_scripts(spell(factor.name))[0] in "tTsu"
        return Place.TIME if timely else Place.CONSTANT
    if isinstance(factor, tm.RandomTime):
        return Place.TIME
    if isinstance(factor, tm.Value) and factor.time == 0:
        return Place.START
    if isinstance(factor, tm.Alias):
        return Place.STATE if factor.arguments else Place.CONSTANT
    if isinstance(factor, tm.Call) and any(factor.orders):
        return Place.FUNCTION
    if isinstance(factor, _STATES):
        return Place.STATE
    return Place.CONSTANT if factor.is_Atom else Place.FUNCTION


def factors_in_order(factors: Iterable[Expr], show: Show, averaged: bool) -> list[Expr]:
    """Constants, then the discount factor, then what is random, and the differential last."""

    def key(factor: Expr) -> tuple[Any, ...]:
        text = show(factor)
        root = isinstance(factor, Pow) and not factor.exp.is_Integer
        capital = _letters(text)[:1].isupper() and not text.startswith("\\")
        return place(factor, averaged), root, capital, _letters(text), text

    return sorted(factors, key=key)


def terms_in_order(total: Expr, show: Show) -> list[Expr]:
    """Drift before noise, what is known before what is random, and no minus sign in front."""

    def key(term: Expr) -> tuple[Any, ...]:
        if term.is_Number:
            return (_Driver.NOTHING if term > 0 else _Driver.JUMP_SUM + 1,)
        bare = term.as_coeff_Mul()[1]
        text = show(bare)
        weight = max(_weight(factor) for factor in Mul.make_args(bare))
        size = sum(1 for _ in tm.subterms(bare))
        latin = not text.startswith("\\")
        return _driver(term), weight, is_negative(term), size, not latin, _letters(text), text

    terms = sorted(total.args, key=key)
    if is_negative(terms[0]):
        first = next((x for x in terms if not is_negative(x)), None)
        if first is not None and _driver(first) != _Driver.BROWNIAN:
            terms.remove(first)
            terms.insert(0, first)
    return terms


def _weight(factor: Expr) -> int:
    if isinstance(factor, sympy.log):
        return _weight(factor.args[0]) if isinstance(factor.args[0], tm.Value) else 0
    if isinstance(factor, tm.Value) and factor.time == 0:
        return 0
    return 2 if tm.is_random(factor) else 1


def _driver(term: Expr) -> _Driver:
    found = [_Driver.NOTHING]
    for factor in Mul.make_args(term):
        if isinstance(factor, tm.Differential):
            found.append(_driver_of(factor.process(factor.time)))
        elif isinstance(factor, tm.Integral):
            found.append(_driver_of(factor.integrator))
        elif isinstance(factor, tm.JumpSum):
            found.append(_Driver.JUMP_SUM)
        elif tm.contains(factor, tm.Differential):
            squared = isinstance(factor, Pow)
            found.append(_Driver.BRACKET if squared else max(map(_driver, factor.args)))
        elif isinstance(factor, tm.Value) and isinstance(factor.process, _BRACKETS):
            found.append(_Driver.BRACKET)
    return max(found)


def _driver_of(value: Expr) -> _Driver:
    """A term does not know its model, so the usual letters tell noise from drift."""
    if not tm.is_random(value):
        return _Driver.TIME
    process = getattr(value, "process", None)
    if isinstance(process, _BRACKETS):
        return _Driver.BRACKET
    letter = tm.identifier(getattr(process, "name", ""))[0]
    return (
        _Driver.BROWNIAN if letter in "WB" else _Driver.JUMPS if letter in "MN" else _Driver.OTHER
    )


def _letters(text: str) -> str:
    return "".join(filter(str.isalnum, text))
