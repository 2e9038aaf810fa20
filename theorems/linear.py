"""Solving linear stochastic differential equations. The kernel checks each solution."""

from __future__ import annotations

from contextlib import suppress
from typing import Any

from sympy import Add, Expr, Mul, S, Symbol, exp, log

from symcalc import terms as tm
from symcalc.algebra import normal as nf
from symcalc.algebra import order, zero
from symcalc.algebra.tidy import tidy
from symcalc.calculus import counting, ito
from symcalc.errors import Refusal
from symcalc.kernel import infer
from symcalc.kernel.fact import Fact
from symcalc.model import paths, processes
from symcalc.model.context import Context
from symcalc.model.model import Model
from symcalc.terms import Integral, Process, Property
from theorems.rules.differentials import expand_differential, unique_solution


def solve(model: Model, process: Process, *facts: Fact) -> Fact:
    """The solution of dX = X_- dY + dZ, where Y and Z do not involve X, at all times."""
    ctx = infer.context(model, expand_differential, *facts)
    along, u = ctx.bind()
    value = ctx.traced(lambda: _solution(along, tm.unfold(process), u))[0]
    claim = tm.always(lambda t: tm.equal(process(t), tm.substitute(value, {u: t})))
    return infer.establish(model, claim, unique_solution, *facts)


def solutions_in(model: Model, node: Any) -> list[Fact]:
    """The solutions of the linear equations that a term or a statement involves."""
    dynamics = {x.process: x.increment for x in model.stated(tm.Dynamics)}
    queue = [tm.unfold(node), *(tm.unfold(x.process) for x in model.stated(tm.Density))]
    queue += [tm.unfold(x.hazard) for x in model.stated(tm.Cox)]
    wanted: dict[Process, None] = {}
    for whole in queue:
        for part in tm.subterms(whole):
            if (part in dynamics or isinstance(part, tm.Exponential)) and part not in wanted:
                wanted[part] = None
                queue.append(tm.unfold(dynamics.get(part, S.Zero)))
    facts: list[Fact] = []
    for process in [x for x in dynamics if x in wanted] + [x for x in wanted if x not in dynamics]:
        with suppress(Refusal):
            facts.append(solve(model, process, *facts))
    return facts


def _solution(ctx: Context, process: Process, u: Symbol) -> Expr:
    if processes.increment(ctx, process) is None:
        raise Refusal(f"{process} is not defined by an equation")
    integrands, rest = counting.pieces(ctx, ito.change(ctx, process(u), u))
    x, slopes, sources = tm.fresh(), {}, {}
    for driver, integrand in integrands.items():
        body = zero.replaced(zero.replaced(integrand, process(u), x), process.left(u), x)
        slopes[driver], sources[driver] = body.diff(x), tm.substitute(body, {x: 0})
        if rest != 0 or slopes[driver].has(x, process) or sources[driver].has(process):
            raise Refusal(f"the equation of {process} is not linear in it")
    diffuse = [y for y in integrands if paths.path_is(ctx, y(u), u, Property.CONTINUOUS)]
    growth = _exponential(ctx, slopes, diffuse, u)
    added = [
        Integral(u, sources[y] / growth, y(u), 0, u)
        if y in diffuse
        else Integral(u, sources[y] / (1 + slopes[y]) / tm.Path(u, growth).left(u), y(u), 0, u)
        for y in integrands
        if sources[y] != 0
    ]
    cross = ito.covariation(ctx, _only(slopes, diffuse), _only(sources, diffuse), u)
    added += [Integral(u, -weight / growth, y(u), 0, u) for y, weight in cross.items()]
    return tidy(nf.normal(ctx, growth * (process(0) + Add(*added))))


def _only(weights: dict[Process, Expr], drivers: list[Process]) -> dict[Process, Expr]:
    return {y: weights[y] for y in drivers if weights[y] != 0}


def _exponential(
    ctx: Context, slopes: dict[Process, Expr], diffuse: list[Process], u: Symbol
) -> Expr:
    """The Doleans exponential of the sum of integrals of the slopes."""
    noise = _only(slopes, diffuse)
    exponent = [Integral(u, slope, y(u), 0, u) for y, slope in noise.items()]
    variance = ito.covariation(ctx, noise, noise, u)
    exponent += [Integral(u, -weight / 2, y(u), 0, u) for y, weight in variance.items()]
    factors = []
    for y, slope in slopes.items():
        if y in diffuse or slope == 0:
            continue
        if isinstance(y(u), tm.Indicator):
            factors.append(1 + Integral(u, slope, y(u), 0, u))
        elif processes.poisson(ctx, y) and order.positive(ctx, 1 + slope):
            exponent.append(Integral(u, log(1 + slope), y(u), 0, u))
        else:
            raise Refusal(needs=ctx.quantify(tm.Relation(slope, ">", -1)))
    return exp(Add(*exponent)) * Mul(*factors)
