"""The setting of one question: what is known, what is supposed locally, and what gets used.

Every answer of the engine is a function of a `Context`. While it is worked out, the hypotheses,
facts, citations and obligations that it relies on are collected in a trace, which the kernel
turns into a fact. A question that fails leaves nothing in the trace.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import cache, cached_property, wraps
from typing import TYPE_CHECKING, Any, TypeVar, cast

from sympy import Basic, Dummy, Expr, S, Symbol

from symcalc.errors import Refusal
from symcalc.kernel.fact import Obligation, Regularity
from symcalc.kernel.rules import Judgement, Rule
from symcalc.model import effort
from symcalc.terms import ForAll, Relation, Statement, free, indicator, is_random, term

if TYPE_CHECKING:
    from symcalc.model.knowledge import Knowledge

T = TypeVar("T")
Query = TypeVar("Query", bound=Callable[..., Any])
Trace = dict[Any, None]
MAX_DEPTH = 150
MAX_BOUND = 10


@dataclass(frozen=True)
class Missing:
    """A note in a trace: a rule would have applied but for this refusal."""

    rule: str
    reason: str
    needs: Any


@dataclass(frozen=True)
class Bound:
    """An opened variable. If `pathwise`, what is said must hold for all its values at once."""

    variable: Symbol
    lower: Expr
    upper: Expr
    pathwise: bool


@cache
def _local(index: int) -> Symbol:
    return Dummy(f"u{index}", dummy_index=index, real=True)


@dataclass(frozen=True, eq=False)
class Context:
    """`given` are relations supposed here: ranges of `bound` variables, and events.

    Contexts with the same parts are the same object, so that they are cheap as keys.
    """

    knowledge: Knowledge
    rules: tuple[Rule, ...] = ()
    given: tuple[Relation, ...] = ()
    bound: tuple[Bound, ...] = ()

    def but(self, **parts: Any) -> Context:
        """The context with other `rules`, `given` or `bound`."""
        key = tuple(parts.get(name, getattr(self, name)) for name in ("rules", "given", "bound"))
        contexts = self.knowledge.memory.contexts
        if (found := contexts.get(key)) is None:
            found = contexts[key] = Context(self.knowledge, *key)
        return found

    def assume(self, *relations: Relation) -> Context:
        """Suppose relations whose sides are in normal form."""
        new = tuple(r for x in relations if (r := x.ascending) not in self.given)
        return self.but(given=self.given + new) if new else self

    def bind(
        self, lower: Any = 0, upper: Any = S.Infinity, *, pathwise: bool = True, ends: str = "[]"
    ) -> tuple[Context, Symbol]:
        """Open a finite variable between two limits. `ends` tells which of them it may reach."""
        lower, upper = term(lower), term(upper)
        u = _local(1 + max((b.variable.dummy_index for b in self.bound), default=0))
        limits = []
        if lower != S.NegativeInfinity:
            limits.append(Relation(lower, "<=" if ends[0] == "[" else "<", u))
        if upper != S.Infinity:
            limits.append(Relation(u, "<=" if ends[1] == "]" else "<", upper))
        inner = self.but(bound=(*self.bound, Bound(u, lower, upper, pathwise)))
        return inner.assume(*limits), u

    def range(self, variable: Symbol) -> Bound:
        return next(b for b in self.bound if b.variable == variable)

    @cached_property
    def variables(self) -> frozenset[Symbol]:
        return frozenset(b.variable for b in self.bound)

    def pathwise(self, node: Basic) -> list[Symbol]:
        """The pathwise variables of a term."""
        return [b.variable for b in self.bound if b.pathwise and b.variable in free(node)]

    @cached_property
    def sure(self) -> Context:
        """Without the events: what still holds inside an expectation."""
        return self.but(given=tuple(r for r in self.given if not is_random(r)))

    @cached_property
    def fixed(self) -> Context:
        """The inside of an expectation, where each bound variable has one value at a time."""
        return self.sure.but(bound=tuple(replace(b, pathwise=False) for b in self.bound))

    @cached_property
    def closure(self) -> Context:
        """With the limit points of the ranges and events included."""
        given = []
        for r in self.given:
            if not is_random(r) and self.variables.isdisjoint(free(r)):
                given.append(r)
            elif r.op != "!=":
                given.append(Relation(r.left, "<=", r.right) if r.op == "<" else r)
        return self.but(given=tuple(given))

    @cached_property
    def plain(self) -> Context:
        """Without the rewrite rules, bar the nested ones."""
        return self.using(rule for rule in self.rules if rule.nested or isinstance(rule, Judgement))

    @cached_property
    def bare(self) -> Context:
        """Without any rules."""
        return self.using(())

    def using(self, rules: Iterable[Rule]) -> Context:
        return self.but(rules=tuple(rules))

    def focus(self, nodes: Iterable[Any]) -> Context:
        """Forget the bound variables that the terms do not depend on, to share answers."""
        if not self.bound:
            return self
        needed: frozenset[Symbol] = frozenset()
        for node in nodes:
            if isinstance(node, Basic):
                needed |= free(node) & self.variables
                if is_random(node):
                    needed |= self._in_events
        if needed not in self._focused:
            self._focused[needed] = self._narrowed(set(needed))
        return self._focused[needed]

    @cached_property
    def _in_events(self) -> frozenset[Symbol]:
        return self.variables & frozenset().union(*(free(r) for r in self.given if is_random(r)))

    @cached_property
    def _focused(self) -> dict[frozenset[Symbol], Context]:
        return {}

    def _narrowed(self, needed: set[Symbol]) -> Context:
        for relation in self.given:
            if relation.op == "=":
                needed |= free(relation)
        for b in reversed(self.bound):
            if b.variable in needed:
                needed |= free(b.lower) | free(b.upper)
        dropped = self.variables - needed
        given = tuple(r for r in self.given if dropped.isdisjoint(free(r)))
        return self.but(given=given, bound=tuple(b for b in self.bound if b.variable in needed))

    def note(self, *items: Any) -> bool:
        """Record hypotheses, facts or citations as used. Returns True, to end a conjunction."""
        self.knowledge.memory.traces[-1].update(dict.fromkeys(items))
        return True

    def declaration(self, kind: type[T], **fields: Any) -> T | None:
        """The first statement of a class with these fields, noted as used."""
        for stated, source in self.knowledge.stated(kind):
            if all(getattr(stated, name) == value for name, value in fields.items()):
                self.note(source)
                return stated
        return None

    def oblige(self, kind: Regularity, statement: Statement) -> bool:
        """Leave a regularity condition open, for all values of its bound variables."""
        return self.note(Obligation(kind, self.quantify(statement)))

    def oblige_nonzero(self, value: Expr) -> bool:
        """Leave open that a denominator is not zero, at the times at which it is divided by."""
        ranges = {(b.lower, b.variable) for b in self.bound} | {
            (b.variable, b.upper) for b in self.bound
        }
        moving = self.variables & free(value)
        events = (r for r in self.given if is_random(r) and moving & free(r))
        on = indicator(*(r for r in events if (r.left, r.right) not in ranges))
        return self.oblige(Regularity.NONZERO, Relation(on * value + 1 - on, "!=", 0))

    def quantify(self, statement: Statement) -> Statement:
        """The statement for all values of its bound variables."""
        for b in reversed(self.bound):
            if b.variable in free(statement):
                statement = ForAll(b.variable, statement, b.lower, b.upper)
        return statement

    def traced(self, work: Callable[[], T]) -> tuple[T, tuple[Any, ...]]:
        """The result of some work and what it used, none of which is recorded."""
        traces = self.knowledge.memory.traces
        traces.append({})
        try:
            return work(), tuple(traces[-1])
        finally:
            traces.pop()

    def attempt(self, work: Callable[[], T]) -> T | None:
        """Do work that may fail. What it used counts only if it succeeds."""
        try:
            value, trace = self.traced(work)
        except Refusal:
            return None
        if value is not None and value is not False:
            self.note(*trace)
        return value


class Memory:
    """The answers given so far under one body of knowledge."""

    def __init__(self) -> None:
        self.contexts: dict[Any, Context] = {}
        self.answers: dict[Any, tuple[Any, tuple[Any, ...]]] = {}
        self.traces: list[Trace] = [{}]
        self.pending: dict[Any, int] = {}
        self.provisional: list[Any] = []
        self.cut = MAX_DEPTH

    def learn(self) -> None:
        """More is known now. What was shown stays true, and all else must be asked again."""
        self.answers = {key: x for key, x in self.answers.items() if x[0] is True}


def query(function: Query) -> Query:
    """Remember the answers of a function of a context, with their traces.

    A question that comes up again while it is being answered gets the answer None. What was
    concluded from that is forgotten once the question is settled.
    """

    @wraps(function)
    def ask(ctx: Context, *arguments: Any) -> Any:
        ctx = ctx.focus(arguments)
        memory, key = ctx.knowledge.memory, (function, ctx, arguments)
        if (known := memory.answers.get(key)) is None:
            too_deep = len(memory.pending) >= MAX_DEPTH or len(ctx.bound) > MAX_BOUND
            if too_deep or key in memory.pending:
                memory.cut = min(memory.cut, memory.pending.get(key, 0))
                return None
            known = _answer(ctx, key, lambda: function(ctx, *arguments))
        value, trace = known
        if isinstance(value, Refusal):
            raise Refusal(value.reason, needs=value.needs)
        if value is not None and value is not False:
            ctx.note(*trace)
        return value

    return cast(Query, ask)


def _answer(ctx: Context, key: Any, work: Callable[[], Any]) -> tuple[Any, tuple[Any, ...]]:
    memory = ctx.knowledge.memory
    effort.spend()
    depth = memory.pending[key] = len(memory.pending)
    outer_cut, memory.cut, start = memory.cut, MAX_DEPTH, len(memory.provisional)
    try:
        known = ctx.traced(work)
    except Refusal as refusal:
        known = refusal.with_traceback(None), ()
    finally:
        del memory.pending[key]
        cut, memory.cut = memory.cut, min(outer_cut, memory.cut)
    memory.answers[key] = known
    if cut >= depth:
        for stale in memory.provisional[start:]:
            memory.answers.pop(stale, None)
        del memory.provisional[start:]
        memory.cut = outer_cut
    elif known[0] is not True:
        memory.provisional.append(key)
    return known
