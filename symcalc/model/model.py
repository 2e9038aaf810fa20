"""A model: the declared names and the hypotheses made of them."""

from __future__ import annotations

import copy
import re
from collections.abc import Callable, Sequence
from itertools import combinations, pairwise
from typing import Any, Self, TypeVar

from sympy import Expr, Matrix, S, Symbol

from symcalc import terms as tm
from symcalc.errors import ModelError
from symcalc.terms import TIME, F, Filtration, Has, Measure, P, Process, Relation, Statement

T = TypeVar("T")
# Beyond this, the bounds on each correlation are left implicit in the declaration.
MAX_STATED_CORRELATIONS = 15


class Model:
    """A filtered probability space, built up one declaration at a time.

    There is always a measure `P`, a filtration `F` and a time `t >= 0`. `F(0)` is trivial unless
    `trivial_start` is false, which lets a result be used later with any filtration for `F`.
    """

    P = P
    F = F
    t = TIME

    def __init__(self, *, trivial_start: bool = True) -> None:
        self.hypotheses: tuple[Statement, ...] = ()
        self.names: dict[str, Any] = {"t": TIME}
        self.time_symbols: tuple[Symbol, ...] = (TIME,)
        self.filtrations: dict[str, Filtration] = {"F": F}
        self.measures: dict[str, Measure] = {"P": P}
        self.facts: tuple[Any, ...] = ()
        self.assume(Relation(0, "<=", TIME))
        if trivial_start:
            self.assume(tm.TrivialStart(F))

    def assume(self, *hypotheses: Any) -> None:
        """Add hypotheses: relations such as `x > 0`, `always(...)`, `Has(...)`, `Immersed(...)`."""
        self.hypotheses = tuple(dict.fromkeys((*self.hypotheses, *map(tm.statement, hypotheses))))

    def assuming(self, *hypotheses: Any) -> Self:
        """A copy of the model with more hypotheses. The model itself stays as it is."""
        other = copy.copy(self)
        other.names = dict(self.names)
        other.filtrations = dict(self.filtrations)
        other.measures = dict(self.measures)
        other.assume(*hypotheses)
        return other

    def know(self, *facts: Any) -> None:
        """Let later steps use these facts. The kernel checks that they hold in this model."""
        self.facts += tuple(fact for fact in dict.fromkeys(facts) if fact not in self.facts)

    def stated(self, kind: type[T]) -> list[T]:
        """The hypotheses of one class."""
        return [hypothesis for hypothesis in self.hypotheses if isinstance(hypothesis, kind)]

    def constant(
        self,
        name: str,
        *,
        positive: bool = False,
        nonnegative: bool = False,
        between: tuple[Any, Any] | None = None,
        integer: bool = False,
    ) -> Symbol:
        """A real constant. `between` includes both ends."""
        symbol = self._declare(name, tm.real(name))
        if positive or nonnegative:
            self.assume(Relation(symbol, ">" if positive else ">=", 0))
        if between is not None:
            self.assume(Relation(between[0], "<=", symbol), Relation(symbol, "<=", between[1]))
        if integer:
            self.assume(tm.Integer(symbol))
        return symbol

    def constants(self, names: str, **options: Any) -> tuple[Symbol, ...]:
        """Several constants, their names separated by spaces."""
        return tuple(self.constant(name, **options) for name in names.split())

    def time(self, name: str) -> Symbol:
        """A deterministic time. Naming one again gives the same time."""
        symbol = tm.real(name)
        if symbol not in self.time_symbols:
            self.time_symbols += (self._declare(name, symbol),)
            self.assume(Relation(0, "<=", symbol))
        return symbol

    def times(self, chain: str) -> tuple[Symbol, ...]:
        """Deterministic times in a given order, such as `"s <= t < T"`."""
        parts = [part.strip() for part in re.split("(<=|<)", chain)]
        symbols = tuple(self.time(name) for name in parts[::2])
        for (earlier, later), op in zip(pairwise(symbols), parts[1::2], strict=True):
            self.assume(Relation(earlier, op, later))
        return symbols

    def function(
        self,
        name: str,
        parameters: Sequence[str] = ("t",),
        *,
        positive: bool = False,
        nonnegative: bool = False,
    ) -> tm.Function:
        """A smooth deterministic function, by default of time alone."""
        function = self._declare(name, tm.Function(name, tuple(parameters)))
        if positive or nonnegative:
            self.assume(tm.FunctionSign(function, "positive" if positive else "nonnegative"))
        return function

    def process(
        self, name: str, *properties: str, filtration: Filtration = F, cadlag: bool = True
    ) -> tm.Named:
        """An adapted process. It is cadlag, or else optional and bounded on bounded intervals."""
        process = self._declare(name, tm.Named(name))
        for each in ("cadlag" if cadlag else "locally bounded", "adapted", *properties):
            self.assume(Has(process, each, filtration))
        return process

    def family(self, name: str, *, filtration: Filtration = F) -> tm.Family:
        """Optional processes that depend measurably on a parameter: `y(t, x)`."""
        family = self._declare(name, tm.Family(name))
        self.assume(tm.OptionalFamily(family, filtration))
        return family

    def brownian(self, name: str) -> tm.Named:
        """A Brownian motion, independent of the other drivers."""
        return self.brownians([name])[0]

    def brownians(self, names: str | Sequence[str], correlation: Any = 0) -> tuple[tm.Named, ...]:
        """Brownian motions with one correlation for every pair, or with a correlation matrix."""
        names = names.split() if isinstance(names, str) else names
        size = len(names)
        if isinstance(correlation, Matrix | list | tuple):
            matrix = Matrix(correlation).applyfunc(tm.term)
            if matrix.shape != (size, size) or matrix != matrix.T or set(matrix.diagonal()) != {1}:
                raise ModelError(
                    f"the correlations need a symmetric {size}x{size} unit-diagonal matrix"
                )
        else:
            matrix = Matrix(size, size, lambda i, j: 1 if i == j else tm.term(correlation))
        entries = dict.fromkeys(matrix[i, j] for i, j in combinations(range(size), 2))
        if any(tm.is_random(rho) or TIME in tm.free(rho) for rho in entries):
            raise ModelError("a correlation must be a constant")
        if size > 2 and not matrix.free_symbols and not matrix.is_positive_semidefinite:
            raise ModelError("no Brownian motions have these correlations")
        processes = tuple(self._declare(name, tm.Named(name)) for name in names)
        self.assume(tm.Brownian(processes, matrix.tolist(), F))
        least = S.NegativeOne / max(size - 1, 1) if len(entries) == 1 else -1
        bounds = ((Relation(least, "<=", x), Relation(x, "<=", 1)) for x in entries if x != 0)
        if len(entries) > MAX_STATED_CORRELATIONS:
            return processes
        self.assume(*(relation for pair in bounds for relation in pair))
        return processes

    def poisson(self, name: str, intensity: Any) -> tm.Named:
        """A Poisson process whose intensity is a constant or a deterministic function of time."""
        rate = tm.path(intensity)
        if tm.is_random(rate):
            raise ModelError(f"the intensity of the Poisson process {name} must be deterministic")
        process = self._declare(name, tm.Named(name))
        self._nonnegative(rate)
        self.assume(tm.Poisson(process, rate, F))
        return process

    def levy(
        self,
        name: str,
        measure: str = "nu",
        *,
        sizes: tuple[Any, Any] = (S.NegativeInfinity, S.Infinity),
        density: Any = None,
        rate: Any = None,
    ) -> tuple[tm.Named, tm.LevyMeasure]:
        """A Levy process that is the sum of its jumps, and its Levy measure.

        The jumps lie strictly between the two `sizes`. The measure may be given a `density` there,
        or else a finite mass `rate`, which makes the process compound Poisson.
        """
        if density is not None and rate is not None:
            raise ModelError(f"the density of {measure} fixes its rate: give one of the two")
        data = [*map(tm.term, sizes), *(tm.path(x) for x in (density, rate) if x is not None)]
        if any(tm.is_random(x) or TIME in tm.free(x) for x in data):
            raise ModelError(f"the Levy measure {measure} cannot depend on time or on chance")
        process = self._declare(name, tm.Named(name))
        nu = self._declare(measure, tm.LevyMeasure(measure))
        self.assume(tm.Levy(process, nu, *sizes, F))
        if density is not None:
            self.assume(tm.LevyDensity(nu, tm.path(density)))
        if rate is not None:
            self.assume(tm.equal(nu(1), rate))
        return process, nu

    def sde(
        self,
        name: str,
        form: Callable[[tm.Named], Expr],
        *,
        start: Any = None,
        filtration: Filtration = F,
    ) -> tm.Named:
        """The solution of an SDE: `m.sde("S", lambda S: S(t) * (mu * d(t) + sigma * d(W)))`."""
        process = tm.Named(name)
        increment = tm.Path(TIME, tm.integrated(form(process), TIME))
        self._declare(name, process)
        self.assume(tm.Dynamics(process, increment, filtration))
        if start is not None:
            self.assume(tm.equal(process(0), start))
        return process

    def variable(
        self,
        name: str,
        *,
        measurable: tm.Field | None = None,
        independent: tm.Field | None = None,
        bounded: bool = False,
        positive: bool = False,
    ) -> tm.Variable:
        """An integrable random variable."""
        variable = self._declare(name, tm.Variable(name))
        self.assume(tm.Bounded(variable) if bounded else tm.Integrable(variable, P))
        if measurable is not None:
            self.assume(tm.Measurable(variable, measurable))
        if independent is not None:
            self.assume(tm.Independent(variable, independent, P))
        if positive:
            self.assume(Relation(variable, ">", 0))
        return variable

    def random_time(self, name: str = "tau") -> tm.RandomTime:
        """Any random time with values in (0, oo]."""
        return self._declare(name, tm.RandomTime(name))

    def cox_time(
        self, intensity: Any = None, name: str = "tau", *, hazard: Any = None, filtration: Any = F
    ) -> tm.RandomTime:
        """The time at which the integrated intensity, or a given hazard, passes its barrier."""
        if (intensity is None) == (hazard is None):
            raise ModelError("a Cox time takes either an intensity or a hazard")
        time = self.random_time(name)
        if hazard is None:
            self._nonnegative(tm.path(intensity))
            hazard = tm.path(lambda t: tm.integral(intensity, 0, t))
        self.assume(tm.Cox(time, tm.path(hazard), filtration))
        return time

    def hitting_time(self, condition: Callable[[Symbol], Any], name: str = "tau") -> tm.RandomTime:
        """The first time at which a level is reached: `m.hitting_time(lambda t: V(t) <= K)`.

        The level is assumed not to be reached at time 0.
        """
        stated = tm.hitting(tm.RandomTime(name), condition)
        time, (above, below) = self.random_time(name), stated.sides(0)
        self.assume(Relation(below, "<", above), stated)
        return time

    def ruin_time(self, surplus: Any, name: str = "tau") -> tm.RandomTime:
        """The first time at which a process is negative, which is assumed to be after time 0."""
        time, process = self.random_time(name), tm.path(surplus)
        self.assume(Relation(0, "<=", process(0)), tm.Ruin(time, process))
        return time

    def last_time(
        self, condition: Callable[[Symbol], Any], name: str = "tau", *, until: Any = S.Infinity
    ) -> tm.RandomTime:
        """The last time at which an equation holds: `m.last_time(lambda t: equal(W(t), 0))`.

        The equation must hold at time 0, and is assumed to hold again later.
        """
        value = tm.last_visit(condition, until)
        time = self.random_time(name)
        self.assume(tm.LastPassage(time, value))
        if not value.horizon.is_infinite:
            self.assume(Relation(time, "<=", value.horizon))
        return time

    def filtration(self, name: str, *, containing: Filtration = F) -> Filtration:
        """Any filtration that contains another."""
        filtration = self._declare(name, Filtration(name), self.filtrations)
        self.assume(tm.Contains(filtration, containing))
        return filtration

    def observation(self, name: str, *processes: Any) -> Filtration:
        """The filtration that some processes generate. It need not contain `F`."""
        if not processes or not all(tm.is_random(tm.path(x)) for x in processes):
            raise ModelError(f"the filtration {name} must be generated by random processes")
        filtration = self._declare(name, Filtration(name), self.filtrations)
        self.assume(tm.Generated(filtration, [tm.path(x) for x in processes]))
        return filtration

    def enlargement(
        self, name: str, *times: tm.RandomTime, initial: Sequence[Expr] = (), base: Filtration = F
    ) -> Filtration:
        """`base` enlarged progressively with random times and initially with variables."""
        for time in times:
            if not isinstance(time, tm.RandomTime):
                raise ModelError(f"{time} is not a random time")
        return self._declare(name, tm.Enlarged(name, base, times, initial), self.filtrations)

    def measure(
        self, name: str, density: Any, *, filtration: Filtration = F, base: Measure = P
    ) -> Measure:
        """The measure with a density process, which is assumed a positive martingale from 1."""
        measure = self._declare(name, Measure(name), self.measures)
        process = tm.path(density)
        self.assume(
            tm.Density(measure, process, filtration, base),
            Has(process, "martingale", filtration, base),
            Has(process, "positive"),
            tm.equal(process(0), 1),
        )
        return measure

    def define(self, name: str, body: Any, parameters: Sequence[Symbol] = ()) -> Any:
        """Name a process (given as a function of time), an expression, or a function."""
        if isinstance(body, Process) or (callable(body) and not isinstance(body, Expr)):
            return self._declare(name, tm.Defined(name, tm.path(body)))
        named = tm.abbreviation(name, tuple(parameters), tm.term(body))
        return self._declare(name, named if parameters else named())

    def _repr_latex_(self) -> str:
        from symcalc.latex.display import model_latex

        return model_latex(self)

    def _nonnegative(self, rate: Process) -> None:
        value = rate(TIME)
        varies = TIME in tm.free(value)
        self.assume(Has(rate, "nonnegative") if varies else Relation(value, ">=", 0))

    def _declare(self, name: str, value: T, table: dict[str, Any] | None = None) -> T:
        table = self.names if table is None else table
        if not name or "#" in name:
            raise ModelError(f"{name!r} is not a name")
        if name in table:
            raise ModelError(f"{name} is declared twice")
        table[name] = value
        return value
