"""Calculations, written line by line as on paper. Each line is checked by the kernel."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from sympy import Expr

from symcalc import terms as tm
from symcalc.algebra import normal as nf
from symcalc.algebra.tidy import tidy
from symcalc.errors import Refusal
from symcalc.kernel import infer
from symcalc.kernel.fact import Fact
from symcalc.kernel.infer import Reason
from symcalc.model.context import Context
from symcalc.model.model import Model


@dataclass(frozen=True)
class Calculation:
    """`start = ... = current`. Each method returns a longer calculation, or raises `Refusal`."""

    model: Model
    start: Expr
    lines: tuple[Fact, ...] = ()

    @property
    def current(self) -> Expr:
        return self.lines[-1].right if self.lines else self.start

    def by(self, *reasons: Reason) -> Calculation:
        """Let the engine work out the next line with these rules and facts."""
        line = simplify(self.model, self.current, *reasons)
        if reasons and not changes(self.model, self.current, *reasons):
            ctx = infer.context(self.model, *reasons)
            trace = ctx.traced(lambda: nf.normal(ctx, tm.unfold(self.current)))[1]
            raise infer.refusal(trace, f"nothing changes {self.current}")
        return self._then(line)

    def equals(self, value: Any, *reasons: Reason) -> Calculation:
        """State the next line, and have it checked with these rules and facts."""
        return self._step("=", value, reasons)

    def at_most(self, value: Any, *reasons: Reason) -> Calculation:
        return self._step("<=", value, reasons)

    def at_least(self, value: Any, *reasons: Reason) -> Calculation:
        return self._step(">=", value, reasons)

    def then(self, fact: Fact) -> Calculation:
        """Go on to the right side of a relation whose left side is the current line."""
        last = self if self.current == fact.left else self.equals(fact.left)
        return last._then(fact)

    def done(self) -> Fact:
        """The relation between the first line and the last."""
        return infer.chain(self.model, *(self.lines or self.by().lines))

    def _step(self, op: str, value: Any, reasons: tuple[Reason, ...]) -> Calculation:
        return self._then(
            infer.establish(self.model, tm.Relation(self.current, op, value), *reasons)
        )

    def _then(self, line: Fact) -> Calculation:
        return Calculation(self.model, self.start, (*self.lines, line))

    def _repr_latex_(self) -> str:
        return self.done()._repr_latex_()


def calculate(model: Model, start: Any) -> Calculation:
    """Begin a calculation."""
    return Calculation(model, tm.term(start))


def simplify(model: Model, value: Any, *reasons: Reason) -> Fact:
    """One line: a term, and what the rules and facts make of it."""
    return infer.rewrite(model, value, *reasons, shown=presenter(model))


def changes(model: Model, value: Expr, *reasons: Reason) -> bool:
    """Whether the rules and facts do more to a term than the normal form alone."""
    plain, ruled = infer.context(model), infer.context(model, *reasons)
    form = plain.traced(lambda: nf.normal(plain, tm.unfold(value)))[0]
    return bool(ruled.traced(lambda: nf.normal(ruled, tm.unfold(value)))[0] != form)


def presenter(model: Model) -> Callable[[Context, Expr], Expr]:
    """Tidy a normal form, and give conditional expectations their names in the model."""
    named = [x for x in model.names.values() if isinstance(x, tm.Defined)]

    def present(ctx: Context, form: Expr) -> Expr:
        inner, u = ctx.bind()
        names: dict[tm.Process, tm.Defined] = {}
        for process in named:
            try:
                atom = nf.normal(inner, tm.unfold(process(u)))
            except Refusal:
                continue
            if isinstance(atom, tm.Expectation | tm.Value) and atom != process(u):
                if not isinstance(getattr(atom, "process", None), tm.Named):
                    names.setdefault(tm.Path(u, atom), process)
        return tidy(_with_names(form, names) if names else form)

    return present


def _with_names(node: Any, names: dict[tm.Process, tm.Defined]) -> Any:
    if node in names:
        return names[node]
    if isinstance(node, tm.Frozen) and (path := tm.Path(*node.open())) in names:
        return names[path](node.point)
    if isinstance(node, tm.Expectation):
        for path, name in names.items():
            if path(node.field.time) == node:
                return name(node.field.time)
    return tm.map_parts(node, lambda part: _with_names(part, names)) if node.args else node
