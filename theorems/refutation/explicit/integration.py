"""Integrals of explicit forms over one piece: exact where that is easy, and else left whole."""

from __future__ import annotations

from typing import TYPE_CHECKING

from sympy import Add, Expr, Mul, S, Symbol, ff

from symcalc.numeric import Undecided
from symcalc.terms import Integral, free, substitute
from theorems.refutation.explicit.atoms import Noise, Source, is_noisy, readings
from theorems.refutation.explicit.expansion import affine, exponential, factors, monomials

if TYPE_CHECKING:
    from theorems.refutation.explicit.walker import Walker


def against_time(walker: Walker, body: Expr, u: Symbol, low: Expr, high: Expr) -> Expr:
    """The Lebesgue integral."""
    exact, rest = [], []
    for (factor, exponent), scale in monomials(body, lambda p: u in free(p), walker.budget).items():
        value = _monomial(walker, factor, exponent, u, low, high)
        if value is None:
            rest.append(scale * factor * exponential(exponent))
        else:
            exact.append(scale * value)
    if not rest:
        return Add(*exact)
    walker.budget.spend(500)
    return Add(*exact, Integral(u, Add(*rest) if exact else body, u, low, high))


def against_source(
    walker: Walker, body: Expr, u: Symbol, source: Source, low: Expr, high: Expr
) -> Expr:
    """The integral against a source. Those of simple kernels run from its origin, and so cancel."""
    if high == S.Infinity and body != 0:
        raise Undecided("a stochastic integral runs for ever")
    total = []
    for (factor, exponent), scale in monomials(body, lambda p: u in free(p), walker.budget).items():
        walker.budget.spend(300)
        kernel = factor * exponential(exponent)
        if set(factors(factor)) <= {u} and exponent.as_coeff_Mul()[1] in (u, S.One):
            ends = [(end, side) for end, side in ((high, 1), (low, -1)) if end != source.origin]
            total += [
                side * scale * Noise(u, kernel, source, source.origin, end) for end, side in ends
            ]
        elif all(time == u or walker.order.precedes(time, low) for time in readings(kernel)):
            total.append(scale * Noise(u, kernel, source, low, high))
        else:
            raise Undecided("a stochastic integrand looks ahead")
    return Add(*total)


def _monomial(
    walker: Walker, factor: Expr, exponent: Expr, u: Symbol, low: Expr, high: Expr
) -> Expr | None:
    parts = factors(factor)
    others = [part for part in parts if part != u]
    if exponent == 0 and len(parts) == 1 and factor.is_Pow:
        return _power(walker, factor, u, low, high)
    line = affine(exponent, u, walker.budget)
    if line is None or len(others) > 1 or (rise := walker.order.sign(line[0])) is None:
        return None
    degree, rate = len(parts) - len(others), line[0]
    if rise == 0:
        primitive = u ** (degree + 1) / (degree + 1)
    else:
        steps = (
            (-1) ** k * ff(degree, k) * u ** (degree - k) / rate ** (k + 1)
            for k in range(degree + 1)
        )
        primitive = Add(*steps) * exponential(rate * u)
    if others:
        return _by_parts(walker, primitive, others[0], u, low, high)

    def at(end: Expr) -> Expr:
        if end not in (S.Infinity, S.NegativeInfinity):
            return substitute(primitive, {u: end})
        if rise != (-1 if end == S.Infinity else 1):
            raise Undecided("an integral diverges")
        return S.Zero

    return at(high) - at(low)


def _by_parts(
    walker: Walker, primitive: Expr, atom: Expr, u: Symbol, low: Expr, high: Expr
) -> Expr | None:
    """The time integral of a Wiener or Poisson integral is another one."""
    if not isinstance(atom, Noise) or atom.upper != u or high == S.Infinity:
        return None
    if is_noisy(atom.body) or u in free(atom.body) | free(atom.lower):
        return None
    ends = [
        side * substitute(Mul(primitive, atom), {u: end})
        for end, side in ((high, 1), (low, -1))
        if end != atom.lower
    ]
    return Add(*ends) - against_source(
        walker, primitive * atom.open(u)[1], u, atom.source, low, high
    )


def _power(walker: Walker, factor: Expr, u: Symbol, low: Expr, high: Expr) -> Expr | None:
    """A rational power of a linear function that keeps its sign."""
    if not factor.exp.is_Rational or {low, high} & {S.Infinity, -S.Infinity}:
        return None
    base, power = factor.args
    line = affine(base, u, walker.budget)
    if line is None or not walker.order.sign(line[0]) or not (side := walker.order.sign(base)):
        return None
    first, last = (line[0] * end + line[1] for end in (low, high))
    if power == -1:
        return (walker.log(side * last) - walker.log(side * first)) / line[0]
    return (walker.power(last, power + 1) - walker.power(first, power + 1)) / line[0] / (power + 1)
