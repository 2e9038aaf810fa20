"""Working out how the conditional means in a filtration of observations move."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from itertools import product
from typing import Any

from sympy import Expr

from symcalc import terms as tm
from symcalc.algebra import normal as nf
from symcalc.errors import Refusal
from symcalc.kernel import infer
from symcalc.kernel.fact import Fact
from symcalc.kernel.infer import establish
from symcalc.model import filtrations
from symcalc.model.model import Model
from symcalc.terms import Filtration, Has, Process
from theorems.lemmas.filtering import estimate, projected_bracket, projected_drift
from theorems.rules.conditionally_normal import conditionally_normal
from theorems.rules.filtering import (
    drift_rate,
    innovation_representation,
    observations,
    observed_continuity,
)
from theorems.rules.martingales import zero_drift
from theorems.search import background
from theorems.search.strategy import PATHWISE, PROCESSES


def by_filtering(model: Model, claim: tm.Statement) -> Fact:
    """A claim about conditional means or martingales in a filtration of observations."""
    rules = innovation_representation, conditionally_normal, *PROCESSES, *PATHWISE
    return establish(with_filters(model, claim), claim, *rules)


def is_about_observations(model: Model, claim: tm.Statement) -> bool:
    return any(tm.unfold(claim).has(stated.filtration) for stated in model.stated(tm.Generated))


def with_filters(model: Model, *terms: Any) -> Model:
    """The model, knowing the innovations of each filtration of observations, and the drift and the
    brackets with the observations of each conditional mean that moves in the terms."""
    model = background.with_compensators(model)
    # Facts that do not rest on each other are found in one model, which shares its answers.
    found: list[Fact] = []
    paths: list[tm.Statement] = []
    for stated in model.stated(tm.Generated):
        seen, ctx = stated.filtration, infer.context(model)
        observed = ctx.traced(partial(observations, ctx, seen))[0]
        signals = dict.fromkeys(x for term in terms for x in _signals(model, term, seen))
        found += [_drift(model, seen, process) for process in (*observed, *signals)]
        found += [_bracket(model, seen, *pair) for pair in product(signals, observed)]
        paths += [tm.TrivialStart(seen), *(Has(estimate(x, seen), "continuous") for x in signals)]
        for signal in signals:
            with suppress(Refusal):
                found.append(_idempotent(model, seen, signal))
    model = model.assuming()
    model.know(*found)
    model.know(*[establish(model, claim, observed_continuity) for claim in paths])
    return model


def _idempotent(model: Model, seen: Filtration, signal: Process) -> Fact:
    """The second moment of a process that is 0 or 1."""
    if not isinstance(signal, tm.Named):
        raise Refusal(f"{signal} is not a declared process")
    mean, square = (estimate(x, seen) for x in (signal, tm.path(lambda t: signal(t) ** 2)))
    return establish(model, tm.always(lambda t: tm.equal(square(t), mean(t))))


def _signals(model: Model, term: Any, seen: Filtration) -> Iterator[Process]:
    """The processes whose current means a term reads, other than as integrands."""
    ctx, u = infer.context(model).bind()
    term = tm.unfold(term)
    if isinstance(term, tm.Expectation):
        if term.field.filtration == seen and term.field.time.is_Symbol:
            mean = tm.substitute(term, {term.field.time: u})
            for node in tm.subterms(ctx.traced(lambda: nf.normal(ctx, mean))[0]):
                if isinstance(node, tm.Expectation) and node.field == seen(u):
                    yield tm.Path(u, node.body)
    elif isinstance(term, tm.DualProjection) and term.filtration == seen:
        yield from _signals(model, tm.E(term.process(u), seen(u)), seen)
    elif isinstance(term, tm.Integral):
        yield from _signals(model, term.open()[2], seen)
    else:
        for part in term.open()[1:] if isinstance(term, tm.Binder) else term.args:
            yield from _signals(model, part, seen)


def _rates(model: Model, seen: Filtration, *processes: Process) -> tuple[Filtration, list[Process]]:
    """A filtration that holds the observations and the processes, and their drift rates in it."""
    ctx, u = infer.context(model).bind()

    def rates(home: Filtration) -> list[Expr]:
        if not filtrations.includes(ctx, home, seen):
            raise Refusal(needs=tm.Contains(home, seen))
        return [drift_rate(ctx, x(u), u, home) for x in processes]

    refusal = Refusal(f"no larger filtration than {seen} is declared")
    for home in model.filtrations.values():
        try:
            if home != seen:
                return home, [tm.Path(u, x) for x in ctx.traced(lambda x=home: rates(x))[0]]  # type: ignore[misc]
        except Refusal as failure:
            refusal = failure
    raise refusal


def _drift(model: Model, seen: Filtration, signal: Process) -> Fact:
    home, (rate,) = _rates(model, seen, signal)
    return projected_drift.at(model, None, zero_drift, F=home, K=seen, X=signal, g=rate)


def _bracket(model: Model, seen: Filtration, signal: Process, observed: Process) -> Fact:
    processes = signal, observed, tm.path(lambda t: signal(t) * observed(t))
    home, rates = _rates(model, seen, *processes)
    names = dict(zip("XYghk", (signal, observed, *rates), strict=True))
    return projected_bracket.at(model, None, zero_drift, F=home, K=seen, **names)
