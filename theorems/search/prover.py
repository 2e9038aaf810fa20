"""Finding the proof of a claim."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from itertools import islice
from typing import Any

from sympy import Expr, Mul, S

from symcalc import terms as tm
from symcalc.errors import Refusal
from symcalc.kernel import infer
from symcalc.kernel.fact import Fact
from symcalc.kernel.infer import Reason, establish
from symcalc.model import effort, judge
from symcalc.model.context import Missing
from symcalc.model.model import Model
from symcalc.terms import Has, Property, Relation, Statement
from theorems import linear
from theorems.lemmas.bridge import bridges
from theorems.lemmas.compensator import survival_martingale
from theorems.rules import conditioning, differentials, enlargement, martingales, projections
from theorems.rules.joint_laws import no_ties
from theorems.search import background, evaluation, observations
from theorems.search.last_times import survival_laws
from theorems.search.strategy import (
    ENLARGEMENTS,
    EQUATIONS,
    INEQUALITIES,
    INTEGRATION,
    PATHWISE,
    PROCESSES,
)

_BY_DEFINITION = {
    Property.MARTINGALE: "=",
    Property.SUPERMARTINGALE: "<=",
    Property.SUBMARTINGALE: ">=",
}

EFFORT = 60_000
MAX_RELATED = 2

_DRIFTS = (tm.Bracket, tm.Covariation, tm.ConditionalDensity)

Attempt = Callable[[], Fact]


@dataclass
class Search:
    """One search for a proof. What it learns on the way is there to explain a failure."""

    model: Model
    claim: Statement
    missing: list[Missing] = field(default_factory=list)
    refusals: list[Refusal] = field(default_factory=list)
    exhausted: bool = False
    conditional: Fact | None = None

    def __post_init__(self) -> None:
        self.model = background.with_immersion(self.model)

    def run(self, questions: int = EFFORT) -> Fact | None:
        """Search within a limit on work. What one run has worked out, the next gets for free."""
        if not self.exhausted:
            with suppress(effort.GaveUp), effort.at_most(questions):
                if fact := self._first(self._attempts()):
                    return fact
                self.exhausted = True
        return self.conditional

    def _attempts(self) -> Iterator[Attempt]:
        """Proofs in one step come first."""
        claim = self.claim
        rules = (*PATHWISE, *EQUATIONS) if isinstance(claim, Relation | tm.ForAll) else PROCESSES
        left = getattr(claim, "left", None)
        if (
            isinstance(left, tm.Differential)
            and len(Mul.make_args(tm.unfold(left.process(left.time)))) > 3
        ):
            yield partial(establish, self.model, claim, differentials.relative_differential)
        yield partial(establish, self.model, claim)
        yield partial(establish, self.model, claim, *rules)
        if observations.is_about_observations(self.model, claim):
            yield partial(observations.by_filtering, self.model, claim)
        if isinstance(claim, Relation):
            yield from self._relation(judge.in_integral_form(claim))
        elif isinstance(claim, Has):
            yield from self._property(claim)
        elif isinstance(claim, tm.ForAll):
            yield partial(self._at_each_time, claim)
        else:
            yield partial(
                establish, self.model, claim, conditioning.finite_mean, no_ties, *PATHWISE
            )

    def _first(self, attempts: Iterator[Attempt]) -> Fact | None:
        """The first proof with nothing left open, or else the first proof."""
        for attempt in attempts:
            try:
                fact = attempt()
            except Refusal as refusal:
                self.refusals.append(refusal)
                continue
            if not fact.obligations or not isinstance(self.claim, Has):
                return fact
            self.conditional = self.conditional or fact
        return self.conditional

    def _relation(self, claim: Relation) -> Iterator[Attempt]:
        yield partial(self._from_both_ends, self.model, claim)
        for earlier in self._related_equations(claim):
            yield partial(self._from_both_ends, self.model, claim, earlier)
        with suppress(Refusal):
            if solutions := linear.solutions_in(self.model, claim):
                yield partial(self._from_both_ends, self.model, claim, *solutions)
        if not tm.contains(tm.unfold(claim), tm.Expectation):
            return
        if laws := list(survival_laws(self.model, S.Infinity)):
            yield partial(establish, self.model, claim, *PATHWISE, *EQUATIONS, *laws)
        if tm.contains(tm.unfold(claim), tm.RandomTime):
            yield partial(self._from_both_ends, background.with_compensators(self.model), claim)
        closing: list[tuple[Reason, ...]] = [
            (martingales.terminal_value, martingales.martingale_from_zero)
        ]
        closing.append((projections.tower_under_integral,))
        fields = {x.field for x in tm.subterms(tm.unfold(claim)) if isinstance(x, tm.Expectation)}
        closing += [(conditioning.condition_on(x),) for x in tm.ordered(fields - {tm.NOTHING})]
        for rules in closing:
            yield partial(establish, self.model, claim, *rules, *EQUATIONS)

    def _related_equations(self, claim: Relation) -> list[Fact]:
        """The latest known equations that have an expectation in common with the claim."""

        def means(statement: Statement) -> set[Expr]:
            return {x for x in tm.subterms(tm.unfold(statement)) if isinstance(x, tm.Expectation)}

        own, known = means(claim), reversed(self.model.facts)
        related = (
            x for x in known if isinstance(x.statement, Relation) and own & means(x.statement)
        )
        return list(islice(related, MAX_RELATED)) if own else []

    def _from_both_ends(self, model: Model, claim: Relation, *facts: Fact) -> Fact:
        """Work out the left side, then the right, until the two meet."""
        sides: list[list[Fact]] = [[], []]
        ends = [claim.left, claim.right]

        def meet(*rules: Reason) -> Fact:
            middle = establish(model, Relation(ends[0], claim.op, ends[1]), *rules, *facts)
            back = map(infer.mirror, reversed(sides[1]))
            return self._as_claimed(model, infer.chain(model, *sides[0], middle, *back))

        for k, side in enumerate(sides):
            for line in evaluation.lines(model, ends[k], self.missing, *facts):
                side.append(line)
                ends[k] = line.right
                with suppress(Refusal):
                    return meet()
        return meet(*EQUATIONS, *(INEQUALITIES if claim.op != "=" else ()))

    def _as_claimed(self, model: Model, fact: Fact) -> Fact:
        if tm.contains(self.claim, tm.Differential):
            return establish(model, self.claim, fact)
        return fact

    def _property(self, claim: Has) -> Iterator[Attempt]:
        model = self.model
        if tm.contains(tm.unfold(claim), tm.RandomTime):
            model = background.with_compensators(model)
            yield partial(establish, model, claim, *PROCESSES)
        yield partial(establish, model, claim, *PROCESSES, *PATHWISE)
        if model.stated(tm.LevyDensity):
            yield partial(establish, model, claim, *PROCESSES, *PATHWISE, INTEGRATION)
        if motions := list(bridges(model, claim.filtration)):
            yield partial(establish, model, claim, *PROCESSES, *motions)
        if isinstance(claim.filtration, tm.Enlarged):
            laws = list(survival_laws(self.model, claim.until))
            if laws or tm.contains(tm.unfold(claim), _DRIFTS):
                yield partial(establish, self.model, claim, *ENLARGEMENTS, *laws)
        for time in getattr(claim.filtration, "times", ()):
            yield partial(self._with_survival_martingale, claim, time)
        if claim.property in _BY_DEFINITION and not self.conditional:
            yield partial(self._by_definition, claim)

    def _with_survival_martingale(self, claim: Has, time: Expr) -> Fact:
        smaller = enlargement.without(claim.filtration, time)
        known = survival_martingale.at(self.model, "L", *PATHWISE, F=smaller, tau=time)
        return establish(self.model, claim, known, martingales.zero_drift, *PATHWISE)

    def _by_definition(self, claim: Has) -> Fact:
        model = self.model.assuming()
        s, t = (model.time(_unused(model, name)) for name in "st")
        model.assume(Relation(s, "<=", t))
        if claim.until.is_finite:
            model.assume(Relation(t, "<", claim.until))
        mean = tm.E(claim.process(t), claim.filtration(s), claim.measure)
        fair = prove(
            model, Relation(mean, _BY_DEFINITION[Property(claim.property)], claim.process(s))
        )
        return establish(self.model, claim, martingales.martingale_property(fair, s, t))

    def _at_each_time(self, claim: tm.ForAll) -> Fact:
        model = self.model.assuming()
        time = model.constant(_unused(model, "t"))
        ends = Relation(claim.lower, "<=", time), Relation(time, "<=", claim.upper)
        model.assume(*(x for x in ends if not x.left.is_infinite and not x.right.is_infinite))
        fact = prove(model, claim.open(time)[1])
        return establish(self.model, claim, conditioning.right_continuity(fact, time))

    def refusal(self) -> Refusal:
        """Why no proof was found."""
        if not self.exhausted and not self.missing:
            return Refusal(f"the search for a proof of {self.claim} gave up")
        for refusal in self.refusals:
            if refusal.needs not in (None, self.claim):
                return refusal
        if self.missing or not self.refusals:
            return infer.refusal(self.missing, f"cannot show that {self.claim}")
        return max(self.refusals, key=lambda refusal: len(refusal.reason))


def _unused(model: Model, stem: str) -> str:
    names = (f"{stem}_{k}" if k else stem for k in range(len(model.names) + 1))
    return next(name for name in names if name not in model.names)


def prove(model: Model, claim: Any) -> Fact:
    """Find a proof of the claim, or raise `Refusal`."""
    search = Search(model, tm.statement(claim))
    fact = search.run()
    if fact is None:
        raise search.refusal()
    return fact
