"""Means of functions of independent Poisson counts."""

from __future__ import annotations

from collections.abc import Sequence

from sympy import Add, Expr, Mul, S, Symbol, gamma
from sympy.functions.combinatorial.numbers import stirling

from symcalc import terms as tm
from theorems.refutation.explicit.expansion import affine, exponential, factors, monomials
from theorems.refutation.explicit.walker import Walker

Steps = Sequence[tuple[Symbol, Expr]]
"""Each count with its mean."""

_LONGEST_HEAD = 24


def poisson_mean(walker: Walker, term: Expr, steps: Steps) -> Expr:
    if not steps:
        return term
    (n, mass), *later = steps
    total: list[Expr] = []
    series: list[Expr] = []
    for (factor, exponent), scale in monomials(
        term, lambda p: n in tm.free(p), walker.budget
    ).items():
        monomial = factor * exponential(exponent)
        value = _exact(walker, factors(factor), exponent, n, mass)
        (series if value is None else total).append(scale * (monomial if value is None else value))
    result = poisson_mean(walker, Add(*total), later)
    if series:
        body = (
            poisson_mean(walker, Add(*series), later)
            * _weight(walker, n, mass)
            * exponential(-mass)
        )
        result += tm.Sum(n, body, 0, S.Infinity)
    return result


def _exact(walker: Walker, parts: list[Expr], exponent: Expr, n: Symbol, mass: Expr) -> Expr | None:
    """Touchard's polynomials, and a correction for the counts up to the last fixed threshold."""
    gates, last = {}, -1
    for part in parts:
        line = affine(part.event.left, n, walker.budget) if isinstance(part, tm.Indicator) else None
        if line is not None and line[0].is_Rational and line[1].is_Rational and line[0] != 0:
            gates[part], last = line, max(last, int(-line[1] / line[0]))
    if last > _LONGEST_HEAD:
        return None
    smooth = [part for part in parts if part not in gates]
    whole = Mul(*parts, exponential(exponent))
    is_open = walker.at(Mul(*gates), n, S(last + 1)) != 0
    if is_open:
        line = affine(exponent, n, walker.budget)
        if line is None or not set(smooth) <= {n}:
            return None
        tilted, degree = mass * exponential(line[0]), len(smooth)
        tail = exponential(tilted - mass) * Add(
            *(stirling(degree, k) * tilted**k for k in range(degree + 1))
        )
        whole -= Mul(*smooth, exponential(exponent))
    head = (walker.at(whole, n, S(k)) * mass**k / gamma(k + 1) for k in range(last + 1))
    return exponential(-mass) * Add(*head) + (tail if is_open else 0)


def multinomial_mean(walker: Walker, term: Expr, steps: Steps, total: Expr) -> Expr:
    """The mean given the total of the counts."""
    weights = Mul(*(_weight(walker, n, mass) for n, mass in steps))
    counts = [n for n, _ in steps]
    body = tm.substitute(term * weights, {counts[-1]: total - Add(*counts[:-1])})
    for k in reversed(range(len(counts) - 1)):
        body = tm.Sum(counts[k], body, 0, total - Add(*counts[:k]))
    return body / _weight(walker, total, Add(*(mass for _, mass in steps)))


def _weight(walker: Walker, count: Expr, mass: Expr) -> Expr:
    return exponential(count * walker.log(mass)) / gamma(count + 1)
