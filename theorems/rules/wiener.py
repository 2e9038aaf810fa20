"""A variable as a function of what is known now and of Wiener integrals over the future."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

from sympy import Add, Expr, Min, Mul, S, Symbol, exp

from symcalc import terms as tm
from symcalc.algebra import normal as nf
from symcalc.algebra import order, zero
from symcalc.calculus import ito
from symcalc.errors import Refusal
from symcalc.kernel.citations import KARATZAS_SHREVE, PROTTER
from symcalc.kernel.rules import cite
from symcalc.model import filtrations, measurability, paths, processes
from symcalc.model.context import Context
from symcalc.terms import Field, Filtration, Has, Integral, Measure, Process, Property
from theorems.rules.dependence import collected, map_atoms, polynomial

LINEAR_EQUATION = cite(
    "variation_of_constants",
    "the solution of a linear equation",
    """A continuous solution of dX = X dY is X_t exp(Y - Y_t - (<Y> - <Y>_t) / 2) after t.
    One of dX = a X dt + dZ is X_t exp(A - A_t) plus the integral of exp(A - A_u) dZ_u, where A is
    an antiderivative of a.""",
    KARATZAS_SHREVE,
)
STOCHASTIC_FUBINI = cite(
    "stochastic_fubini",
    "the stochastic Fubini theorem",
    "A time integral and a Wiener integral of a bounded kernel can be exchanged.",
    PROTTER,
)
MAX_BOUND = 7


class NotGaussian(Exception):
    """The variable is not of the form that is looked for."""


@dataclass(frozen=True)
class Piece:
    """The integral of a bounded deterministic `kernel` against `driver`, from now to `end`."""

    driver: Process
    kernel: Process
    end: Expr


@dataclass
class Future:
    """What comes after the time of a sigma-field.

    Each symbol in `pieces` stands for a sum of Wiener integrals. Together these are centred,
    Gaussian and independent of the sigma-field. A driver is a Brownian motion under the measure,
    or else stands for the Brownian motion that it becomes when its entry in `shifts` is added.
    """

    known: Field
    measure: Measure
    pieces: dict[Symbol, list[Piece]] = field(default_factory=dict)
    shifts: dict[Process, Process] = field(default_factory=dict)
    filtration: Filtration | None = None
    _seen: dict[Any, Expr] = field(default_factory=dict)

    def express(self, ctx: Context, value: Expr) -> Expr:
        """The term with its Gaussian atoms written in symbols. Other atoms stay."""

        def change(atom: Expr) -> Expr:
            if isinstance(atom, tm.Value | Integral) and (ctx, atom) not in self._seen:
                try:
                    self._seen[ctx, atom] = self._atom(ctx, atom)
                except NotGaussian:
                    self._seen[ctx, atom] = atom
            return self._seen.get((ctx, atom), atom)

        return map_atoms(value, change)

    def covariance(self, ctx: Context, first: Symbol, second: Symbol) -> Expr:
        total, u = [], tm.fresh()
        for x in self.pieces[first]:
            for y in self.pieces[second]:
                rho = 1 if x.driver == y.driver else self._correlation(ctx, x.driver, y.driver)
                end = x.end if x.end == y.end else Min(x.end, y.end, evaluate=False)
                total.append(rho * Integral(u, x.kernel(u) * y.kernel(u), u, self.known.time, end))
        return nf.normal(ctx, Add(*total))

    def _correlation(self, ctx: Context, *drivers: Process) -> Expr:
        """Shifts of finite variation leave the bracket, and so the joint law, as declared."""
        rho = processes.correlation(ctx, *drivers)
        if rho is None or not all(
            paths.process_is(ctx, self.shifts[x], Property.FINITE_VARIATION) for x in drivers
        ):
            raise Refusal(f"the joint law of {drivers[0]} and {drivers[1]} is not known")
        return rho

    def _symbol(self, pieces: list[Piece]) -> Expr:
        for symbol, same in self.pieces.items():
            if same == pieces:
                return symbol
        self.pieces[symbol := tm.fresh("z")] = pieces
        return symbol

    def _atom(self, ctx: Context, atom: Expr) -> Expr:
        if measurability.measurable(ctx, atom, self.known):
            return atom
        now = self.known.time
        end = atom.upper if isinstance(atom, Integral) else atom.time
        if tm.is_random(end) or len(ctx.bound) > MAX_BOUND:
            raise NotGaussian
        if end.is_infinite and not self._converges(ctx, atom):
            raise NotGaussian
        if not order.at_most(ctx, now, end):
            raise NotGaussian
        if isinstance(atom, tm.Value):
            if processes.increment(ctx, atom.process) is not None:
                return self._solution(ctx, atom.process, end)
            return atom.process(now) + self._wiener(ctx, tm.path(1), atom.process, end)
        u, body, integrator = atom.open()
        if tm.is_random(atom.lower) or atom.lower.is_infinite:
            raise NotGaussian

        def from_now(end: Expr) -> Expr:
            return self._integral(ctx, tm.Path(u, body), tm.Path(u, integrator), end)

        if order.at_most(ctx, atom.lower, now):
            return Integral(u, body, integrator, atom.lower, now) + from_now(end)
        if not order.at_most(ctx, now, atom.lower):
            raise NotGaussian
        return from_now(end) - from_now(atom.lower)

    def _converges(self, ctx: Context, atom: Expr) -> bool:
        """A Wiener integral over all time needs a square-integrable kernel."""
        if not isinstance(atom, Integral) or self.measure != tm.P:
            return False
        u, kernel, integrator = atom.open()
        driver = tm.Path(u, integrator)
        square = tm.Integrable(Integral(u, kernel**2, u, 0, S.Infinity), tm.P)
        return processes.correlation(ctx, driver, driver) is not None and any(
            stated == square and ctx.note(source)
            for stated, source in ctx.knowledge.stated(tm.Integrable)
        )

    def _integral(self, ctx: Context, body: Process, driver: Process, end: Expr) -> Expr:
        if driver == ito.CLOCK:
            return self._time_integral(ctx, body, end)
        return self._wiener(ctx, body, driver, end)

    def _wiener(self, ctx: Context, kernel: Process, driver: Process, end: Expr) -> Expr:
        along, u = ctx.bind(self.known.time, end)
        self._require_kernel(along, kernel(u), u)
        shift = self._shift(along, driver, u)
        drift = Integral(u, kernel(u), shift(u), self.known.time, end) if shift(u) != 0 else 0
        return self._symbol([Piece(driver, kernel, end)]) - drift

    @staticmethod
    def _require_kernel(ctx: Context, value: Expr, u: Symbol) -> None:
        if tm.is_random(value) or not paths.path_is(ctx, value, u, Property.LOCALLY_BOUNDED):
            raise NotGaussian

    def _shift(self, ctx: Context, driver: Process, u: Symbol) -> Process:
        """What makes the driver a Brownian motion whose increments are independent of now."""
        if not isinstance(driver, tm.Named):
            raise NotGaussian
        claims = (has for has, _ in ctx.knowledge.stated(Has) if has.property == Property.BROWNIAN)
        for motion in driver, *(has.process for has in claims if has.process.has(driver)):
            for has, trace in processes.stated(ctx, motion, Property.BROWNIAN, u):
                home = self._home(ctx, has) if has.measure == self.measure else None
                if home is None or self.filtration not in (None, home):
                    continue
                shift = tm.Path(u, motion(u) - driver(u))
                if self.shifts.setdefault(driver, shift) == shift:
                    self.filtration = home
                    ctx.note(*trace)
                    return shift
        raise NotGaussian

    def _home(self, ctx: Context, has: Has) -> Filtration | None:
        """A filtration that holds what is known, and in which the motion is still Brownian."""
        own = self.known.filtration
        if filtrations.includes(ctx, has.filtration, own):
            return has.filtration
        return own if filtrations.immersed(ctx, has.filtration, own, self.measure) else None

    def _time_integral(self, ctx: Context, body: Process, end: Expr) -> Expr:
        now = self.known.time
        along, u = ctx.bind(now, end)
        form = nf.normal(along, self.express(along, nf.normal(along, body(u))))
        parts = collected(form, self.pieces)
        total, pieces, v = Integral(u, parts.pop(S.One, S.Zero), u, now, end), [], tm.fresh()
        for symbol, weight in parts.items():
            if symbol not in self.pieces:
                raise NotGaussian
            self._require_kernel(along, weight, u)
            for piece in self.pieces[symbol]:
                kernel = weight * piece.kernel(v)
                if u in tm.free(piece.end) and piece.end != u:
                    raise NotGaussian
                if u in tm.free(piece.kernel):
                    self._require_kernel(along.bind(now, end)[0], piece.kernel(along.bind()[1]), u)
                start, last = (v, end) if piece.end == u else (now, piece.end)
                pieces.append(
                    Piece(piece.driver, tm.Path(v, Integral(u, kernel, u, start, end)), last)
                )
        if not pieces:
            return total
        ctx.note(STOCHASTIC_FUBINI)
        return total + self._symbol(pieces)

    def _solution(self, ctx: Context, process: Process, end: Expr) -> Expr:
        now, x = self.known.time, tm.fresh()
        along, u = ctx.bind(now, end)
        if not paths.path_is(along, process(u), u, Property.CONTINUOUS):
            raise NotGaussian
        sources: dict[Process, Expr] = {}
        slopes: dict[Process, Expr] = {}
        for driver, weight in ito.flow(along, process(u), u).items():
            line = polynomial(zero.replaced(weight, process(u), x), x)
            if line is None or len(line) > 2 or any(part.has(process) for part in line):
                raise NotGaussian
            for table, part in zip((sources, slopes), line, strict=False):
                if part != 0:
                    table[driver] = part
        ctx.note(LINEAR_EQUATION)
        if not sources:
            for driver, weight in ito.covariation(along, slopes, slopes, u).items():
                slopes[driver] = slopes.get(driver, 0) - weight / 2
            return process(now) * exp(self._total(ctx, slopes, u, end))
        rate = slopes.pop(ito.CLOCK, S.Zero)
        if slopes:
            raise NotGaussian
        self._require_kernel(along, rate, u)
        growth = tm.Path(u, exp(Integral(u, rate, u, u, end)))
        weights = {driver: Mul(growth(u), weight) for driver, weight in sources.items()}
        return process(now) * growth(now) + self._total(ctx, weights, u, end)

    def _total(self, ctx: Context, flow: ito.Flow, u: Symbol, end: Expr) -> Expr:
        return Add(*(self._integral(ctx, tm.Path(u, x), driver, end) for driver, x in flow.items()))
