"""Derivatives of explicit forms."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace

import sympy
from sympy import Add, Expr, Mul, S, Symbol

from symcalc.numeric import Budget, Undecided, spelled_out
from symcalc.terms import Indicator, Integral, NormalCdf, free, map_parts, substitute
from theorems.refutation.explicit.atoms import Noise, Source, State, is_noisy

_SMOOTH = (sympy.exp, sympy.log, sympy.sin, sympy.cos, sympy.atan, NormalCdf)


@dataclass(frozen=True)
class Slope:
    """Differentiation in `x`.

    With `local`, the result holds only off the thresholds of indicators. If `x` is the running
    time, `drift` gives that of a state, and the sources are held still.
    """

    x: Symbol
    budget: Budget
    local: bool = False
    drift: Callable[[State], Expr] | None = None

    def __call__(self, term: Expr) -> Expr:
        if self.x not in free(term):
            return S.Zero
        self.budget.spend(80)
        if term == self.x:
            return S.One
        if term.is_Add:
            return Add(*map(self, term.args))
        if term.is_Mul:
            parts = term.args
            return Add(*(Mul(self(p), *parts[:k], *parts[k + 1 :]) for k, p in enumerate(parts)))
        if term.is_Pow:
            base, power = term.args
            result = power * base ** (power - 1) * self(base)
            return result + term * sympy.log(base) * rise if (rise := self(power)) != 0 else result
        if isinstance(term, _SMOOTH):
            outer = term.fdiff()
            return (spelled_out(outer) or outer) * self(term.args[0])
        if isinstance(term, Indicator) and (self.local or self(term.event.left) == 0):
            return S.Zero
        if isinstance(term, Integral | Noise):
            return self._of_integral(term)
        if isinstance(term, State) and self.drift is not None and term.time == self.x:
            return self.drift(term)
        raise Undecided("a term is not shown to be smooth")

    def _of_integral(self, term: Integral | Noise) -> Expr:
        u, body, *_ = term.open()
        inner = replace(self, local=False)(body)
        if isinstance(term, Noise):
            moving = {limit for limit in (term.lower, term.upper) if self.x in free(limit)}
            if moving and (self.drift is None or moving != {self.x}):
                raise Undecided("a driver is read at a function of the running time")
            return Noise(u, inner, *term.outside) if inner != 0 else S.Zero
        total = Integral(u, inner, u, *term.outside) if inner != 0 else S.Zero
        for limit, side in (term.upper, 1), (term.lower, -1):
            if (rise := self(limit)) != 0:
                total += side * rise * substitute(body, {u: limit})
        if total.has(S.ComplexInfinity, S.NaN):
            raise Undecided("an integrand is undefined at its limit")
        return total


def nudged(
    term: Expr, source: Source, time: Symbol, size: Expr, loading: Callable[[State], Expr]
) -> Expr:
    """The term after a Brownian source has moved by `size` at the running time."""

    def visit(part: Expr) -> Expr:
        if time not in free(part) or not is_noisy(part):
            return part
        if isinstance(part, State):
            return part + size * loading(part) if part.time == time else part
        if isinstance(part, Noise):
            side = int(part.upper == time) - int(part.lower == time)
            return part + side * size * part.open(time)[1] if part.source == source else part
        return map_parts(part, visit)

    return visit(term)
