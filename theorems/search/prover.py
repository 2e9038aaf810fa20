"""Finding the proof of a claim."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from itertools import chain
from typing import Any

from sympy import Expr, Mul

from symcalc import terms as tm
from symcalc.errors import Refusal
from symcalc.kernel import infer
from symcalc.kernel.fact import Fact
from symcalc.kernel.infer import establish
from symcalc.model import effort, judge
from symcalc.model.context import Missing
from symcalc.model.model import Model
from symcalc.terms import Has, Property, Relation, Statement
from theorems.lemmas.compensator import survival_martingale
from theorems.rules import conditioning, differentials, enlargement, martingales
from theorems.rules.joint_laws import no_ties
from theorems.search import background, observations, signals
from theorems.search.earlier import unused
from theorems.search.last_times import survival_laws
from theorems.search.relations import Attempt, Routes
from theorems.search.strategy import (
    ENLARGEMENTS,
    EQUATIONS,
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

_DRIFTS = (tm.Bracket, tm.Covariation, tm.ConditionalDensity)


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
        self.model = background.with_constants(background.with_immersion(self.model))
        self._tried: set[int] = set()

    def run(
        self, questions: int = EFFORT, share: int = EFFORT, detours: bool = True
    ) -> Fact | None:
        """Search within a limit on work, of which one attempt may take `share`.

        What one run has worked out, the next gets for free.
        """
        if not self.exhausted:
            with suppress(effort.GaveUp), effort.at_most(questions):
                return self._first(share, detours)
        return self.conditional

    def _attempts(self, detours: bool) -> Iterator[Attempt]:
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
            routes = Routes(self.model, judge.in_integral_form(claim), self.missing)
            attempts = chain(routes.attempts(), routes.detours() if detours else ())
            yield from (partial(self._as_claimed, x) for x in attempts)
        elif isinstance(claim, Has):
            yield from self._property(claim)
        elif isinstance(claim, tm.ForAll):
            yield partial(self._at_each_time, claim)
        else:
            yield partial(
                establish, self.model, claim, conditioning.finite_mean, no_ties, *PATHWISE
            )

    def _first(self, share: int, detours: bool) -> Fact | None:
        """The first proof with nothing left open, or else the first proof."""
        unfinished = False
        for k, attempt in enumerate(self._attempts(detours)):
            if k in self._tried:
                continue
            try:
                with effort.at_most(share):
                    fact = attempt()
            except effort.GaveUp:
                effort.spend()  # raises if it was not only the share that ran out
                unfinished = True
                continue
            except Refusal as refusal:
                self.refusals.append(refusal)
            else:
                if not fact.obligations or not isinstance(self.claim, Has):
                    return fact
                self.conditional = self.conditional or fact
            self._tried.add(k)
        self.exhausted = detours and not unfinished
        return self.conditional

    def _as_claimed(self, attempt: Attempt) -> Fact:
        fact = attempt()
        if tm.contains(self.claim, tm.Differential):
            return establish(self.model, self.claim, fact)
        return fact

    def _property(self, claim: Has) -> Iterator[Attempt]:
        model = self.model
        if tm.contains(tm.unfold(claim), tm.RandomTime):
            model = background.with_compensators(model)
            yield partial(establish, model, claim, *PROCESSES)
        yield partial(establish, model, claim, *PROCESSES, *PATHWISE)
        if model.stated(tm.LevyDensity):
            yield partial(establish, model, claim, *PROCESSES, *PATHWISE, INTEGRATION)
        if motions := list(signals.known_martingales(model, claim.filtration)):
            yield partial(establish, model, claim, *PROCESSES, *motions)
            yield partial(self._with_a_name, claim, motions)
        if signals.is_about_signals(claim):
            yield partial(signals.by_regression, model, claim)
        if isinstance(claim.filtration, tm.Enlarged):
            laws = list(survival_laws(self.model, claim.until))
            if laws or tm.contains(tm.unfold(claim), _DRIFTS):
                yield partial(establish, self.model, claim, *ENLARGEMENTS, *laws)
        for time in getattr(claim.filtration, "times", ()):
            yield partial(self._with_survival_martingale, claim, time)
        if claim.property in _BY_DEFINITION and not self.conditional:
            yield partial(self._by_definition, claim)

    def _with_a_name(self, claim: Has, motions: list[Fact]) -> Fact:
        """Prove it of any Brownian motion in the place of a defined process that is one."""
        for name in (x for x in tm.subterms(claim.process.args[-1]) if isinstance(x, tm.Defined)):
            with suppress(Refusal):
                has = Has(name, Property.BROWNIAN, claim.filtration, claim.measure)
                known = establish(self.model, has, *PROCESSES, *motions)
                scratch = self.model.assuming()
                motion = scratch.process(unused(scratch, "B"), filtration=claim.filtration)
                scratch.assume(Has(motion, *has.args[1:]))
                general = establish(scratch, tm.substitute(claim, {name: motion}), *PROCESSES)
                instance = infer.instantiate(self.model, general, {motion: name}, known)
                return establish(self.model, claim, instance)
        raise Refusal()

    def _with_survival_martingale(self, claim: Has, time: Expr) -> Fact:
        smaller = enlargement.without(claim.filtration, time)
        known = survival_martingale.at(self.model, "L", *PATHWISE, F=smaller, tau=time)
        return establish(self.model, claim, known, martingales.zero_drift, *PATHWISE)

    def _by_definition(self, claim: Has) -> Fact:
        model = self.model.assuming()
        s, t = (model.time(unused(model, name)) for name in "st")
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
        time = model.constant(unused(model, "t"))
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


def prove(model: Model, claim: Any) -> Fact:
    """Find a proof of the claim, or raise `Refusal`."""
    search = Search(model, tm.statement(claim))
    fact = search.run()
    if fact is None:
        raise search.refusal()
    return fact
