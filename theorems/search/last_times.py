"""Working out the Azema supermartingales of the last times that a model declares."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress

from sympy import Expr

from symcalc import terms as tm
from symcalc.errors import Refusal
from symcalc.kernel import infer
from symcalc.kernel.fact import Fact
from symcalc.model.model import Model
from theorems.rules.conditioning import right_continuity
from theorems.rules.last_times import last_passage
from theorems.rules.shapes import survival


def survival_laws(model: Model, until: Expr) -> Iterator[Fact]:
    """Each one in closed form, at all times up to `until`."""
    for stated in model.stated(tm.LastPassage):
        scratch = model.assuming()
        now = scratch.time("t_any")
        if not until.is_infinite:
            scratch.assume(tm.Relation(now, "<=", until))
        with suppress(Refusal):
            fact = infer.rewrite(scratch, survival(stated.time)(now), last_passage)
            if not tm.contains(fact.right, tm.Expectation):
                claim = tm.ForAll(now, fact.statement, 0, until)
                yield infer.establish(model, claim, right_continuity(fact, now))
