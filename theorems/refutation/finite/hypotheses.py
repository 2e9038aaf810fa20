"""The hypotheses that a finite space has to satisfy in order to stand for a model.

A Brownian motion, a Poisson process, the barrier of a Cox time and the solution of a linear SDE
that they drive can be added to a finite space on an independent factor, which every declared
filtration observes. That changes the truth of no statement that does not mention them, bar those
that `_feels_factor` names. So their declarations give way to the conditions for their existence.
Any other statement that mentions them stays, and is then unknown.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import combinations

from sympy import Add, Basic, Matrix, S, expand_mul

from symcalc import terms as tm
from theorems.refutation.finite.equations import linear_terms

_DECLARED = tm.Named, tm.Variable, tm.RandomTime, tm.Function, tm.Measure, tm.Filtration
_MOST_CORRELATED = 6


@lru_cache(1 << 12)
def names(term: Basic) -> tuple[Basic, ...]:
    """The symbols and declared objects that a term mentions, in order of appearance."""
    found = (x for x in tm.subterms(term) if type(x) in _DECLARED or x in tm.free(term))
    return tuple(name for name in dict.fromkeys(found) if name != tm.TRIVIAL)


def required(hypotheses: Sequence[tm.Statement]) -> tuple[list[tm.Statement], list[Basic]] | None:
    """What a finite space must satisfy and the names left to the other factor, if that is sound."""
    drivers = [x for h in hypotheses if isinstance(h, tm.Brownian) for x in h.processes]
    drivers += [h.process for h in hypotheses if isinstance(h, tm.Poisson)]
    aside = drivers + [h.time for h in hypotheses if isinstance(h, tm.Cox)]
    driven = [h for h in hypotheses if isinstance(h, tm.Dynamics) and {*names(h)} & {*drivers}]
    aside += [h.process for h in driven]
    starts = {h.process(0): tm.real(f"{h.process}(0)") for h in driven}
    kept: list[tm.Statement] = []
    for hypothesis in hypotheses:
        if hypothesis in driven:
            kept += _solvable(hypothesis, drivers)
        elif isinstance(hypothesis, tm.Brownian | tm.Poisson | tm.Cox):
            kept += _existence(hypothesis)
        elif drivers and _feels_factor(hypothesis):
            return None
        else:
            kept += _both_readings(tm.substitute(hypothesis, starts) if starts else hypothesis)
    if len(set(aside)) < len(aside) or any(name in aside for h in kept for name in names(h)):
        return None
    return list(dict.fromkeys(kept)), aside


def _feels_factor(hypothesis: tm.Statement) -> bool:
    if isinstance(hypothesis, tm.Contains | tm.Immersed):
        return not _is_declared(hypothesis.larger)
    if isinstance(hypothesis, tm.ForAll):
        return _feels_factor(hypothesis.body)
    return isinstance(hypothesis, tm.ContinuousMartingales)


def _is_declared(filtration: tm.Filtration) -> bool:
    return bool(getattr(filtration, "base", filtration) != tm.TRIVIAL)


def _existence(hypothesis: tm.Statement) -> Iterator[tm.Statement]:
    if isinstance(hypothesis, tm.Cox):
        for each in "cadlag", "increasing", "adapted":
            yield tm.Has(hypothesis.hazard, each, hypothesis.filtration)
        yield tm.equal(hypothesis.hazard(0), 0)
    elif isinstance(hypothesis, tm.Poisson) and _is_declared(hypothesis.filtration):
        yield tm.Has(hypothesis.intensity, "nonnegative")
        yield tm.Has(hypothesis.intensity, "locally bounded")
    elif isinstance(hypothesis, tm.Brownian) and _is_declared(hypothesis.filtration):
        matrix = Matrix(hypothesis.correlations)
        tied = [k for k in range(matrix.rows) if sum(x != 0 for x in matrix.row(k)) > 1]
        if len(tied) > _MOST_CORRELATED:
            yield hypothesis
            return
        for size in range(2, len(tied) + 1):
            for rows in map(list, combinations(tied, size)):
                yield tm.Relation(matrix.extract(rows, rows).det(method="laplace"), ">=", 0)
    else:
        yield hypothesis


def _solvable(dynamics: tm.Dynamics, drivers: Sequence[Basic]) -> Iterator[tm.Statement]:
    """A linear SDE with locally bounded predictable coefficients has exactly one solution."""
    terms = linear_terms(dynamics)
    if terms is None or not _is_declared(dynamics.filtration):
        yield dynamics
        return
    for u, a, b, integrator in terms:
        for summand in Add.make_args(expand_mul(integrator)):
            scale, driver = summand.as_independent(u, as_Add=False)
            if driver != u and driver not in [tm.Value(x, u) for x in drivers]:
                yield dynamics
            for coefficient in a * scale, b * scale:
                if not coefficient.is_Rational:
                    yield tm.Has(tm.Path(u, coefficient), "locally bounded")
                    yield tm.Has(tm.Path(u, coefficient), "predictable", dynamics.filtration)


def _both_readings(hypothesis: tm.Statement) -> Iterator[tm.Statement]:
    """A relation that mentions `t` through a process may be meant for all times."""
    yield hypothesis
    if isinstance(hypothesis, tm.Relation):
        nodes = tm.subterms(hypothesis)
        times = [x.time for x in nodes if isinstance(x, tm.Evaluation | tm.Differential)]
        if any(tm.TIME in tm.free(time) for time in times):
            yield tm.ForAll(tm.TIME, hypothesis, 0, S.Infinity)
