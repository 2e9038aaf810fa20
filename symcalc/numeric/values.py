"""The value and the sign of a closed term, at rising precision."""

from __future__ import annotations

from fractions import Fraction

from flint import arb, ctx
from sympy import Expr

from symcalc.numeric.balls import Compiler
from symcalc.numeric.budget import Budget, Undecided
from symcalc.numeric.ranges import span
from symcalc.terms import BivariateNormalCdf, Integral, Sum, contains, free, unfold

_STEPS = 3_000_000
_GUARD_BITS = 40
_SHOWN_DIGITS = 6


def enclose(term: Expr, bits: int = 53, budget: Budget | None = None) -> arb:
    """A ball that holds the value of a closed term, computed to aim at so many bits.

    Raises `Undecided` if the term is undefined, or not shown to be defined at this precision.
    """
    term = unfold(term)
    if free(term):
        raise Undecided(f"{term} has no value: it depends on {min(map(str, free(term)))}")
    with ctx.workprec(bits + _GUARD_BITS):
        ball = Compiler(bits, budget or Budget(_STEPS)).compile(term)({})
    if not ball.is_finite():
        raise Undecided("the value is undefined, or could not be enclosed")
    return ball


def sign(term: Expr, budget: Budget | None = None) -> int:
    """-1, 0 or 1. Zero is answered only if it is exact; a ball around zero is `Undecided`."""
    if term.is_Rational:
        return (term.p > 0) - (term.p < 0)
    for bits in _ladder(term):
        try:
            ball = enclose(term, bits, budget)
        except Undecided:
            if _has_limits(term):
                break
            continue
        if ball > 0 or ball < 0 or ball.is_zero():
            return int(ball > 0) - int(ball < 0)
    values = span(term, {})
    if values.low == values.high == Fraction(0):
        return 0
    raise Undecided("the value cannot be told from zero")


def decimals(*terms: Expr, budget: Budget | None = None) -> tuple[str, ...]:
    """Closed terms as exact fractions, or to enough correct digits to tell them apart."""
    shown: list[str] = []
    for bits in max(map(_ladder, terms), key=lambda ladder: -ladder[-1]):
        try:
            balls = [enclose(term, bits, budget) for term in terms]
        except Undecided:
            continue
        for digits in range(_SHOWN_DIGITS, max(_SHOWN_DIGITS, bits * 3 // 10) + 1):
            rounded = [_rounded(ball, digits) for ball in balls]
            texts = [str(x) if _is_short(x) else r for x, r in zip(terms, rounded, strict=True)]
            shown = shown or texts
            if len(set(rounded)) == len(set(terms)):
                return tuple(texts)
    if not shown:
        raise Undecided("the value is undefined, or could not be enclosed")
    return tuple(shown)


def _is_short(term: Expr) -> bool:
    return bool(term.is_Rational and abs(term.p) * term.q < 10**10)


def _rounded(ball: arb, digits: int) -> str:
    return ball.str(digits, radius=ball.contains(0) and not ball.is_zero())


def _has_limits(term: Expr) -> bool:
    return contains(term, (Integral, Sum, BivariateNormalCdf))


def _ladder(term: Expr) -> tuple[int, ...]:
    return (24, 56) if _has_limits(term) else (32, 256, 2048)
