"""Writing the differential of an integrator in terms of what drives it."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable
from typing import Any

from sympy import Add, Expr, Min, Mul, S, Symbol

from codegen.simulation.laws import NotSimulable
from symcalc import terms as tm

Increments = dict[Expr, Expr]


def increments(y: Expr, u: Symbol, dynamics: Callable[[Any], tm.Process | None]) -> Increments:
    """The integrand of each driver in dy, as time `u` runs.

    A driver is `u`, a random time (its one jump), or a term that is not taken apart, such as a
    Brownian motion or a Poisson process at `u`. `dynamics` gives the increment of an SDE.
    """

    def scaled(factor: Expr, part: Expr) -> Increments:
        return {driver: factor * c for driver, c in increments(part, u, dynamics).items()}

    if u not in tm.free(y):
        return {}
    if y == u or not (tm.is_random(y) or tm.contains(y, tm.Indicator)):
        return {u: y.diff(u)}
    if isinstance(y, Add):
        total: Increments = defaultdict(lambda: S.Zero)
        for summand in y.args:
            for driver, integrand in scaled(S.One, summand).items():
                total[driver] += integrand
        return dict(total)
    if isinstance(y, Mul) and len(moving := [x for x in y.args if u in tm.free(x)]) == 1:
        return scaled(Mul(*(x for x in y.args if x not in moving)), moving[0])
    if isinstance(y, tm.Indicator):
        event = y.event.ascending
        for time, other, sign in (event.left, event.right, 1), (event.right, event.left, -1):
            if isinstance(time, tm.RandomTime) and other == u and event.op in ("<", "<="):
                return {time: S(sign)}
    if isinstance(y, tm.Value) and y.time == u:
        if isinstance(y.process, tm.Exponential):
            return scaled(y.process.left(u), y.process.driver(u))
        if (increment := dynamics(y.process)) is not None:
            return scaled(S.One, increment(u))
    if isinstance(y, tm.Integral) and y.upper == u:
        _, body, integrator = y.open()
        if u not in tm.free(body) | tm.free(integrator) | tm.free(y.lower):
            _, body, integrator = y.open(u)
            return scaled(body * (1 if y.lower == 0 else tm.indicator(y.lower < u)), integrator)
    for stop in (x for x in tm.subterms(y) if isinstance(x, Min) and u in x.args):
        if u not in tm.free(tm.substitute(y, {stop: tm.fresh()})):
            running = tm.indicator(*(tm.Relation(u, "<=", x) for x in stop.args if x != u))
            return scaled(running, tm.substitute(y, {stop: u}))
    return {y: S.One}


def separated(body: Expr, u: Symbol) -> dict[Expr, Expr]:
    """`body` as a sum of products: a factor without `u`, and one with no other free symbol."""
    if tm.free(body) <= {u}:
        return {S.One: body}
    hidden = {x: tm.fresh() for x in tm.subterms(body) if isinstance(x, tm.Node)}
    shown = {symbol: x for x, symbol in hidden.items()}
    parts: dict[Expr, Expr] = defaultdict(lambda: S.Zero)
    for product in Add.make_args(body.xreplace(hidden).expand()):
        factors = [x.xreplace(shown) for x in Mul.make_args(product)]
        inside = Mul(*(x for x in factors if u in tm.free(x)))
        if not tm.free(inside) <= {u}:
            raise NotSimulable("a random integrand depends on a limit of its integral inseparably")
        parts[Mul(*(x for x in factors if u not in tm.free(x)))] += inside
    return dict(parts)


def left_limit(value: Expr, u: Symbol) -> Expr:
    """The limit from the left in `u` of an expression in processes and indicators."""
    if u not in tm.free(value):
        return value
    if isinstance(value, tm.Value):
        if value.time == u:
            return value.process.left(u)
        if isinstance(value.time, Min) and u in value.time.args:
            running = tm.indicator(*(tm.Relation(u, "<=", x) for x in value.time.args if x != u))
            return running * value.process.left(u) + (1 - running) * value
    if isinstance(value, tm.Indicator):
        event = value.event.ascending
        if u in (event.left, event.right) and event.op in ("<", "<="):
            return tm.Indicator(
                tm.Relation(event.left, "<=" if event.left == u else "<", event.right)
            )
    return tm.map_parts(value, lambda part: left_limit(part, u))
