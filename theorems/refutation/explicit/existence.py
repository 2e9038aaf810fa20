"""Sufficient conditions for a nonlinear equation to have one solution for all time."""

from __future__ import annotations

from contextlib import suppress
from itertools import pairwise
from typing import TYPE_CHECKING

from sympy import Add, Expr, Rational, S, Symbol

from symcalc import terms as tm
from symcalc.numeric import REALS, Span, Undecided
from theorems.refutation.explicit import ito
from theorems.refutation.explicit.atoms import FLOORS, State, spread
from theorems.refutation.explicit.derivatives import Slope
from theorems.refutation.explicit.expansion import exponential, monomials, summed
from theorems.refutation.explicit.world import start_of

if TYPE_CHECKING:
    from theorems.refutation.explicit.reader import Reader

Powers = dict[Rational, Expr]


def domain(reader: Reader, process: tm.Named) -> str:
    """Where the solution stays. Jumps are finitely many, so they only have to land there too."""
    x = tm.fresh("x")
    piece, *later = reader.order.pieces(
        S.Zero, S.Infinity, lambda u: ito.of_state(reader, State(process, u, "real"))
    )
    if later:
        raise Undecided("a nonlinear equation changes its form")
    moves, swap = piece.built, {State(process, piece.symbol, "real"): x}
    drift, *loadings = (tm.substitute(p, swap) for p in (moves.drift, *moves.diffusions.values()))
    start, variance = reader.world[start_of(process)], Add(*(p**2 for p in loadings))
    is_confined = not moves.jumps and _is_confined(x, drift, variance, start)
    if is_confined or _grows_linearly(reader, x, [drift, *loadings]):
        found = "real"
    elif reader.order.sign(start) == 1 and _logarithm_grows_linearly(reader, x, drift, loadings):
        found = "positive"
    else:
        found = _by_powers(reader, _powers(reader, drift, x), _powers(reader, variance, x), start)
    known = {**reader.order.spans, x: FLOORS[found]}
    for size in moves.jumps.values():
        if not spread(x + tm.substitute(size, swap), known).signs <= FLOORS[found].signs:
            raise Undecided("a jump may leave the domain of an equation")
    return found


def _grows_linearly(reader: Reader, x: Symbol, coefficients: list[Expr]) -> bool:
    known = {**reader.order.spans, x: REALS}
    with suppress(Undecided):
        for part in coefficients:
            spread(Slope(x, reader.budget)(part), known)  # raises unless locally Lipschitz
        return all(_degree(part, x, known) <= 1 for part in coefficients)
    return False


def _logarithm_grows_linearly(reader: Reader, x: Symbol, drift: Expr, loadings: list[Expr]) -> bool:
    y = tm.fresh("y")
    with suppress(Undecided):
        rates = [reader.at(part / x, x, exponential(y)) for part in (drift, *loadings)]
        rates[0] -= Add(*(rate**2 for rate in rates[1:])) / 2
        parts = [summed(monomials(r, lambda p: y in tm.free(p), reader.budget)) for r in rates]
        return _grows_linearly(reader, y, parts)
    return False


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
