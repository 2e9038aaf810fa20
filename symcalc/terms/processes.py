"""Processes, and their values and left limits at deterministic or random times."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import lru_cache
from typing import Any

from sympy import Basic, Expr, Min, Piecewise, S, Symbol, Tuple, ceiling, floor, sign

from symcalc.terms.base import Node, Record, fresh, term
from symcalc.terms.binding import Binder, free, map_parts, substitute
from symcalc.terms.spaces import Filtration, Measure

_CLOCK, _READING = "clock", "reading"
_STEPPED = (floor, ceiling, sign, Piecewise)


class Process(Record):
    """A function of time and outcome. `X(t)` is its value and `X.left(t)` its left limit."""

    def __call__(self, time: Any) -> Expr:
        return Value(self, time)

    def left(self, time: Any) -> Expr:
        return Left(self, time)

    def jump(self, time: Any) -> Expr:
        return self(time) - self.left(time)


class Named(Process):
    """A declared process. All that is known of it stands in the model."""

    text = "{name}"
    name: str


class Path(Process, Binder):
    """The process `variable -> body`."""

    text = "({variable} -> {body})"
    body: Expr

    def __new__(cls, variable: Symbol, body: Any) -> Any:
        if isinstance(body, Value) and body.time == variable and variable not in free(body.process):
            return body.process
        return super().__new__(cls, variable, body)


class Defined(Process):
    """A process that is shown by a name of its own."""

    text = "{name}"
    name: str
    meaning: Process

    def _substitute(self, mapping: Mapping[Any, Any]) -> Process:
        meaning = substitute(self.meaning, mapping)
        return self if meaning == self.meaning else meaning


class Covariation(Process):
    """The quadratic covariation [X, Y], which starts at 0."""

    text = "[{first}, {second}]"
    first: Process
    second: Process


class ContinuousCovariation(Process):
    """The continuous part of [X, Y]: the bracket of the continuous martingale parts."""

    text = "[{first}, {second}]^c"
    first: Process
    second: Process


class Bracket(Process):
    """The predictable bracket <X, Y>: the compensator of [X, Y]."""

    text = "<{first}, {second}>"
    first: Process
    second: Process
    filtration: Filtration
    measure: Measure


class Projection(Process):
    """The `kind` ("predictable" or "optional") projection of a process."""

    text = "{kind}_projection({process}, {filtration})"
    process: Process
    kind: str
    filtration: Filtration
    measure: Measure


class DualProjection(Process):
    """The dual `kind` projection of a process of finite variation. It starts at 0."""

    text = "dual_{kind}_projection({process}, {filtration})"
    process: Process
    kind: str
    filtration: Filtration
    measure: Measure


class Exponential(Process):
    """The Doleans-Dade exponential: the solution of dL = L_- dY with L_0 = 1."""

    text = "Doleans({driver})"
    driver: Process


class Evaluation(Node):
    """A process read at a time."""

    process: Process
    time: Expr

    def _substitute(self, mapping: Mapping[Any, Any]) -> Expr | None:
        if isinstance(self.process, Path | Defined):
            return None
        return frozen(self, mapping, free(self.process))


class Value(Evaluation):
    """`X(t)`. The value of a `Path` is its body at that time, and at infinity its limit."""

    text = "{process}({time})"

    def __new__(cls, process: Process, time: Any) -> Any:
        if isinstance(process, Path) and time != S.Infinity:
            return process.open(time)[1]
        if isinstance(process, Path) and _uses(*process.open()) in ({_CLOCK}, {_READING}, set()):
            return _limit(process)
        return super().__new__(cls, process, time)


def _uses(u: Symbol, node: Any) -> set[str]:
    """How a term depends on the time, apart from comparing it with other times.

    Its limit comes from putting in infinity only if it is an explicit function of the clock, or
    else a function of readings at that time: those of exp(-t) X(t) may fight each other.
    """
    parts = [part for part in node.args if u in free(part)]
    if node == u:
        return {_CLOCK}
    if hasattr(node, "for_large"):
        return set() if parts in ([], [u]) else {_CLOCK, _READING}
    if isinstance(node, _STEPPED) or (node.is_Pow and len(parts) == 2):
        return {_CLOCK, _READING} if parts else set()
    found: set[str] = set()
    for part in parts:
        inner = _uses(u, part)
        if isinstance(node, Record | Tuple) and _is_now(u, part):
            inner = {_READING}
        elif isinstance(node, Record | Tuple) and isinstance(part, Expr) and inner:
            inner = {_CLOCK, _READING}
        found |= inner
    return found


def _is_now(u: Symbol, time: Basic) -> bool:
    """Whether a time is `u`, perhaps stopped."""
    return time == u or (isinstance(time, Min) and [x for x in time.args if u in free(x)] == [u])


def _limit(process: Path) -> Expr:
    """Comparisons with the time are those that hold for all large finite times."""
    u, body = process.open()

    def visit(node: Any) -> Any:
        if u not in free(node):
            return node
        late = getattr(node, "for_large", None)
        return map_parts(node if late is None else late(u), visit)

    return substitute(visit(body), {u: S.Infinity})


class Left(Evaluation):
    """`X(t-)`, with `X(0-) = X(0)`."""

    text = "{process}({time}-)"


class Frozen(Binder, Node):
    """`body`, computed for a deterministic `variable` and then read at the random `point`.

    P(tau > u | F_u) at u = tau is not P(tau > tau | F_tau): substitution stops here.
    """

    text = "({body} at {variable} = {point})"
    body: Expr
    point: Expr

    def __new__(cls, variable: Symbol, body: Any, point: Any) -> Any:
        body, point = term(body), term(point)
        if not is_random(point) or variable not in free(body):
            return substitute(body, {variable: point})
        return super().__new__(cls, variable, body, point)


def frozen(node: Expr, mapping: Mapping[Any, Any], sealed: frozenset[Symbol]) -> Expr | None:
    """Substitute in a node whose `sealed` symbols must stay deterministic, if that is at stake."""
    for symbol, value in mapping.items():
        if symbol in sealed and is_random(value):
            stand_in = fresh()
            return Frozen(stand_in, substitute(node, {**mapping, symbol: stand_in}), value)
    return None


@lru_cache(1 << 16)
def is_random(node: Basic) -> bool:
    """Whether a term may depend on the outcome, judging by its form alone."""
    if (verdict := getattr(node, "_varies", None)) is not None:
        return bool(verdict)
    if isinstance(node, Process) and not isinstance(node, Path | Defined):
        return True
    return any(map(is_random, node.args))


def path(body: Process | Callable[[Symbol], Any] | Any) -> Process:
    """A process from a process, a Python function of time, or a term that is constant in time."""
    if isinstance(body, Process):
        return body
    time = fresh()
    is_function = callable(body) and not isinstance(body, Expr)
    return Path(time, body(time) if is_function else body)
