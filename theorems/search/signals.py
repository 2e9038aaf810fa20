"""The martingales of a filtration that knows a function of its drivers from the start."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress

from sympy import Expr

from symcalc import terms as tm
from symcalc.errors import Refusal
from symcalc.kernel import infer
from symcalc.kernel.fact import Fact
from symcalc.kernel.infer import establish
from symcalc.model.model import Model
from symcalc.terms import Has, Property, Relation
from theorems.lemmas.bridge import bridges
from theorems.rules import shapes
from theorems.rules.martingales import levy, martingale_property
from theorems.rules.pasting import pasting
from theorems.rules.signals import drivers, independent_signal
from theorems.search.earlier import unused
from theorems.search.relations import Routes
from theorems.search.strategy import GAUSSIAN, PROCESSES


def known_martingales(model: Model, filtration: tm.Filtration) -> Iterator[Fact]:
    """The bridges, and the drivers of which the initial variables tell nothing."""
    yield from bridges(model, filtration)
    if getattr(filtration, "variables", ()):
        for _, has in drivers(infer.context(model)):
            with suppress(Refusal):
                yield establish(
                    model, Has(has.process, has.property, filtration), independent_signal
                )


def _closing_time(model: Model, filtration: tm.Filtration) -> Expr:
    ctx = infer.context(model)
    variables = map(tm.unfold, getattr(filtration, "variables", ()))
    times = [time for x in variables for time in shapes.times_in(ctx, x)]
    end = ctx.traced(lambda: shapes.latest(ctx, times))[0]
    if end is None:
        raise Refusal()
    return end


def by_regression(model: Model, claim: Has) -> Fact:
    """Show that a process is Brownian before a Gaussian variable is revealed, and so for good."""
    end, (process, _, filtration, measure, _) = _closing_time(model, claim.filtration), claim.args
    short = model.assuming()
    horizon = short.time(unused(short, "U"))
    short.assume(Relation(horizon, "<", end))
    scratch = short.assuming()
    s, t = (scratch.time(unused(scratch, name)) for name in "st")
    scratch.assume(Relation(s, "<=", t), Relation(t, "<", horizon))
    mean = tm.E(process(t), filtration(s), measure)
    fair = Routes(scratch, tm.equal(mean, process(s)), []).from_both_ends(scratch)
    early, whole = (
        [Has(process, kind, filtration, measure, *until) for kind in ("martingale", "brownian")]
        for until in ([horizon], [])
    )
    fact = establish(short, early[0], martingale_property(fair, s, t))
    fact = establish(short, early[1], levy, fact)
    fact = establish(model, whole[0], pasting(end, fact, horizon), GAUSSIAN)
    return establish(model, claim, *PROCESSES, fact)


def is_about_signals(claim: Has) -> bool:
    """Whether a martingale is claimed in an initial enlargement."""
    fair = Property.BROWNIAN, Property.MARTINGALE, Property.LOCAL_MARTINGALE
    return bool(getattr(claim.filtration, "variables", ())) and claim.property in fair
