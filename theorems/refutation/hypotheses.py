"""Verifying a hypothesis in a concrete model. What is not shown counts as false."""

from __future__ import annotations

from collections.abc import Callable
from functools import lru_cache
from typing import Any

from sympy import Expr, S, Symbol

from symcalc import terms as tm
from symcalc.errors import ModelError
from symcalc.numeric import ALLOWED_SIGNS, REALS, Budget, Exhausted, Undecided, enclose
from symcalc.terms import Property
from theorems.refutation.explicit import equations, ito, trends
from theorems.refutation.explicit.atoms import (
    COIN,
    REVEAL,
    Driver,
    State,
    Wiener,
    is_kinked,
    is_noisy,
    sources,
    spread,
)
from theorems.refutation.explicit.cases import surely
from theorems.refutation.explicit.conditioning import conditional
from theorems.refutation.explicit.expansion import monomials, summed, vanishes
from theorems.refutation.explicit.growth import growth
from theorems.refutation.explicit.order import Order, Piece
from theorems.refutation.explicit.reader import Course, Reader
from theorems.refutation.explicit.world import World, names_in

_STEPS = 500_000
DRIFTS = {
    Property.LOCAL_MARTINGALE: "=",
    Property.MARTINGALE: "=",
    Property.BROWNIAN: "=",
    Property.SUPERMARTINGALE: "<=",
    Property.SUBMARTINGALE: ">=",
}
SLOPES = {Property.INCREASING: ">=", Property.DECREASING: "<="}


def holds(world: World, hypothesis: tm.Statement, budget: Budget) -> bool:
    """Whether a hypothesis is shown to hold. The charge is the same if the answer is remembered."""
    is_global = isinstance(hypothesis, tm.ContinuousMartingales)
    names = world.meanings.keys() if is_global else world.reach(hypothesis) & world.meanings.keys()
    meanings = frozenset((name, world[name]) for name in names)
    horizon = world.horizon if any(isinstance(name, tm.Measure) for name in names) else S.One
    verdict, cost = _verified(hypothesis, meanings, world.times, horizon)
    budget.spend(cost + 50)
    return verdict


@lru_cache(1 << 12)
def _verified(
    hypothesis: tm.Statement, meanings: frozenset, times: tuple[tm.RandomTime, ...], horizon: Expr
) -> tuple[bool, int]:
    budget = Budget(_STEPS)
    reader = Reader(World(dict(meanings), times, horizon), Order(budget), {})
    try:
        verdict = _structure(reader, hypothesis)
        if verdict is None:
            names = reader.world.reach(hypothesis)
            verdict = surely(reader, names, lambda inner: _on_outcome(inner, hypothesis))
    except (Undecided, Exhausted, ModelError, RecursionError):
        verdict = False
    return verdict, _STEPS - budget.left


def _structure(reader: Reader, h: Any) -> bool | None:
    """The hypotheses that are about how the model is built."""
    world = reader.world

    def shown(filtration: tm.Filtration) -> set[Any]:
        times, variables = world.information(filtration)
        return {*times, *variables}

    def is_progressive(filtration: tm.Filtration) -> bool:
        return not world.information(filtration)[1]

    if isinstance(h, tm.Brownian | tm.Poisson):
        return is_progressive(h.filtration)
    if isinstance(h, tm.TrivialStart):
        return h.filtration == tm.TRIVIAL or is_progressive(h.filtration)
    if isinstance(h, tm.Density):
        return world.density(h.measure) is not None
    if isinstance(h, tm.Cox):
        earlier = world.times[: world.times.index(h.time)]
        return shown(h.filtration) | set(world.cox_times(world.reach(h.hazard))) <= set(earlier)
    if isinstance(h, tm.Dynamics):
        equations.floor(reader, h)
        parts = (name for name in names_in(h.increment) if isinstance(name, tm.Variable))
        return not any(is_random(world, x) for x in parts)
    if isinstance(h, tm.Contains):
        return h.smaller == tm.TRIVIAL or shown(h.smaller) <= shown(h.larger)
    if isinstance(h, tm.Immersed):
        inner, outer = world.information(h.smaller), world.information(h.larger)
        reweighted = world.cox_times(world.reach(world.density(h.measure)))
        is_closed = world.is_closed(inner[0]) and set(reweighted) <= set(inner[0])
        return inner == outer or (
            shown(h.smaller) <= shown(h.larger) and not outer[1] and is_closed
        )
    if isinstance(h, tm.StoppingTime):
        return h.time in shown(h.filtration) or not isinstance(world[h.time], tm.Cox)
    if isinstance(h, tm.Avoids):
        is_hidden = is_progressive(h.filtration) and h.time not in world.reach(*shown(h.filtration))
        return isinstance(world[h.time], tm.Cox) and is_hidden
    if isinstance(h, tm.Normal):
        return _is_normal(world, h.variable)
    if isinstance(h, tm.ContinuousMartingales):
        names = world.reach(*(name for name in world.meanings if name not in (COIN, REVEAL)))
        return not shown(h.filtration) and COIN not in names and not world.counters(names)
    return None


def is_random(world: World, term: Expr) -> bool:
    names = world.reach(term)
    return bool(world.cox_times(names)) or any(n == COIN or isinstance(n, Driver) for n in names)


def _is_normal(world: World, term: Expr) -> bool:
    """A constant plus multiples of Brownian values at fixed times."""
    if not is_random(world, term):
        return True
    if isinstance(term, tm.Variable):
        return term != COIN and _is_normal(world, world[term])
    if isinstance(term, tm.Value):
        return isinstance(term.process, Wiener) and not is_random(world, term.time)
    parts = [x for x in term.args if is_random(world, x)] if term.is_Add or term.is_Mul else []
    is_linear = term.is_Add or len(parts) == 1
    return is_linear and all(_is_normal(world, x) for x in parts)


def _on_outcome(reader: Reader, h: Any) -> bool:
    if isinstance(h, tm.Relation):
        return _identically(reader, h)
    if isinstance(h, tm.ForAll):
        limits = map(reader.extended, h.outside)
        return _at_all_times(
            reader, h, lambda r, u: _on_outcome(r.binding(h.variable, u), h.body), *limits
        )
    if isinstance(h, tm.Has):
        return _has(reader, h)
    if isinstance(h, tm.Bounded):
        return spread(reader.value(h.variable), reader.order.spans).is_bounded
    if isinstance(h, tm.Integrable):
        return _is_integrable(reader, reader.value(h.variable), h.measure)
    if isinstance(h, tm.Measurable):
        return _is_zero(reader, reader.value(h.variable - tm.E(h.variable, h.field)))
    if isinstance(h, tm.Independent):
        return _is_independent(reader, h)
    if isinstance(h, tm.FunctionSign):
        parameters, body = reader.world[h.function]
        signs = spread(body, dict.fromkeys(parameters, REALS)).signs
        return signs <= {"positive": {1}, "nonnegative": {0, 1}}.get(h.sign, set())
    return isinstance(h, tm.Integer) and bool(reader.value(h.value).is_Integer)


def _is_zero(reader: Reader, form: Expr) -> bool:
    return vanishes(form, reader.budget)


def _compares(reader: Reader, gap: Expr, op: str) -> bool:
    """Whether `gap op 0` on every outcome."""
    if _is_zero(reader, gap):
        return 0 in ALLOWED_SIGNS[op]
    if op == "=":
        return False
    if (side := reader.order.sign(gap)) is not None:
        return side in ALLOWED_SIGNS[op]
    if spread(gap, reader.order.spans).signs <= ALLOWED_SIGNS[op]:
        return True
    expanded = summed(monomials(gap, is_noisy, reader.budget))
    return spread(expanded, reader.order.spans).signs <= ALLOWED_SIGNS[op]


def _identically(reader: Reader, relation: tm.Relation) -> bool:
    """A relation on a function at its own parameters, such as a PDE, has to hold at all of them."""
    calls = [part for part in tm.subterms(relation) if isinstance(part, tm.Call)]
    pairs = (
        pair
        for call in calls
        for pair in zip(call.function.parameters, call.arguments, strict=True)
    )
    running = [
        x for name, x in pairs if x.is_Symbol and x.name == str(name) and x not in reader.bound
    ]

    def check(inner: Reader, symbols: list[Symbol]) -> bool:
        if not symbols:
            left, right = inner.extended(relation.left), inner.extended(relation.right)
            if left.is_infinite or right.is_infinite:
                return bool(inner.event(left, relation.op, right) == 1)
            return _compares(inner, left - right, relation.op)
        pieces = inner.order.pieces(
            S.Zero, S.Infinity, lambda u: check(inner.binding(symbols[0], u), symbols[1:])
        )
        return check(inner, symbols[1:]) and all(piece.built for piece in pieces)

    return check(reader, list(dict.fromkeys(running)))


def _at_all_times(
    reader: Reader, h: Any, check: Callable[[Reader, Expr], bool], low: Expr, high: Expr
) -> bool:
    """A check on a closed range, at the jumps of the Poisson processes too."""
    if not reader.order.precedes(low, high):
        return True
    counters = reader.world.counters(reader.world.reach(h)) if tm.contains(h, tm.Left) else []

    def build(u: Symbol) -> bool:
        jumping = (reader.jumping(reader.source(counter, u), u) for counter in counters)
        return all(check(each, u) for each in (reader, *jumping))

    pieces = reader.order.pieces(low, high, build) if low != high else []
    ends = [x for x in (low, *(piece.high for piece in pieces)) if not x.is_infinite]
    return all(piece.built for piece in pieces) and all(check(reader, end) for end in ends)


def _is_integrable(reader: Reader, form: Expr, measure: tm.Measure) -> bool:
    """All moments are finite, under a measure too whose density was shown to be a martingale."""
    if not tm.free(form) and not is_noisy(form):
        return enclose(form, 16, reader.budget).is_finite()
    if tm.free(form) or form.has(S.Infinity, S.NegativeInfinity):
        return spread(form, reader.order.spans).is_bounded
    reader.world.density(measure)
    return growth(form, is_noisy, reader.order.spans) is not None


def _is_independent(reader: Reader, h: tm.Independent) -> bool:
    if not is_random(reader.world, h.variable):
        return True
    names = reader.world.reach(h.variable)
    if (
        h.measure != tm.P
        or reader.world.information(h.field.filtration)[1]
        or reader.world.cox_times(names)
    ):
        return False
    time = reader.value(h.field.time)
    form = reader.changed(horizons=(time,)).value(h.variable)
    is_hidden = COIN not in names or not reader.order.precedes(reader.world[REVEAL], time)
    return is_hidden and not form.atoms(State) and all(source.level for source in sources(form))


def _has(reader: Reader, h: tm.Has) -> bool:
    """The property is shown for all time, or up to an end that the outcome fixes."""
    kind, course = Property(h.property), reader.course(h.process)
    end = reader.extended(h.until)

    def always(check: Callable[[Reader, Expr], bool]) -> bool:
        return _at_all_times(reader, h, check, S.Zero, end)

    if kind in (Property.POSITIVE, Property.NONNEGATIVE):
        return always(lambda r, u: _compares(r, course(r, u), ">" if kind == "positive" else ">="))
    if kind == Property.BOUNDED:
        return always(lambda r, u: spread(course(r, u), r.order.spans).is_bounded)
    if not kind.is_pathwise:
        names = reader.world.reach(h.process)

        def is_known(r: Reader, u: Expr) -> bool:
            return _is_zero(
                r, course(r, u) - conditional(r, lambda s: course(s, u), names, h.filtration, u)
            )

        if not always(is_known):
            return False
    if kind == Property.ADAPTED:
        return True
    if kind == Property.BROWNIAN and not _is_zero(reader, course(reader, S.Zero)):
        return False
    pieces = reader.order.pieces(S.Zero, end, lambda u: _moves_well(reader, h, course, u))
    return all(piece.built[0] and _ends_well(reader, h, course, piece) for piece in pieces)


def _moves_well(reader: Reader, h: tm.Has, course: Course, u: Symbol) -> tuple[bool, Expr]:
    """Whether the property holds between the fixed and the Cox times of jump; and the level."""
    kind, moves = Property(h.property), ito.motion(reader, course, u)
    level = moves.levels[0]
    spread(level, reader.order.spans)  # raises unless the process is defined
    still = [*moves.jumps.values()] if kind in ("continuous", "predictable", "brownian") else []
    if kind in (Property.INCREASING, Property.DECREASING, Property.FINITE_VARIATION):
        still += moves.diffusions.values()
    if kind == Property.BROWNIAN:
        still.append(moves.covariance(moves) - 1)
    verdict = not is_kinked(level) and all(_is_zero(reader, part) for part in still)
    if kind in SLOPES:
        op = SLOPES[kind]
        verdict = verdict and all(
            _compares(reader, x, op) for x in (moves.drift, *moves.jumps.values())
        )
    if kind in DRIFTS and verdict:
        drift = trends.trend(reader, h.process, h.filtration, h.measure, u)
        verdict = _compares(reader, drift, DRIFTS[kind])
        if kind != Property.LOCAL_MARTINGALE:
            growth(level, is_noisy, reader.order.spans)  # raises unless all moments are finite
    return verdict, level


def _ends_well(reader: Reader, h: tm.Has, course: Course, piece: Piece) -> bool:
    kind, jump = Property(h.property), ito.closing_jump(reader, course, piece, piece.built[1])
    if jump == 0:
        return True
    if kind in SLOPES:
        return _compares(reader, jump, SLOPES[kind])
    if kind == Property.PREDICTABLE:
        return not is_random(reader.world, h.process)
    if kind in DRIFTS:
        is_compensated = piece.high in map(reader.outcome.get, reader.world.times)
        return kind != Property.BROWNIAN and (
            is_compensated or _compares(reader, jump, DRIFTS[kind])
        )
    return kind != Property.CONTINUOUS
