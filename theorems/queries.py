"""Questions about processes. Each answer comes with the fact that backs it."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from sympy import Add, Expr, S, Symbol

from symcalc import terms as tm
from symcalc.algebra import limits, zero
from symcalc.algebra import normal as nf
from symcalc.calculation import presenter
from symcalc.calculus import counting, drift, ito
from symcalc.errors import Refusal
from symcalc.kernel import infer
from symcalc.kernel.fact import Fact
from symcalc.model import filtrations, processes
from symcalc.model.context import Context
from symcalc.model.model import Model
from symcalc.terms import TIME, F, Filtration, Has, Measure, P, Process, d
from theorems.search import background, evaluation
from theorems.search.strategy import EQUATIONS, PATHWISE, PROCESSES


@dataclass(frozen=True)
class Parts:
    """X = X(0) + `martingale` + `drift`, where `fact` says that the first is a local martingale.

    `rate` is the derivative of the drift at `t`, or None if it is not absolutely continuous.
    """

    drift: Process
    martingale: Process
    rate: Expr | None
    fact: Fact

    def _repr_latex_(self) -> str:
        return self.fact._repr_latex_()


def _process(value: Any) -> Process:
    """A process, a Python function of time, or a term in `t`."""
    return tm.Path(TIME, value) if isinstance(value, Expr) else tm.path(value)


def _in_differentials(
    model: Model, ctx: Context, weights: Mapping[Process, Expr], u: Symbol
) -> Expr:
    present = presenter(model)
    shown = (present(ctx, nf.normal(ctx, x)) * d(driver) for driver, x in weights.items())
    return tm.substitute(Add(*shown), {u: TIME})


def differential(model: Model, value: Any) -> Fact:
    """Ito's formula: `d(value) = ...`, in the differentials of the basic processes."""
    process = _process(value)
    ctx, u = infer.context(model, *PATHWISE).bind()

    def work() -> Expr:
        weights, rest = counting.pieces(ctx, ito.change(ctx, tm.unfold(process(u)), u))
        if rest != 0:
            weights[tm.Path(u, tm.JumpSum(u, presenter(model)(ctx, rest), 0, u))] = S.One
        return _in_differentials(model, ctx, weights, u)

    claim = tm.equal(d(process), ctx.traced(work)[0])
    return infer.establish(model, claim, *EQUATIONS, *PATHWISE)


def _drift(
    ctx: Context, value: Expr, u: Symbol, filtration: Filtration, measure: Measure
) -> ito.Change:
    """A guess at the drift. Under a new measure it gains the bracket with the density."""
    density = filtrations.density(ctx, measure)
    try:
        return drift.decompose(ctx, value, u, filtration, measure).drift
    except Refusal:
        if density is None:
            raise
    weight = density.process
    bracket = tm.Covariation(tm.Path(u, value), weight)
    tilted = value + tm.integral(lambda v: 1 / weight.left(v), 0, u, against=bracket)
    return _drift(ctx, tilted, u, filtration, density.base)


def decompose(model: Model, value: Any, filtration: Filtration = F, measure: Measure = P) -> Parts:
    """The drift and the local martingale part of a process."""
    process, model = _process(value), background.with_compensators(model)
    ctx, u = infer.context(model, *PATHWISE).bind()

    def work() -> tuple[Expr, Expr | None]:
        found = _drift(ctx, tm.unfold(process(u)), u, filtration, measure)
        weights, rest = counting.pieces(ctx, found)
        present = presenter(model)
        smooth = rest == 0 and set(weights) <= {ito.CLOCK}
        rate = present(ctx, nf.normal(ctx, weights.get(ito.CLOCK, S.Zero))) if smooth else None
        return present(ctx, nf.normal(ctx, counting.as_term(ctx, found, S.Zero, u))), rate

    total, rate = ctx.traced(work)[0]
    martingale = tm.Path(u, process(u) - process(0) - total)
    claim = Has(martingale, "local martingale", filtration, measure)
    fact = infer.establish(model, claim, *PROCESSES, *PATHWISE)
    return Parts(
        tm.Path(u, total),
        martingale,
        rate if rate is None else tm.substitute(rate, {u: TIME}),
        fact,
    )


def compensator(model: Model, value: Any, filtration: Filtration = F, measure: Measure = P) -> Fact:
    """The dual predictable projection of a process of finite variation, at `t`."""
    node = tm.DualProjection(_process(value), "predictable", filtration, measure)
    return evaluation.evaluate(background.with_compensators(model), node(TIME))


def covariation(model: Model, first: Any, second: Any = None) -> Fact:
    """The quadratic covariation [X, Y] at `t`."""
    pair = _process(first), _process(first if second is None else second)
    return evaluation.evaluate(model, tm.Covariation(*pair)(TIME))


def bracket(
    model: Model, first: Any, second: Any = None, filtration: Filtration = F, measure: Measure = P
) -> Fact:
    """The predictable bracket <X, Y> at `t`."""
    pair = _process(first), _process(first if second is None else second)
    node = tm.Bracket(*pair, filtration, measure)
    return evaluation.evaluate(background.with_compensators(model), node(TIME))


def generator(
    model: Model,
    function: Callable[..., Any],
    states: Mapping[Symbol, Process],
    filtration: Filtration = F,
    measure: Measure = P,
) -> Expr:
    """The drift rate of `function(t, *states)`, in the symbols that stand for the states."""
    value = tm.term(function(TIME, *(process(TIME) for process in states.values())))
    rate = decompose(model, value, filtration, measure).rate
    if rate is None:
        raise Refusal(f"the drift of {value} is not absolutely continuous")
    readings = {read(TIME): x for x, process in states.items() for read in (process, process.left)}
    return tm.substitute(rate, readings)


def dynamics(
    model: Model, value: Any, measure: Measure, filtration: Filtration = F
) -> dict[str, Fact]:
    """The differential of a process in drivers that are local martingales under a measure.

    The fact "dynamics" is that equation. The others, by name, say what the new drivers are.
    """
    process, model = _process(value), background.with_compensators(model)
    ctx, u = infer.context(model, *PATHWISE).bind()
    weights, rest = ctx.traced(
        lambda: counting.pieces(ctx, ito.change(ctx, tm.unfold(process(u)), u))
    )[0]
    if rest != 0:
        raise Refusal(f"the jumps of {process} are not those of counting processes")
    facts, renewed = {}, {ito.CLOCK: weights.pop(ito.CLOCK, S.Zero)}
    for driver, weight in weights.items():
        parts = decompose(model, driver, filtration, measure)
        if parts.rate is None:
            raise Refusal(f"the drift of {driver} is not absolutely continuous")
        stem = tm.latex_name(getattr(driver, "name", "H"))
        new = tm.Defined(f"{{{stem}}}^{{{tm.latex_name(measure.name)}}}", parts.martingale)
        is_brownian = processes.correlation(ctx, driver, driver) is not None
        claim = Has(new, "brownian" if is_brownian else "local martingale", filtration, measure)
        facts[new.name] = infer.establish(model, claim, *PROCESSES, *PATHWISE)
        renewed[new] = weight
        renewed[ito.CLOCK] += limits.right_limit(weight, u) * tm.substitute(parts.rate, {TIME: u})
    if ctx.traced(lambda: zero.vanishes(ctx, renewed[ito.CLOCK]))[0]:
        del renewed[ito.CLOCK]
    form = ctx.traced(lambda: _in_differentials(model, ctx, renewed, u))[0]
    return {"dynamics": infer.establish(model, tm.equal(d(process), form), *EQUATIONS), **facts}
