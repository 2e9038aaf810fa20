"""Working out the Azema supermartingales of the last times that a model declares."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from functools import partial

from sympy import Expr, Symbol

from symcalc import terms as tm
from symcalc.calculus import tanaka
from symcalc.errors import Refusal
from symcalc.kernel import infer
from symcalc.kernel.fact import Fact
from symcalc.model.context import Context
from symcalc.model.model import Model
from theorems.rules.conditioning import right_continuity
from theorems.rules.last_times import last_passage
from theorems.rules.shapes import survival


def _in_two_pieces(time: Symbol, ctx: Context, form: Expr) -> Expr:
    """The level goes with one of its sides. On its own it would make 1 - Z a zero denominator."""
    if (at := tanaka.kink(ctx, form, time)) is None:
        return form
    sides = (tanaka.side(ctx, form, time, at, sign) for sign in (1, -1))
    return sum(tm.indicator(tm.Relation(0, op, at.gap)) * next(sides) for op in ("<", ">="))


def survival_laws(model: Model, until: Expr) -> Iterator[Fact]:
    """Each one in closed form, at all times up to `until`."""
    for stated in model.stated(tm.LastPassage):
        scratch = model.assuming()
        now = scratch.time("t_any")
        if not until.is_infinite:
            scratch.assume(tm.Relation(now, "<=", until))
        with suppress(Refusal):
            Z = survival(stated.time)(now)
            fact = infer.rewrite(scratch, Z, last_passage, shown=partial(_in_two_pieces, now))
            if not tm.contains(fact.right, tm.Expectation):
                claim = tm.ForAll(now, fact.statement, 0, until)
                yield infer.establish(model, claim, right_continuity(fact, now))
