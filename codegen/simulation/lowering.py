"""From terms and hypotheses to laws: every random integral becomes a process of its own."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np
import sympy
from sympy import Add, Expr, Max, Min, Pow, S, Symbol

from codegen.simulation.barriers import covariance
from codegen.simulation.increments import Increments, increments, left_limit, separated
from codegen.simulation.inputs import Setting
from codegen.simulation.joint import drawn
from codegen.simulation.laws import (
    NODE,
    NOW,
    Compound,
    Counter,
    CoxTime,
    Equation,
    LastVisit,
    Law,
    Motion,
    NotSimulable,
    Passage,
    Source,
    has_jumps,
    sources,
)
from symcalc import terms as tm

_MOST_SUMMANDS = 5000
_DECLARES_ONE = (tm.Poisson, tm.Levy, tm.Ruin, tm.Dynamics, tm.Cox, tm.Hitting, tm.LastPassage)


class Lowering:
    """Collects the `laws` of all that the lowered terms read. Terms have their inputs put in."""

    def __init__(self, setting: Setting) -> None:
        self.setting = setting
        self.laws: dict[Source, Law] = {}
        self._begun: set[Source] = set()
        self._integrals: dict[Any, Source] = {}

    def lower(self, term: Any) -> Any:
        """The term in plain functions of named processes and random times."""
        if isinstance(term, tm.Evaluation):
            return self._evaluation(term)
        if isinstance(term, tm.RandomTime):
            return self._require(term)
        if isinstance(term, tm.Integral):
            return self._integral(term)
        if isinstance(term, tm.Sum):
            return self.lower(written_out(term))
        if isinstance(term, tm.LevyIntegral):
            (y, body), (density, *ends) = term.open(), self._density(term.against)
            return self.lower(tm.Integral(y, body * density(y), y, *ends))
        if isinstance(term, tm.LastZero):
            return self._track(term, lambda _: self._last_visit(term), tm.RandomTime)
        if isinstance(term, tm.Frozen):
            u, body = term.open()
            return tm.substitute(self.lower(body), {u: self.lower(term.point)})
        if isinstance(term, tm.Derivative) and not tm.is_random(term.body):
            u, body = term.open()
            return self.lower(tm.substitute(body.diff(u), {u: term.point}))
        if isinstance(term, tm.Expectation):
            if tm.is_random(term.body):
                raise NotSimulable(f"{term} would need a simulation inside each path")
            return self.lower(term.body)
        if isinstance(term, tm.Variable):
            raise NotSimulable(f"the declarations give no law for the variable {term}")
        if isinstance(term, tm.Node) and not isinstance(term, tm.Indicator | tm.Barrier):
            raise NotSimulable(f"{term} has no value on a simulated path")
        return tm.map_parts(term, self.lower)

    def _jumps(self, lowered: Expr) -> bool:
        """Whether a path of the expression may be discontinuous."""
        jumping = (has_jumps(self.laws.get(x)) for x in sources(lowered))
        return any(jumping) or tm.contains(lowered, tm.Indicator)

    def _evaluation(self, term: tm.Evaluation) -> Expr:
        process, time = term.process, self.lower(term.time)
        if isinstance(process, tm.Named):
            if (meaning := self._definition(process)) is not None:
                return self.lower(term.func(meaning, term.time))
            process = self._require(process)
        elif isinstance(process, tm.Exponential):
            own = term.process
            process = self._track(own, lambda name: self._solution(name, own(NOW), S.One))
        elif not isinstance(process, tm.Path):
            raise NotSimulable(f"{process} is not generated path by path")
        if not isinstance(process, tm.Path):
            return term.func(process, time)
        u, body = process.open()
        value = self.lower(body)
        return tm.substitute(
            left_limit(value, u) if isinstance(term, tm.Left) else value, {u: time}
        )

    def _definition(self, process: tm.Named) -> tm.Process | None:
        """What a hypothesis says that a process without a law equals at all times."""
        if self._declaration(process) is None:
            for stated in self.setting.model.stated(tm.ForAll):
                u, body = stated.open()
                equation = isinstance(body, tm.Relation) and body.op == "=" and stated.lower == 0
                if equation and body.left == process(u) and not tm.unfold(body.right).has(process):
                    return self.setting.fix(tm.Path(u, body.right))
        return None

    def _declaration(self, source: Source) -> Any:
        for stated in self.setting.model.hypotheses:
            if isinstance(stated, tm.Brownian) and source in stated.processes:
                return stated
            if isinstance(stated, _DECLARES_ONE) and stated.args[0] == source:
                return stated
        return None

    def _require(self, source: Any) -> Any:
        if source not in self._begun:
            self._begun.add(source)
            self.laws[source] = self._law(source)
        return source

    def _law(self, source: Source) -> Law:
        stated, fix = self._declaration(source), self.setting.fix
        if isinstance(stated, tm.Brownian):
            return _motion(source, stated.processes, fix(stated.correlations))
        if isinstance(stated, tm.Poisson):
            return Counter(self.lower(fix(stated.intensity)(NOW)))
        if isinstance(stated, tm.Levy):
            density, lower, upper = self._density(stated.against)
            return Compound(self.lower(density(NODE)), float(lower), float(upper))
        if isinstance(stated, tm.Ruin):
            return Passage(self.lower(fix(stated.surplus)(NODE)), strict=True)
        if isinstance(stated, tm.Dynamics):
            return self._solution(source, source(NOW), self.lower(self.setting.start(source)))
        if isinstance(stated, tm.Cox):
            return CoxTime(tm.substitute(self.lower(fix(stated.hazard)(NOW)), {NOW: NODE}))
        if isinstance(stated, tm.Hitting):
            return Passage(self.lower(fix(tm.path(stated.gap))(NODE)))
        if isinstance(stated, tm.LastPassage):
            return self._last_visit(fix(stated.value))
        if not isinstance(source, tm.RandomTime):
            raise NotSimulable(f"the declarations give no dynamics for the process {source}")
        if (law := drawn(self.setting, source)) is None:
            raise NotSimulable(f"the declarations give no law for the random time {source}")
        for _, earlier in law.given:
            self._require(earlier)
        return replace(law, survival=self.lower(law.survival))

    def _density(self, measure: tm.LevyMeasure) -> tuple[tm.Process, Expr, Expr]:
        """The density of a Levy measure, and the ends of its range."""
        model = self.setting.model
        ranges = {x.against: (x.lower, x.upper) for x in model.stated(tm.Levy)}
        for stated in model.stated(tm.LevyDensity):
            if stated.against == measure:
                density, lower, upper = map(self.setting.fix, (stated.density, *ranges[measure]))
                return density, lower, upper
        raise NotSimulable(f"the declarations give no density for the Levy measure {measure}")

    def _last_visit(self, term: tm.LastZero) -> LastVisit:
        distance = self.lower(term.open(NODE)[1])
        if self._jumps(distance):
            raise NotSimulable(f"the path in {term} may jump")
        return LastVisit(distance, float(term.horizon))

    def _increments(self, integrator: Expr, u: Symbol) -> Increments:
        def dynamics(process: Any) -> tm.Process | None:
            stated = self._declaration(process)
            if isinstance(stated, tm.Dynamics):
                return self.setting.fix(stated.increment)
            return self._definition(process) if isinstance(process, tm.Named) else None

        return increments(integrator, u, dynamics)

    def _track(self, key: Any, law: Any, kind: type = tm.Named) -> Any:
        """The name that stands for an integral or a time; `law` is called with it at first."""
        if key not in self._integrals:
            name = self._integrals[key] = kind(f"#{len(self._integrals)}")
            self._begun.add(name)
            self.laws[name] = law(name)
        return self._integrals[key]

    def _integral(self, term: tm.Integral) -> Expr:
        u, body, integrator = term.open()
        lower, upper = self.lower(term.lower), self.lower(term.upper)
        total = S.Zero
        for driver, rate in self._increments(integrator, u).items():
            integrand = self.lower(body * rate)
            if isinstance(driver, tm.RandomTime):
                time = self._require(driver)
                came = [tm.indicator(tm.Relation(time, "<=", x)) for x in (upper, lower)]
                total += (came[0] - came[1]) * tm.substitute(integrand, {u: time})
            elif driver == u and not tm.is_random(integrand):
                constant = u not in tm.free(integrand)
                whole = tm.Integral(u, integrand, u, lower, upper)
                total += integrand * (upper - lower) if constant else whole
            else:
                if lower.is_number and upper.is_number and 0 < lower <= upper:
                    integrand *= tm.indicator(lower < u)  # it may be undefined before
                for factor, kernel in separated(integrand, u).items():
                    track = self._running(tm.substitute(sympy.Tuple(driver, kernel), {u: NOW}))
                    total += factor * (track(upper) - track(lower))
        return total

    def _running(self, pair: sympy.Tuple) -> tm.Named:
        return self._track(pair, lambda name: self._equation(S.Zero, {pair[0]: pair[1]}))

    def _equation(self, start: Expr, parts: Increments) -> Equation:
        """The law of a sum of integrals whose integrands are lowered and written in `NOW`."""
        drift, noises, jumps = S.Zero, [], []
        for driver, integrand in parts.items():
            integrand = _at_nodes(integrand)
            smooth = integrand.replace(tm.Left, tm.Value)
            if driver == NOW:
                drift = smooth
                continue
            driver = tm.substitute(self.lower(driver), {NOW: NODE})
            if isinstance(driver, tm.RandomTime):
                jumps.append((driver, integrand))
            elif not self._jumps(driver):
                noises.append((driver, smooth))
            elif isinstance(driver, tm.Value) and isinstance(
                self.laws.get(driver.process), Counter | Compound
            ):
                jumps.append((driver.process, integrand))
            else:
                raise NotSimulable("an integrator with jumps is not a sum of declared processes")
        return Equation(start, drift, tuple(noises), tuple(jumps))

    def _solution(self, name: tm.Named, value: Expr, start: Expr) -> Equation:
        """The law of an SDE: in logarithms if it is linear, truncated if it has a root."""
        parts = {driver: self.lower(c) for driver, c in self._increments(value, NOW).items()}
        x = tm.fresh()
        own = {name(NOW): x, name.left(NOW): x}
        relative = {k: sympy.factor_terms(tm.substitute(c, own)) / x for k, c in parts.items()}
        if not any(x in tm.free(c) for c in relative.values()):
            law = self._equation(start, relative)
            loadings: Any = {getattr(driver, "process", None): c for driver, c in law.noises}
            if all(isinstance(self.laws.get(motion), Motion) for motion in loadings):
                return replace(law, variance=covariance(self.laws, loadings, loadings))
        roots = [y for c in parts.values() for y in tm.subterms(c) if _is_root(y)]
        clipped = {y: Pow(Max(y.base, 0), y.exp) for y in roots}
        law = self._equation(start, {k: tm.substitute(c, clipped) for k, c in parts.items()})
        bases = (tm.substitute(y.base, own) for y in roots)
        return replace(law, truncated=any(x in sympy.Mul.make_args(base) for base in bases))


def written_out(term: tm.Sum) -> Expr:
    """A sum between fixed limits, term by term."""
    if not (term.lower.is_Integer and term.upper.is_Integer):
        raise NotSimulable(f"the limits of {term} are not fixed whole numbers")
    if term.upper - term.lower >= _MOST_SUMMANDS:
        raise NotSimulable(f"a sum has more than {_MOST_SUMMANDS} terms")
    return Add(*(term.open(k)[1] for k in range(term.lower, term.upper + 1)))


def _is_root(term: Any) -> bool:
    fractional = isinstance(term, Pow) and term.exp.is_number and not term.exp.is_integer
    return fractional and tm.is_random(term.base)


def _at_nodes(term: Any) -> Any:
    """Read paths, and compare with random times, at the nodes of the grid only."""
    if not tm.is_random(term):
        return term
    if isinstance(term, tm.Evaluation | tm.Indicator | Min | Max):
        return tm.substitute(term, {NOW: NODE})
    return tm.map_parts(term, _at_nodes)


def _motion(process: tm.Named, family: Any, correlations: Any) -> Motion:
    """Loadings from the symmetric root of the correlation matrix, which may be singular."""
    variances, axes = np.linalg.eigh(np.array(correlations, dtype=float))
    if variances.min() < -1e-12:
        raise NotSimulable("no Brownian motions have these correlations")
    root = (axes * np.sqrt(variances.clip(0))) @ axes.T
    return Motion(tuple(family), tuple(map(float, root[list(family).index(process)])))
