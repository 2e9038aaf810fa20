"""What the declared drivers become under another measure."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import suppress

from symcalc import terms as tm
from symcalc.errors import Refusal
from symcalc.kernel.fact import Fact
from symcalc.kernel.infer import establish
from symcalc.model.model import Model
from theorems import queries
from theorems.search.earlier import unused
from theorems.search.strategy import PATHWISE, PROCESSES


def new_drivers(model: Model, measure: tm.Measure) -> Iterator[tuple[tm.Process, Fact]]:
    """Each Brownian motion and each Poisson process, less its drift under the measure."""
    motions = [x for group in model.stated(tm.Brownian) for x in group.processes]
    for density in (x for x in model.stated(tm.Density) if x.measure == measure):
        for driver in (*motions, *(x.process for x in model.stated(tm.Poisson))):
            with suppress(Refusal):
                parts = queries.decompose(model, driver, density.filtration, measure)
                if driver not in motions:
                    yield driver, parts.fact
                    continue
                fair = tm.Path(tm.TIME, driver(tm.TIME) - parts.drift(tm.TIME))
                claim = tm.Has(fair, "brownian", density.filtration, measure)
                yield driver, establish(model, claim, *PROCESSES, *PATHWISE, parts.fact)


def renamed(
    model: Model, claim: tm.Relation, drivers: Mapping[tm.Process, Fact]
) -> tuple[Model, tm.Relation, dict[tm.Process, tm.Process]]:
    """The model with a name for each new Brownian motion, the claim in them, and their meanings.

    A named motion is not taken apart into the old one and its drift.
    """
    scratch, claim, images = model.assuming(), tm.unfold(claim), {}
    for driver, fact in drivers.items():
        has = tm.unfold(fact.statement)
        if has.property == "brownian" and claim.has(driver):
            name = scratch.process(unused(scratch, "B"), filtration=has.filtration)
            scratch.assume(tm.Has(name, *has.args[1:]))
            old = name(tm.TIME) + driver(tm.TIME) - has.process(tm.TIME)
            claim = tm.substitute(claim, {driver: tm.Path(tm.TIME, old)})
            images[name] = has.process
    if not images:
        raise Refusal()
    return scratch, claim, images
