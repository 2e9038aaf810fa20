"""Known equations, each used to eliminate one unknown from normal forms."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

from sympy import Add, Expr, Mul, S, Symbol

from symcalc import terms as tm
from symcalc.algebra import indicators, order
from symcalc.algebra import normal as nf
from symcalc.model import processes
from symcalc.model.context import Context
from symcalc.terms import ForAll, Property, Relation, Statement

Range = tuple[Symbol, Expr, Expr]
_UNKNOWNS = (
    Symbol,
    tm.Evaluation,
    tm.Expectation,
    tm.Variable,
    tm.Counterpart,
    tm.RandomTime,
    tm.Call,
    tm.Integral,
    tm.JumpSum,
    tm.JumpProduct,
    tm.Sum,
    tm.Frozen,
    tm.Limit,
    tm.LevyIntegral,
)


@dataclass(frozen=True)
class Equation:
    """`head = value`, for all values of the variables in their ranges."""

    head: Expr
    value: Expr
    ranges: tuple[Range, ...]
    trace: tuple[Any, ...] = ()

    def resting_on(self, trace: tuple[Any, ...]) -> Equation:
        return replace(self, trace=trace)


def core(statement: Statement) -> Any:
    """The statement under all its quantifiers."""
    return core(statement.body) if isinstance(statement, ForAll) else statement


def quantified(ctx: Context, statement: Statement) -> tuple[Context, list[Range], Any]:
    """Open the quantifiers of a statement."""
    ranges = []
    while isinstance(statement, ForAll):
        lower, upper = (nf.normal(ctx, x) for x in statement.outside)
        ctx, u = ctx.bind(lower, upper)
        ranges.append((u, lower, upper))
        statement = statement.open(u)[1]
    return ctx, ranges, statement


def orient(ctx: Context, statement: Statement) -> Equation | None:
    """Solve an equation for one of its atoms, if it is linear in one."""
    inner, ranges, relation = quantified(ctx, statement)
    if tm.contains(relation, tm.Differential) or tm.is_infinite(relation.right):
        return None
    left = nf.normal(inner, relation.left)
    gap = left - nf.normal(inner, relation.right)
    variables = [u for u, _, _ in ranges if u in tm.free(gap)]
    if not all(u in variables or order.at_most(ctx, lower, upper) for u, lower, upper in ranges):
        return None  # an empty range says nothing
    atoms = tm.ordered(x for part in Add.make_args(gap) for x in Mul.make_args(part))
    for head in sorted(atoms, key=lambda x: _reluctance(inner, x, left)):
        if not set(variables) <= set(_slots(head)) or head in variables:
            continue
        value = solved(inner, gap, head, whole_path=bool(variables))
        if value is not None and _reluctance(inner, head, left)[0] < 3:
            fresh = {u: tm.fresh() for u, _, _ in ranges}
            kept = tuple(
                tuple(tm.substitute(x, fresh) for x in r) for r in ranges if r[0] in variables
            )
            return Equation(tm.substitute(head, fresh), tm.substitute(value, fresh), kept)
    return None


def _reluctance(ctx: Context, atom: Expr, left: Expr) -> tuple[int, bool, bool]:
    """Declared drivers are never eliminated, and the left side goes first."""
    process = atom.process if isinstance(atom, tm.Evaluation) else None
    rank = 0 if atom == left and not isinstance(atom, tm.Expectation) else 2
    if isinstance(process, tm.Named):
        if processes.is_pure_jump(ctx, process) or processes.correlation(ctx, process, process):
            rank = 3
        elif any(processes.stated(ctx, process, Property.LOCAL_MARTINGALE, atom.time)):
            rank = min(rank, 1)
    return rank, not left.has(atom), not tm.is_random(atom)


def solved(ctx: Context, gap: Expr, head: Expr, whole_path: bool = False) -> Expr | None:
    """The value of an atom that makes a normal form zero."""
    if not isinstance(head, _UNKNOWNS):
        return None
    having = [part for part in Add.make_args(gap) if head in Mul.make_args(part)]
    slope = Add(*(part / head for part in having))
    rest = gap - Add(*having)
    others = [*tm.subterms(slope), *tm.subterms(rest)]
    if not having or any(_overlaps(head, other, whole_path) for other in others):
        return None
    if not tm.is_random(head) and (tm.is_random(rest) or tm.is_random(slope)):
        return None
    return -rest / slope if order.nonzero(ctx, slope) else None


def _overlaps(head: Expr, other: Any, whole_path: bool) -> bool:
    """Whether eliminating `head` could bring it back through `other`."""
    if other == head:
        return True
    if not whole_path:
        return False
    if isinstance(head, tm.Evaluation):
        start = isinstance(other, tm.Evaluation) and other.time == 0
        return isinstance(other, tm.Evaluation) and other.process == head.process and not start
    if isinstance(head, tm.Call):
        return (
            isinstance(other, tm.Call)
            and other.function == head.function
            and all(a >= b for a, b in zip(other.orders, head.orders, strict=True))
        )
    return type(other) is type(head) and _match(head, other, list(_slots(head))) is not None


def _slots(atom: Expr) -> tuple[Expr, ...]:
    """The places in an atom where a quantified variable can be read off."""
    if isinstance(atom, tm.Evaluation):
        return (atom.time,)
    if isinstance(atom, tm.Expectation):
        events = indicators.split(atom.body)[0]
        return (atom.field.time, *(x.right if tm.is_random(x.left) else x.left for x in events))
    if isinstance(atom, tm.Call):
        return tuple(atom.arguments)
    if isinstance(atom, tm.Integral | tm.JumpSum | tm.JumpProduct):
        return (atom.upper,)
    return ()


def _match(head: Expr, atom: Expr, variables: list[Symbol]) -> dict[Symbol, Expr] | None:
    if isinstance(head, tm.Expectation) and isinstance(atom, tm.Expectation):
        if len(survivals(head)) > 1:
            return _match_survivals(head, atom, variables)
    if type(head) is not type(atom) or len(_slots(head)) != len(_slots(atom)):
        return None
    values = {p: x for p, x in zip(_slots(head), _slots(atom), strict=True) if p in variables}
    return values if tm.substitute(head, values) == atom else None


def survivals(mean: tm.Expectation) -> dict[Expr, Expr]:
    """The level that each random time exceeds, in a joint survival probability."""
    events, rest = indicators.split(mean.body)
    levels = {
        x.right: x.left
        for x in events
        if x.op == "<" and isinstance(x.right, tm.RandomTime) and not tm.is_random(x.left)
    }
    return levels if rest == 1 and len(levels) == len(events) else {}


def _match_survivals(
    head: tm.Expectation, atom: tm.Expectation, variables: list[Symbol]
) -> dict[Symbol, Expr] | None:
    """A time that is left out exceeds 0."""
    pattern, found = survivals(head), survivals(atom)
    if not found or not found.keys() <= pattern.keys():
        return None
    pairs = [
        (head.field.time, atom.field.time),
        *((x, found.get(k, S.Zero)) for k, x in pattern.items()),
    ]
    values = {p: x for p, x in pairs if p in variables}
    same = (head.field.filtration, head.measure) == (atom.field.filtration, atom.measure)
    return values if same and all(tm.substitute(p, values) == x for p, x in pairs) else None


def eliminate(ctx: Context, atom: Expr) -> Expr | None:
    """What a supposed or known equation puts in place of an atom."""
    for relation in ctx.given:
        if relation.op == "=" and (value := _supposed(ctx, relation, atom)) is not None:
            return value
    for equation in ctx.knowledge.equations:
        value = ctx.attempt(lambda e=equation: _instance(ctx, e, atom))  # type: ignore[misc]
        if value is not None:
            ctx.note(*equation.trace)
            return value
    return None


def _supposed(ctx: Context, relation: Relation, atom: Expr) -> Expr | None:
    if not relation.has(atom) or tm.is_infinite(relation.right) or tm.is_infinite(relation.left):
        return None
    gap = relation.left - relation.right
    if isinstance(relation.left, tm.Left) or isinstance(relation.right, tm.Left):
        return None
    if indicators.events_of(gap):
        return None
    atoms = tm.ordered(x for part in Add.make_args(gap) for x in Mul.make_args(part))
    before = ctx.bare.but(given=ctx.given[: ctx.given.index(relation)])
    for head in sorted(atoms, key=lambda x: (not isinstance(x, tm.RandomTime), x in ctx.variables)):
        if (value := solved(before, gap, head)) is not None:
            return value if head == atom else None
    return None


def _instance(ctx: Context, equation: Equation, atom: Expr) -> Expr | None:
    if not equation.ranges:
        return equation.value if atom == equation.head else None
    head, value = equation.head, equation.value
    variables = [u for u, _, _ in equation.ranges]
    if isinstance(head, tm.Call) and isinstance(atom, tm.Call) and head.function == atom.function:
        for index, (has, wants) in enumerate(zip(head.orders, atom.orders, strict=True)):
            x = head.arguments[index]
            if sum(x in tm.free(argument) for argument in head.arguments) > 1:
                continue
            spans = [order.holds(ctx, Relation(a, "<", b)) for u, a, b in equation.ranges if u == x]
            for _ in range(wants - has if any(spans) and not tm.is_random(value) else 0):
                head, value = head.partial(index), tm.Derivative(x, value, x)
    values = _match(head, atom, variables)
    if values is None or any(x.is_infinite for x in values.values()):
        return None
    if isinstance(head, tm.Evaluation) and atom.time == 0 and value.has(atom):
        return None
    for u, lower, upper in equation.ranges:
        ends = [tm.substitute(x, values) for x in (lower, upper)]
        if not (order.at_most(ctx, ends[0], values[u]) and order.at_most(ctx, values[u], ends[1])):
            return None
    return S(tm.substitute(value, values))
