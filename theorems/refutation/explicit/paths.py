"""Explicit forms read along one smooth path of the drivers.

By the support theorem of Stroock and Varadhan, the drivers and their Ito integrals come as close
as one likes, with positive probability, to their values on a smooth path, an Ito integral being
read with Wong and Zakai's correction. So a strict inequality on the path holds with positive
probability, provided that no threshold is met exactly: a tie raises `Undecided`.
"""

from __future__ import annotations

from collections.abc import Mapping
from fractions import Fraction
from typing import Any

from sympy import Add, Expr, S, Symbol, log

from symcalc import terms as tm
from symcalc.numeric import Span, Undecided, span
from theorems.refutation.explicit import ito
from theorems.refutation.explicit.atoms import (
    Counter,
    Noise,
    Source,
    State,
    Wiener,
    is_diffuse,
    is_kinked,
)
from theorems.refutation.explicit.extrema import at_an_end
from theorems.refutation.explicit.reader import Reader
from theorems.refutation.explicit.walker import Walker
from theorems.refutation.explicit.world import start_of

_SLICES = 8


def _may_be_singular(node: Any) -> bool:
    return bool(isinstance(node, log) or (node.is_Pow and node.exp.is_negative))


def _reads_along(term: tm.Binder) -> bool:
    """Whether the noise is read at the times over which a term ranges."""
    u, body = term.open()[:2]
    return any(u in tm.free(x) for x in tm.subterms(body) if isinstance(x, Noise | State))


class Track(Walker):
    """`curves` gives each Brownian motion as a term in the time; `jumps` the times of each counter.

    A diffusion with no closed form takes over the curve of one Brownian motion that drives it: the
    diffusion follows that curve from its start, and the Brownian motion does what that requires.
    The counters that drive it do not jump.
    """

    def __init__(
        self,
        reader: Reader,
        curves: Mapping[Wiener, Expr],
        jumps: Mapping[Counter, tuple[Symbol, ...]],
        states: list[tm.Named],
    ) -> None:
        super().__init__(reader.order)
        still = reader.world.reach(*states)
        self.reader, self.curves = reader, curves
        self.jumps = {counter: () if counter in still else at for counter, at in jumps.items()}
        self.steered: dict[Wiener, tm.Named] = {}
        self._checked: dict[tm.Named, Fraction] = {}
        taken: set[Wiener] = set()
        for process in states:
            moves = self._coefficients(process, reader.order.beside(S.Zero, 1))
            drivers = [source.driver for source in moves.diffusions]
            if free := [driver for driver in drivers if driver not in taken]:
                self.steered[free[-1]] = process
            taken.update(drivers)

    def _walk(self, term: Any) -> Expr:
        if isinstance(term, tm.Indicator) and is_diffuse(term):
            edge = self.value(term.event.left - term.event.right)
        elif term.is_Pow and is_diffuse(term.base) and not term.exp.is_Integer:
            edge = self.value(term.base)
            if is_diffuse(term.exp) and self.order.sign(edge) != 1:
                raise Undecided("a power is undefined near the path")
        else:
            edge = S.One
        if self.order.sign(edge) == 0:
            raise Undecided("the path meets a threshold")
        is_range = isinstance(term, tm.Integral | tm.Extremum)
        if is_range and any(end.is_infinite for end in term.outside) and _reads_along(term):
            raise Undecided("no path is followed for ever with positive probability")
        if isinstance(term, tm.Sum):
            for part in tm.subterms(term):
                if isinstance(part, tm.Indicator) and (
                    is_diffuse(part) or tm.free(part) & self.order.values.keys()
                ):
                    raise Undecided("the path may meet a threshold inside a sum")
        return super()._walk(term)

    def leaf(self, term: Any) -> Expr:
        if isinstance(term, State):
            return self._state(term.process, self.value(term.time))
        if isinstance(term, tm.Extremum):
            self._require_no_pole(term, *map(self.value, term.outside))
            return at_an_end(self, term)
        if not isinstance(term, Noise) or term.source.level:
            raise Undecided("a term is not explicit")
        low, high = self.value(term.lower), self.value(term.upper)
        if term.source.jumps:
            return self._sum_over_jumps(term, low, high)
        driver = term.source.driver
        if term.body == 1 and driver not in self.steered:
            return self._curve(driver, high) - self._curve(driver, low)
        if is_kinked(term.body):
            raise Undecided("a stochastic integrand is not smooth")
        self._require_no_pole(term, low, high)
        opened = tm.substitute(term, self.bound)

        def build(u: Symbol) -> Expr:
            body = opened.open(u)[1]
            correction = ito.response(self.reader, body, term.source, u)[0]
            return self.plain().value(body * self._speed(driver, u) - correction / 2)

        return self.lebesgue(low, high, build)

    def _require_no_pole(self, term: Noise | tm.Extremum, *ends: Expr) -> None:
        if any(_may_be_singular(part) for part in tm.subterms(term.body)):
            for end in ends:
                self.binding(term.variable, end).value(term.body)  # raises at a pole

    def _sum_over_jumps(self, term: Noise, low: Expr, high: Expr) -> Expr:
        counter, total = term.source.driver, []
        times = self.jumps[counter]
        for k, time in enumerate(times):
            if self.order.precedes(time, high) and not self.order.precedes(time, low):
                before = self.changed(jumps={**self.jumps, counter: times[:k]})
                total.append(before.binding(term.variable, time).value(term.body))
        return Add(*total)

    def _curve(self, driver: Wiener, time: Expr) -> Expr:
        return self.curves[driver].xreplace({tm.TIME: time})

    def _speed(self, driver: Wiener, u: Symbol) -> Expr:
        """The derivative of a Brownian path, as an explicit form."""
        speed = self.curves[driver].diff(tm.TIME).xreplace({tm.TIME: u})
        if driver not in self.steered:
            return speed
        moves, own = self._coefficients(self.steered[driver], u), Source(driver, 0, 0)
        self._state(self.steered[driver], u)
        for source, loading in moves.diffusions.items():
            speed += ito.response(self.reader, loading, source, u)[0] / 2
            speed -= loading * self._speed(source.driver, u) if source != own else 0
        return (speed - moves.drift) / moves[own]

    def _coefficients(self, process: tm.Named, u: Symbol) -> ito.Motion:
        return ito.of_state(self.reader, State(process, u, "real"))

    def _state(self, process: tm.Named, time: Expr) -> Expr:
        start = self.reader.world[start_of(process)]
        if self.order.sign(time) == 0:
            return start
        driver = next((d for d, each in self.steered.items() if each == process), None)
        if driver is None:
            raise Undecided("a diffusion is degenerate")
        end = self.order.range(time).high
        if end > self._checked.get(process, 0):
            self._checked[process] = end + Fraction(1, 2**20)
            try:
                self._check_steering(driver, self._checked[process])
            except BaseException:
                del self._checked[process]
                raise
        return start + self._curve(driver, time)

    def _check_steering(self, driver: Wiener, end: Fraction) -> None:
        """The diffusion coefficient must stay off zero, and the Brownian speed finite."""
        if not isinstance(end, Fraction):
            raise Undecided("a diffusion is followed for ever")

        def build(u: Symbol) -> list[Expr]:
            loading = self._coefficients(self.steered[driver], u)[Source(driver, 0, 0)]
            return [self.plain().value(part) for part in (self._speed(driver, u), 1 / loading)]

        piece, *others = self.order.pieces(S.Zero, S(end), build)
        for k in range(_SLICES):
            known = {
                **self.order.spans,
                piece.symbol: Span(end * k / _SLICES, end * (k + 1) / _SLICES),
            }
            if others or not all(span(part, known).is_bounded for part in piece.built):
                raise Undecided("a diffusion cannot be steered along the path")
