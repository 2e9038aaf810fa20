"""Optimal control: the HJB equation of a controlled model, its optimum, and its verification.

A control is a declared process, with its constraints among the hypotheses. So what is derived of
it holds for every admissible control.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from sympy import Expr, Symbol

from symcalc import terms as tm
from symcalc.algebra import normal as nf
from symcalc.algebra import rational
from symcalc.calculation import presenter
from symcalc.errors import ModelError, Refusal
from symcalc.kernel import infer
from symcalc.kernel.fact import Fact
from symcalc.kernel.rules import Rule
from symcalc.model.model import Model
from symcalc.terms import TIME, F, Filtration, Measure, P, Process, Relation
from theorems.queries import decompose
from theorems.rules.optimality import kuhn_tucker, signed_drift
from theorems.search.background import with_compensators
from theorems.solvers import optima


@dataclass(frozen=True)
class Optimum:
    """The objective is `value` at `point`, and `bound` says that no allowed choice does better.

    `attained` is the first of these, and `allowed` has a fact for each constraint at the point.
    `rule` derives other inequalities from the same optimum.
    """

    point: dict[Expr, Expr]
    value: Expr
    bound: Fact
    attained: Fact
    allowed: tuple[Fact, ...]
    rule: Rule


def optimise(
    model: Model,
    objective: Any,
    controls: Sequence[Expr],
    *,
    subject_to: Sequence[Any] = (),
    minimise: bool = False,
    guess: Sequence[Any] | None = None,
) -> Optimum:
    """The maximum of a term over constants, or over values of processes at `t`.

    The constraints are inequalities with <= or >=, and must follow from the model. A `guess` at the
    best values takes the place of solving the first-order conditions.
    """
    objective, controls = tm.term(objective), tuple(map(tm.term, controls))
    bounds = [tm.statement(x) for x in subject_to]
    if not controls or (guess is not None and len(guess) != len(controls)):
        raise ModelError("an optimum needs some controls, and a guess needs a value for each")
    for control in controls:
        if not control.is_Symbol and not (isinstance(control, tm.Value) and control.time == TIME):
            raise ModelError(f"the control {control} is neither a constant nor a process at t")
        if not tm.unfold(objective).has(control):
            raise ModelError(f"the objective does not depend on the control {control}")
    for bound in bounds:
        if not isinstance(bound, Relation) or bound.ascending.op != "<=":
            raise ModelError(f"the constraint '{bound}' is not an inequality with <= or >=")
    ctx = infer.context(model)
    slacks = tuple(tm.unfold(x.ascending.right - x.ascending.left) for x in bounds)
    proposed = tuple(tm.unfold(tm.term(x)) for x in guess) if guess else None
    gain = tm.unfold(-objective if minimise else objective)
    found = ctx.traced(lambda: optima.maximum(ctx, gain, controls, slacks, proposed))[0]
    point = dict(zip(controls, guess or found.point, strict=True))
    at_best = tm.substitute(objective, point)

    def worked_out() -> Expr:
        return presenter(model)(ctx, rational.cancelled(nf.normal(ctx, tm.unfold(at_best))))

    value, rule = ctx.traced(worked_out)[0], kuhn_tucker(*found)
    return Optimum(
        point,
        value,
        infer.establish(model, Relation(objective, ">=" if minimise else "<=", value), rule),
        infer.establish(model, tm.equal(at_best, value)),
        tuple(infer.establish(model, tm.substitute(x, point)) for x in bounds),
        rule,
    )


@dataclass(frozen=True)
class Bellman:
    """`drift` says that `gain` has the drift `rate` under any control. `best` optimises that rate.

    The HJB equation is that `best.value` vanishes.
    """

    model: Model
    gain: Process
    rate: Expr
    drift: Fact
    best: Optimum

    def equation(self, states: Mapping[Symbol, Process]) -> Relation:
        """The HJB equation, in the symbols that stand for the states."""
        readings = {read(TIME): x for x, X in states.items() for read in (X, X.left)}
        return tm.equal(tm.substitute(self.best.value, readings), 0)

    def verify(self, end: Any, *hypotheses: Any, start: Any = TIME) -> dict[str, Fact]:
        """The verification theorem, where the HJB equation holds from `start` to `end`.

        "bound" compares the mean of the final gain with its value at the start, under any control.
        "attained" says that they are equal if the control follows the optimum.
        """
        model, claim = with_compensators(self.model.assuming(*hypotheses)), self.drift.statement
        field, end = claim.filtration(start), tm.term(end)
        mean, span = (
            tm.E(self.gain(end), field, claim.measure),
            (self.gain, end, field, claim.measure),
        )
        bound = Relation(mean, self.best.bound.statement.op, self.gain(start))
        u = tm.fresh()
        follows = (
            tm.ForAll(u, tm.equal(control.process(u), _before(best, u)), 0, end)
            for control, best in self.best.point.items()
        )
        return {
            "bound": infer.establish(model, bound, signed_drift(*span), self.best.rule),
            "attained": infer.establish(
                model.assuming(*follows), tm.equal(mean, self.gain(start)), signed_drift(*span, "=")
            ),
        }


def _before(value: Expr, time: Symbol) -> Expr:
    """A feedback law reads the state just before the time, so that the control is predictable."""
    return tm.Path(TIME, value).left(time) if tm.is_random(value) else tm.Path(TIME, value)(time)


def hjb(
    model: Model,
    gain: Any,
    controls: Sequence[Process],
    filtration: Filtration = F,
    measure: Measure = P,
    **options: Any,
) -> Bellman:
    """Optimise the drift of a gain: a value function of the states, plus the reward so far.

    `gain` is a process or a function of time, and the `options` are those of `optimise`.
    """
    gain = tm.path(gain)
    for control in controls:
        if not isinstance(control, tm.Named):
            raise ModelError(f"the control {control} is not a declared process")
    parts = decompose(model, gain, filtration, measure)
    if parts.rate is None:
        raise Refusal(f"the drift of {gain} is not absolutely continuous")
    best = optimise(model, parts.rate, [control(TIME) for control in controls], **options)
    return Bellman(model, gain, parts.rate, parts.fact, best)
