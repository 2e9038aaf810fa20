"""The random ingredients of an explicit form."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from fractions import Fraction
from functools import lru_cache
from math import inf
from typing import Any

from sympy import Basic, Expr, Integer

from symcalc.numeric import REALS, Span, Undecided, span
from symcalc.terms import (
    Binder,
    Indicator,
    Integral,
    Node,
    Process,
    Record,
    Variable,
    contains,
    free,
    real,
    subterms,
)


class _Coin(Variable):
    """No declared variable is equal to it, whatever its name."""


COIN = _Coin("coin")
"""0 or 1 with equal probability, independent of all else, and known from the time `REVEAL` on."""
REVEAL = real("coin time")


class Driver(Process):
    """One of the independent processes that generate the reference filtration."""

    text = "{name}"
    name: str


class Wiener(Driver):
    """A standard Brownian motion."""


class Counter(Driver):
    """A Poisson process with a deterministic `rate`."""

    rate: Process


class Source(Record):
    """A driver after the time `origin`. Level 0 is the actual one.

    The expectation at nesting depth n averages over the copies of level n.
    """

    text = "{driver}"
    driver: Driver
    level: Integer
    origin: Expr

    @property
    def jumps(self) -> bool:
        return isinstance(self.driver, Counter)


class Noise(Binder, Node):
    """The integral of a predictable `body` against a source, over (lower, upper]."""

    text = "int({body} d{source}, {variable}={lower}..{upper})"
    _varies = True
    body: Expr
    source: Source
    lower: Expr
    upper: Expr


class State(Node):
    """The value of a diffusion that has no closed form. `floor` says what is known of its sign."""

    text = "{process}({time})"
    _varies = True
    process: Process
    time: Expr
    floor: str


FLOORS = {
    "real": REALS,
    "nonnegative": Span(Fraction(0), inf, False, True),
    "positive": Span(Fraction(0), inf, True, True),
}


def is_noisy(term: Basic) -> bool:
    return contains(term, (Noise, State))


def is_diffuse(term: Basic) -> bool:
    """Whether the term depends on a Brownian path."""
    return contains(term, (Wiener, State))


def is_kinked(term: Basic) -> bool:
    """Whether the term has a threshold that a Brownian path may cross."""
    return any(isinstance(part, Indicator) and is_diffuse(part) for part in subterms(term))


@lru_cache(1 << 14)
def sources(term: Basic) -> frozenset[Source]:
    if isinstance(term, Source):
        return frozenset([term])
    return frozenset().union(*map(sources, term.args))


def readings(term: Basic) -> Iterator[Expr]:
    """Times such that the term is known once all of them have passed."""
    if isinstance(term, State):
        yield term.time
    elif isinstance(term, Noise):
        yield term.upper
    elif isinstance(term, Integral):
        for time in readings(term.body):
            if time == term.variable:
                yield from (term.lower, term.upper)
            elif term.variable in free(time):
                raise Undecided("a process is read at a function of a bound time")
            else:
                yield time
        for limit in term.outside:
            yield from readings(limit)
    elif is_noisy(term):
        for part in term.args:
            yield from readings(part)


def spread(term: Expr, known: Mapping[Any, Span]) -> Span:
    """A span that holds an explicit form on every outcome."""
    return span(term, known, _atom_span)


def _atom_span(node: Any, known: Mapping[Any, Span]) -> Span:
    if node.is_Symbol:
        return REALS
    if isinstance(node, State):
        return FLOORS[node.floor]
    if not isinstance(node, Noise):
        raise Undecided("a term has no known range")
    times = spread(node.lower, known) | spread(node.upper, known)
    inside = Span(times.low, times.high, True, True)
    body = spread(node.body, {**known, node.variable: inside})
    return body * FLOORS["nonnegative"] if node.source.jumps else REALS
