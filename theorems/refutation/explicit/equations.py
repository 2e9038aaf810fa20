"""Solutions of stochastic differential equations: a formula if linear, else a state that exists."""

from __future__ import annotations

from contextlib import suppress
from functools import lru_cache
from itertools import pairwise
from typing import TYPE_CHECKING

from sympy import Add, Expr, Rational, S, Symbol

from symcalc import terms as tm
from symcalc.numeric import REALS, Budget, Span, Undecided
from theorems.refutation.explicit import ito
from theorems.refutation.explicit.atoms import COIN, State, spread
from theorems.refutation.explicit.derivatives import Slope
from theorems.refutation.explicit.expansion import affine, monomials
from theorems.refutation.explicit.order import Order
from theorems.refutation.explicit.world import World, names_in, start_of

if TYPE_CHECKING:
    from theorems.refutation.explicit.reader import Reader

_STEPS = 200_000
Powers = dict[Rational, Expr]


def solution(reader: Reader, dynamics: tm.Dynamics, time: Expr) -> Expr:
    process, world = dynamics.process, reader.world
    if reader.order.sign(time) == 0:
        return world[start_of(process)]
    formula = _formula(world, dynamics)
    if formula is not None:
        return reader.course(formula)(reader, time)
    if any(not reader.order.precedes(time, horizon) for horizon in reader.horizons):
        raise Undecided("the law of a diffusion is not known")
    return State(process, time, floor(reader, dynamics))


def _formula(world: World, dynamics: tm.Dynamics) -> tm.Process | None:
    key = "formula", dynamics.process
    if key not in world.notes:
        others = names_in(dynamics.increment) - {dynamics.process}
        if dynamics.process in world.reach(*others):
            raise Undecided("two equations depend on each other")
        functions = frozenset((f, world[f]) for f in others if isinstance(f, tm.Function))
        world.notes[key] = _linear(dynamics, functions, _may_jump(world, dynamics))
    return world.notes[key]


def _may_jump(world: World, dynamics: tm.Dynamics) -> bool:
    """Whether an integrand reads the solution itself, not its left limit, against a jump."""
    for part in Add.make_args(dynamics.increment(tm.TIME)):
        if isinstance(part, tm.Integral) and dynamics.process(part.variable) in tm.subterms(
            part.body
        ):
            names = world.reach(part.integrator)
            if world.counters(names) or world.cox_times(names) or COIN in names:
                return True
            if tm.contains(part.integrator, tm.Indicator):
                return True
    return False


@lru_cache(256)
def _linear(dynamics: tm.Dynamics, functions: frozenset, may_jump: bool) -> tm.Process | None:
    """Variation of constants for dX = X_- dY + dH."""
    if may_jump:
        raise Undecided("an equation is implicit at its jumps")
    process, time, x = dynamics.process, tm.fresh("t"), tm.fresh("x")
    calls = {f: tm.abbreviation(f.name, tuple(xs), body) for f, (xs, body) in functions}
    slopes, rests = [], []
    for part in Add.make_args(dynamics.increment(time)):
        if not (isinstance(part, tm.Integral) and part.outside == (0, time)):
            raise Undecided("an equation is not a sum of integrals")
        u, body, integrator = part.open()
        body = tm.substitute(
            body, {process(u): x, process.left(u): x, process(0): start_of(process)}
        )
        body = tm.unfold(tm.substitute(body, calls))
        if process in names_in(body) | names_in(integrator) or time in tm.free(body):
            raise Undecided("an equation depends on the past of its solution")
        if (line := affine(body, x, Budget(_STEPS))) is None:
            return None
        slopes += [tm.Integral(u, line[0], integrator, 0, time)] if line[0] != 0 else []
        rests += [(u, line[1], integrator)] if line[1] != 0 else []
    growth = tm.Path(time, Add(*slopes))
    factor = tm.Exponential(growth)
    inside = [start_of(process)]
    for u, body, integrator in rests:
        inside.append(tm.Integral(u, body / factor(u), integrator, 0, time))
        if integrator != u and any(not slope.is_lebesgue for slope in slopes):
            bracket = tm.ContinuousCovariation(tm.Path(u, integrator), growth)
            inside.append(-tm.Integral(u, body / factor(u), bracket(u), 0, time))
    return tm.Path(time, factor(time) * Add(*inside))


def floor(reader: Reader, dynamics: tm.Dynamics) -> str:
    """What is known of the sign of a solution. Raises unless it exists uniquely for all time."""
    process, world = dynamics.process, reader.world
    if _formula(world, dynamics) is not None:
        return "real"
    key = "floor", process
    if key not in world.notes:
        world.notes[key] = "real"
        try:
            world.notes[key] = _existence(type(reader)(world, Order(reader.budget), {}), process)
        except BaseException:
            del world.notes[key]
            raise
    return world.notes[key]


def _existence(reader: Reader, process: tm.Named) -> str:
    x = tm.fresh("x")
    names = reader.world.reach(process)
    if reader.world.counters(names):
        raise Undecided("a nonlinear equation has jumps")

    def build(u: Symbol) -> list[Expr]:
        state = State(process, u, "real")
        moves = ito.of_state(reader, state)
        parts = [moves.drift, *moves.loadings.values()]
        return [tm.substitute(part, {state: x}) for part in parts]

    piece, *later = reader.order.pieces(S.Zero, S.Infinity, build)
    if later:
        raise Undecided("a nonlinear equation changes its form")
    known = {**reader.order.spans, x: REALS}
    with suppress(Undecided):
        for part in piece.built:
            spread(Slope(x, reader.budget)(part), known)  # raises unless locally Lipschitz
        if all(_degree(part, x, known) <= 1 for part in piece.built):
            return "real"
    drift, *loadings = piece.built
    variance = Add(*(loading**2 for loading in loadings))
    start = reader.world[start_of(process)]
    if _is_confined(x, drift, variance, start):
        return "real"
    return _by_powers(reader, _powers(reader, drift, x), _powers(reader, variance, x), start)


def _degree(term: Expr, x: Symbol, known: dict[Symbol, Span]) -> Expr:
    """A power of 1 + |x| that bounds a term, up to a locally bounded factor."""
    if spread(term, known).is_bounded or x not in tm.free(term):
        return S.Zero
    if term.is_Add or term.is_Mul:
        return (max if term.is_Add else sum)(_degree(part, x, known) for part in term.args)
    if term.is_Pow and term.exp.is_Rational and term.exp > 0:
        return term.exp * _degree(term.base, x, known)
    return S.One if term == x else S.Infinity


def _is_confined(x: Symbol, drift: Expr, variance: Expr, start: Expr) -> bool:
    """Whether polynomials keep a solution between two zeros of its variance, as Jacobi's do."""
    polynomials = [part.as_poly(x) for part in (drift, variance)]
    if not start.is_Rational or any(
        p is None or not (p.domain.is_ZZ or p.domain.is_QQ) for p in polynomials
    ):
        return False
    pull, size = polynomials
    roots = [] if size.is_zero else sorted(size.ground_roots())
    return any(
        low < start < high
        and size.count_roots(low, high) == 2
        and size(start) > 0
        and pull(low) >= 0 >= pull(high)
        for low, high in pairwise(roots)
    )


def _powers(reader: Reader, term: Expr, x: Symbol) -> Powers:
    found = {}
    for (factor, exponent), scale in monomials(
        term, lambda p: x in tm.free(p), reader.budget
    ).items():
        base, power = (x, S.Zero) if factor == 1 else factor.as_base_exp()
        if exponent != 0 or base != x or not power.is_Rational or not scale.is_number:
            raise Undecided("an equation is not shown to have a solution for all time")
        found[power] = scale
    return found


def _by_powers(reader: Reader, drift: Powers, variance: Powers, start: Expr) -> str:
    """Khasminskii's test with log|x| for a drift and a variance that are sums of powers of x.

    A square-root diffusion that may reach zero is covered by Yamada and Watanabe.
    """
    sign = reader.order.sign
    rates = {power - 1: drift[power] for power in drift}
    for power, scale in variance.items():
        rates[power - 2] = rates.get(power - 2, S.Zero) - scale / 2
    rates = {power: scale for power, scale in rates.items() if sign(scale)}
    top, bottom = max(rates, default=0), min(rates, default=0)
    if top <= 0 or sign(rates[top]) == -1:
        if sign(start) == 1 and (bottom >= 0 or sign(rates[bottom]) == 1):
            return "positive"
        is_tame = all(p == 0 or p >= 1 for p in drift) and all(p >= 1 for p in variance)
        if is_tame and sign(start) != -1 and sign(drift.get(S.Zero, S.Zero)) != -1:
            return "nonnegative"
        is_polynomial = all(p.is_Integer and p >= 0 for p in (*drift, *variance))
        if is_polynomial and all(p % 2 == 0 for p in (top, *variance)):
            return "real"
    raise Undecided("an equation is not shown to have a solution for all time")
