"""A closed form with its inputs and domain, free of the model that it came from."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import product
from typing import Any, NamedTuple

import sympy
from sympy import Expr, Rational, S, Symbol

from codegen.rewrites import joined_integrals
from codegen.vocabulary import plain, unsupported
from symcalc import terms as tm
from symcalc.errors import SymcalcError
from theorems.quantity import Quantity

_SIGNS = {"positive": ">", "nonnegative": ">="}


class Range(NamedTuple):
    """`function(...) op number`, wherever the function is evaluated."""

    function: tm.Function
    op: str
    number: Rational

    def __str__(self) -> str:
        return f"{self.function} {self.op} {self.number}"


@dataclass(frozen=True)
class Formula:
    """An expression in `inputs`, which are symbols and functions that go by their own names.

    `conditions` are relations and `Integer` statements on the inputs. `definition` and
    `assumptions` are text for the reader.
    """

    name: str
    expression: Expr
    inputs: tuple[Any, ...]
    conditions: tuple[tm.Statement, ...] = ()
    ranges: tuple[Range, ...] = ()
    title: str = ""
    source: str = ""
    definition: str = ""
    assumptions: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        object.__setattr__(self, "expression", joined_integrals(plain(self.expression)))
        object.__setattr__(self, "conditions", tuple(map(tm.statement, self.conditions)))
        if (part := unsupported(self.expression)) is not None:
            raise SymcalcError(f"{self.name} cannot be evaluated: there is no method for {part}")
        if loose := tm.ordered(mentioned(self.expression) - set(self.inputs)):
            raise SymcalcError(f"{self.name} depends on {loose[0]}, which is not an input")

    @cached_property
    def needed(self) -> tuple[Any, ...]:
        """The inputs that the value depends on."""
        return self.inputs_of(self.expression)

    @property
    def functions(self) -> tuple[tm.Function, ...]:
        return tuple(x for x in self.inputs if isinstance(x, tm.Function))

    @cached_property
    def tests(self) -> tuple[tuple[str, str, Expr], ...]:
        """Each condition as its text, an operator, and the expression to compare with zero."""
        return tuple(
            (str(c), "integer", plain(c.value))
            if isinstance(c, tm.Integer)
            else (str(c), c.op, plain(c.left - c.right))
            for c in self.conditions
        )

    @cached_property
    def fixed(self) -> tuple[tuple[Symbol, Expr], ...]:
        """The ways in which an equality hypothesis gives one input from the others."""
        equations = [difference for _, op, difference in self.tests if op == "="]
        return tuple(pair for e in equations for pair in self.solutions(e))

    def inputs_of(self, expression: Any) -> tuple[Any, ...]:
        used = mentioned(expression)
        return tuple(x for x in self.inputs if x in used)

    def solutions(self, expression: Expr) -> Iterator[tuple[Symbol, Expr]]:
        """Each input in which the expression is linear, with the value that makes it zero."""
        if tm.contains(expression, (tm.Binder, tm.Indicator)):
            return
        found = []
        for x in self.inputs_of(expression):
            if x.is_Symbol and (slope := expression.diff(x)) != 0 and x not in tm.free(slope):
                found.append((not slope.is_number, x, -tm.substitute(expression, {x: 0}) / slope))
        yield from ((x, value) for _, x, value in sorted(found, key=lambda entry: entry[0]))


@lru_cache(1 << 12)
def mentioned(node: Any) -> frozenset[Any]:
    """The free symbols and the declared functions in a term."""
    return tm.free(node) | node.atoms(tm.Function)


def formula_of(
    quantity: Quantity, name: str = "the formula", title: str = "", source: str = ""
) -> Formula:
    """The closed form of a quantity, with all that the model says of its inputs alone."""
    renamed = {
        x: tm.Function(key, x.parameters) if isinstance(x, tm.Function) else tm.real(key)
        for key, x in quantity.inputs.items()
    }
    changes = {tm.unfold(old): new for old, new in renamed.items() if old != new}
    inputs = tuple(renamed.values())
    states = [x.time for x in quantity.inputs.values() if isinstance(x, tm.Value)]
    times = list(dict.fromkeys([S.Zero, *states]))
    conditions, ranges, assumptions = [], [], []
    for hypothesis in (*quantity.model.hypotheses, *quantity.on):
        statement = _as_inequality(tm.unfold(hypothesis))
        if (bound := _range(tm.substitute(statement, changes))) and bound.function in inputs:
            ranges.append(bound)
            continue
        instances = [tm.substitute(x, changes) for x in _instances(statement, times)]
        usable = [x for x in instances if _testable(x) and set() < mentioned(x) <= set(inputs)]
        conditions += usable
        if not usable or isinstance(statement, tm.ForAll):
            assumptions.append(str(hypothesis))
    expression = tm.substitute(quantity.formula, changes)
    conditions += _implied(conditions, set(inputs) - mentioned(expression))
    return Formula(
        name,
        expression,
        inputs,
        tuple(dict.fromkeys(conditions)),
        tuple(x for x in dict.fromkeys(ranges) if not _is_weaker(x, ranges)),
        title,
        source,
        str(quantity.definition),
        tuple(assumptions),
    )


def _is_weaker(bound: Range, others: list[Range]) -> bool:
    return bound.op.endswith("=") and bound._replace(op=bound.op[0]) in others


def _as_inequality(statement: Any) -> Any:
    """A stated sign of a process, as a relation at all times."""
    if isinstance(statement, tm.Has) and statement.property in _SIGNS:
        op = _SIGNS[statement.property]
        return tm.always(lambda u: tm.Relation(statement.process(u), op, 0), statement.until)
    return statement


def _range(statement: Any) -> Range | None:
    if isinstance(statement, tm.FunctionSign):
        return Range(statement.function, _SIGNS[statement.sign], S.Zero)
    if not isinstance(statement, tm.ForAll) or (statement.lower, statement.upper) != (0, sympy.oo):
        return None
    u, body = statement.open()
    for side in (body, body.mirrored) if isinstance(body, tm.Relation) else ():
        call = side.left
        if isinstance(call, tm.Call) and side.right.is_Rational and side.op not in ("=", "!="):
            whole = tuple(call.arguments) == (u,) and not any(call.orders)
            return Range(call.function, side.op, side.right) if whole else None
    return None


def _instances(statement: Any, times: list[Any]) -> list[Any]:
    if not isinstance(statement, tm.ForAll):
        return [statement]
    if statement.lower != 0:
        return []
    within = times if statement.upper == sympy.oo else [S.Zero]
    return [statement.open(time)[1] for time in within]


def _testable(statement: Any) -> bool:
    if isinstance(statement, tm.Integer):
        return unsupported(plain(statement.value)) is None
    return isinstance(statement, tm.Relation) and all(
        side.is_finite is not False and unsupported(plain(side)) is None
        for side in (statement.left, statement.right)
    )


def _implied(conditions: list[Any], optional: set[Any]) -> list[tm.Relation]:
    """What a chain such as 0 <= t < T still says when t is left out."""
    chain = [c.ascending for c in conditions if isinstance(c, tm.Relation) and c.op[0] in "<>"]
    stated = len(chain)
    for x in tm.ordered(optional):
        below, above = [c for c in chain if c.right == x], [c for c in chain if c.left == x]
        for first, second in product(below, above):
            op = "<=" if first.op == second.op == "<=" else "<"
            link = tm.Relation(first.left, op, second.right)
            if mentioned(link) and link not in chain:
                chain.append(link)
    return chain[stated:]
