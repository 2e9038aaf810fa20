"""Hypotheses and facts, sorted into the tables that inference looks things up in."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache, partial
from typing import Any, TypeVar

from sympy import Abs, Add, Expr, Max, Min, S, exp, log

from symcalc import terms as tm
from symcalc.algebra import equations, smt, zero
from symcalc.algebra import normal as nf
from symcalc.calculus import evolutions
from symcalc.errors import Refusal
from symcalc.kernel.fact import Fact, Obligation
from symcalc.model import processes
from symcalc.model.context import Context, Memory
from symcalc.terms import ForAll, Has, Property, Relation, Statement

T = TypeVar("T")

_OPPOSITE = {
    Property.INCREASING: Property.DECREASING,
    Property.DECREASING: Property.INCREASING,
    Property.SUBMARTINGALE: Property.SUPERMARTINGALE,
    Property.SUPERMARTINGALE: Property.SUBMARTINGALE,
}
_KEPT_BY_SMOOTH_MAPS = (
    Property.CONTINUOUS,
    Property.INCREASING,
    Property.DECREASING,
    Property.FINITE_VARIATION,
    Property.PREDICTABLE,
    Property.SEMIMARTINGALE,
)


@dataclass(frozen=True)
class Entry:
    """A statement in normal form, with the hypothesis or fact it came from and what that took."""

    statement: Any
    trace: tuple[Any, ...]


class Knowledge:
    """All that may be relied on. Equations among it are used to eliminate an unknown each."""

    def __init__(self, sources: tuple[Statement | Fact | tm.Filtration, ...]) -> None:
        self.memory = Memory()
        self._by_class: dict[type, list[tuple[Any, Any]]] = defaultdict(list)
        for source in sources:
            statement = tm.unfold(source.statement if isinstance(source, Fact) else source)
            self._by_class[type(statement)].append((statement, source))
        mentioned = (
            x for pairs in self._by_class.values() for s, _ in pairs for x in tm.subterms(s)
        )
        self.filtrations = list(
            dict.fromkeys((tm.F, *(x for x in mentioned if isinstance(x, tm.Filtration))))
        )
        self.equations: list[equations.Equation] = []
        self.evolutions: dict[tm.Process, Entry] = {}
        self.root = Context(self).but()
        # An equation reaches the solver only if it cannot be used to eliminate an unknown.
        pairs = (*self.stated(ForAll), *self.stated(Relation))
        equalities = [x for x in pairs if getattr(equations.core(x[0]), "op", None) == "="]
        self._tabulate(leave_out={statement for statement, _ in equalities})
        if equalities:
            self._tabulate(
                {statement for statement, source in equalities if self._orient(statement, source)}
            )

    def stated(self, kind: type[T]) -> list[tuple[T, Any]]:
        """The statements of one class, each with the hypothesis or fact to note when it is used."""
        return self._by_class.get(kind, [])

    def enlargement(self, filtration: tm.Enlarged) -> tm.Filtration:
        """An enlargement under its declared name, or else under none."""
        declared = (x for x, _ in self.stated(tm.Enlarged) if x.args[1:] == filtration.args[1:])
        return next(declared, tm.Enlarged("", *filtration.args[1:]))

    def _tabulate(self, leave_out: set[Statement]) -> None:
        self.relations: dict[Expr, list[Entry]] = defaultdict(list)
        self.properties: dict[tm.Process, list[Entry]] = defaultdict(list)
        self.universals: dict[Any, list[Entry]] = defaultdict(list)
        for has, source in self.stated(Has):
            self.properties[has.process].append(Entry(has, (source,)))
        self.memory.learn()
        for relation, source in self.stated(Relation):
            if relation not in leave_out and (
                entry := self._entry(partial(self._relation, relation), source)
            ):
                for atom in smt.atoms(entry.statement):
                    self.relations[atom].append(entry)
                self.memory.learn()
        for has, source in self.stated(Has):
            if entry := self._entry(partial(self._property, has), source):
                for variant in _variants(entry.statement):
                    if variant != has:
                        self.properties[variant.process].append(Entry(variant, entry.trace))
                self.memory.learn()
                if (universal := _as_universal(entry.statement)) is not None:
                    self._index(universal, entry.trace)
        for statement, source in self.stated(ForAll):
            if statement not in leave_out and isinstance(equations.core(statement), Relation):
                if not _is_branching_recurrence(statement):
                    self._index(statement, (source,))

    def _index(self, statement: ForAll, trace: tuple[Any, ...]) -> None:
        """File a quantified relation under each process and function that it reads."""

        def subjects() -> list[Any]:
            inner, ranges, relation = equations.quantified(self.root, statement)
            atoms = (
                x for side in nf.relation(inner, relation).args[::2] for x in zero.outer_atoms(side)
            )
            variables = {u for u, _, _ in ranges}
            return [processes.subject(x) for x in atoms if variables & tm.free(x)]

        if entry := self._entry(subjects, None):
            for subject in dict.fromkeys(x for x in entry.statement if x is not None):
                self.universals[subject].append(Entry(statement, trace))
            self.memory.learn()

    def _entry(self, work: Any, source: Any) -> Entry | None:
        try:
            statement, trace = self.root.traced(work)
        except Refusal:
            return None
        # A hypothesis has a meaning, so what it takes to normalise it is no further obligation.
        return Entry(statement, (source, *(x for x in trace if not isinstance(x, Obligation))))

    def _relation(self, relation: Relation) -> Relation:
        left, op, right = relation.left, relation.op, relation.right
        return Relation(nf.normal(self.root, left), op, nf.normal(self.root, right)).ascending

    def _property(self, has: Has) -> Has:
        inner, u = self.root.bind(0, has.until, ends="[)")
        return Has(tm.Path(u, nf.normal(inner, has.process(u))), *has.args[1:])

    def _orient(self, statement: Statement, source: Any) -> bool:
        entry = self._entry(partial(evolutions.read, self.root, statement), source)
        if not isinstance(source, Fact) and entry and entry.statement:
            process, meaning = entry.statement
            if process not in self.evolutions:
                self.evolutions[process] = Entry(meaning, entry.trace)
                self.memory.answers.clear()
                return True
        entry = self._entry(partial(equations.orient, self.root, statement), source)
        if entry is None or entry.statement is None:
            return False
        self.equations.append(entry.statement.resting_on(entry.trace))
        self.memory.learn()
        return True


@lru_cache(48)
def knowledge(sources: tuple[Statement | Fact | tm.Filtration, ...]) -> Knowledge:
    return Knowledge(sources)


def _is_branching_recurrence(statement: ForAll) -> bool:
    """Whether the cases of an instance turn on a function at shifted points, where the statement
    has further instances without end."""
    kinks = (x for x in tm.subterms(statement) if isinstance(x, Abs | Max | Min | tm.Indicator))
    points = (x for kink in kinks for call in kink.atoms(tm.Call) for x in call.arguments)
    return any(x.is_Add and any(y.name.startswith("#") for y in x.free_symbols) for x in points)


def _as_universal(has: Has) -> ForAll | None:
    """What the sign or the continuity of a compound process says of its terms."""
    process, u = has.process, tm.fresh()
    if not isinstance(process, tm.Path):
        return None
    if has.property == Property.CONTINUOUS and process.body.is_Add and has.until.is_infinite:
        return tm.always(lambda u: tm.equal(process(u), process.left(u)))
    if has.property not in (Property.POSITIVE, Property.NONNEGATIVE):
        return None
    op = "<" if has.property == Property.POSITIVE else "<="
    before = S.One if has.until == S.Infinity else tm.Indicator(Relation(u, "<", has.until))
    return ForAll(u, Relation(0, op, before * process(u) + 1 - before), 0, S.Infinity)


def _variants(has: Has) -> Iterator[Has]:
    """The property, and what it says of X if the process is affine in X, log X or exp X."""
    yield has
    u = tm.fresh()
    body, kind = has.process(u), Property(has.property)
    offset, varying = body.as_independent(u, as_Add=True)
    scale, inner = varying.as_coeff_Mul()
    if tm.is_random(offset) or isinstance(inner, Add) or scale == 0:
        return
    if scale < 0:
        kind = _OPPOSITE.get(kind, kind)
    if inner != body and (
        kind in _KEPT_BY_SMOOTH_MAPS or "martingale" in kind or kind == "bounded"
    ):
        yield Has(tm.Path(u, inner), kind, *has.args[2:])
    if isinstance(inner, log) and kind in _KEPT_BY_SMOOTH_MAPS:
        yield from _variants(Has(tm.Path(u, inner.args[0]), kind, *has.args[2:]))
    if isinstance(inner, log):
        yield Has(tm.Path(u, inner.args[0]), Property.POSITIVE, until=has.until)
    if isinstance(inner, exp) and kind in (Property.CONTINUOUS, *list(_OPPOSITE)[:2]):
        yield from _variants(Has(tm.Path(u, inner.args[0]), kind, *has.args[2:]))
