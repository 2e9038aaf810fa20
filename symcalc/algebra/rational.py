"""Normal forms as exact rational functions of their atoms.

Exponentials and roots become generators too, with the relations between them built in, so that a
zero numerator is a proof of an identity.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import Any

import flint
import sympy
from sympy import Add, Expr, Mul, Pow, Rational, S, exp, log

from symcalc import terms as tm
from symcalc.errors import Refusal

Powers = list[tuple[Expr, Rational]]
MAX_DEGREE = 2000


def _powers(monomial: Expr) -> tuple[Rational, Powers]:
    """The coefficient, and each base with its exponent. exp(c m) is a power of exp(m)."""
    coefficient, rest = monomial.as_coeff_Mul(rational=True)
    found: Powers = []
    for factor in Mul.make_args(rest) if rest != 1 else ():
        if isinstance(factor, exp):
            for part in Add.make_args(factor.args[0]):
                scale, core = part.as_coeff_Mul(rational=True)
                found.append((exp(core, evaluate=False), scale))
        elif factor == S.Exp1:
            found.append((exp(S.One, evaluate=False), S.One))
        elif isinstance(factor, Pow) and factor.exp.is_Rational:
            primes = sympy.factorrat(factor.base, limit=1000) if factor.base.is_Rational else None
            for base, k in (primes or {factor.base: 1}).items():
                found.append((S(base), k * factor.exp))
        else:
            found.append((factor, S.One))
    return coefficient, found


class Ring:
    """The field of fractions in the atoms of some normal forms.

    With `joint`, exponents are first brought over a common denominator, so that equal sums of
    them give equal generators. Elements then cannot be turned back into terms.
    """

    def __init__(self, forms: Sequence[Expr], *, joint: bool = False) -> None:
        self._roots: dict[Expr, int] = {}
        self._rebased: dict[Expr, Powers] = {}
        if joint:
            self._rebase(forms)
        for form in forms:
            for base, exponent in self._walk(form):
                if exponent.q > 1 or not base.is_Add:
                    self._roots[base] = math.lcm(self._roots.get(base, 1), exponent.q)
        self._bases = tm.ordered(self._roots)
        self._index = {base: i for i, base in enumerate(self._bases)}
        self._ring = flint.fmpq_mpoly_ctx.get(("x", max(1, len(self._bases))), "lex")
        self._one = self._ring.constant(1)
        self._fractions: dict[Expr, tuple[Any, Any]] = {}

    def _split(self, monomial: Expr) -> tuple[Rational, Powers]:
        coefficient, found = _powers(monomial)
        if self._rebased:
            found = [
                (b, k * e) for base, e in found for b, k in self._rebased.get(base, [(base, 1)])
            ]
        return coefficient, found

    def _walk(self, form: Expr) -> Iterator[tuple[Expr, Rational]]:
        for monomial in Add.make_args(form):
            for base, exponent in self._split(monomial)[1]:
                yield base, exponent
                if base.is_Add or base.is_Mul:
                    yield from self._walk(base)

    def _rebase(self, forms: Sequence[Expr]) -> None:
        bases = tm.ordered(base for form in forms for base, _ in self._walk(form))
        exponents = {base: base.args[0] for base in bases if isinstance(base, exp)}
        if not any(base.is_Add for x in exponents.values() for base, _ in _powers(x)[1]):
            return
        logged = {f.args[0] for x in exponents.values() for f in Mul.make_args(x) if f.func is log}
        exponents |= {base: log(base) for base in bases if base in logged and not base.is_Add}
        ring = Ring(list(exponents.values()), joint=True)
        fractions = [ring.fraction(x) for x in exponents.values()]
        common = ring._one
        for _, denominator in fractions:
            common = common * denominator / common.gcd(denominator)
        reduced = ring._reduced([top * (common / bottom) for top, bottom in fractions])
        for base, numerator in zip(exponents, reduced, strict=True):
            self._rebased[base] = [
                (tm.real(f"#exp{key}"), Rational(int(c.p), int(c.q)))
                for key, c in numerator.terms()
            ]

    def fraction(self, form: Expr) -> tuple[Any, Any]:
        """Numerator and denominator, without a common factor."""
        if form not in self._fractions:
            self._fractions[form] = self._fraction(form)
        return self._fractions[form]

    def _fraction(self, form: Expr) -> tuple[Any, Any]:
        groups: dict[tuple[Any, ...], dict[tuple[int, ...], Any]] = defaultdict(dict)
        for monomial in Add.make_args(form):
            coefficient, found = self._split(monomial)
            degrees, sums = [0] * self._ring.nvars(), []
            for base, exponent in found:
                if base in self._index and (exponent.q > 1 or not base.is_Add):
                    degrees[self._index[base]] += int(exponent * self._roots[base])
                else:
                    sums.append((base, int(exponent)))
            below = tuple((i, -k) for i, k in enumerate(degrees) if k < 0)
            terms = groups[below, tuple(sums)]
            key = tuple(max(k, 0) for k in degrees)
            terms[key] = terms.get(key, 0) + flint.fmpq(coefficient.p, coefficient.q)
        numerator, denominator = self._ring.constant(0), self._one
        for (below, bases), terms in groups.items():
            top, bottom = self._ring.from_dict(terms), self._one
            for i, k in below:
                bottom *= self._ring.gen(i) ** k
            for base, k in bases:
                a, b = self.fraction(base)[:: 1 if k > 0 else -1]
                top, bottom = top * a ** abs(k), bottom * b ** abs(k)
            if bottom.is_zero():
                raise Refusal("a division by zero")
            shared = denominator.gcd(bottom)
            numerator = numerator * (bottom / shared) + top * (denominator / shared)
            denominator *= bottom / shared
        shared = numerator.gcd(denominator)
        return numerator / shared, denominator / shared

    def _reduced(self, polynomials: list[Any]) -> list[Any]:
        """Polynomials with root^q replaced by its radicand, all scaled by the same factor."""
        radicands = [b for b in self._bases if b.is_Add or b.is_Mul or b.is_Rational]
        for base in sorted(radicands, key=lambda b: -sum(1 for _ in tm.subterms(b))):
            i, q = self._index[base], self._roots[base]
            top, bottom = self.fraction(base)
            most = max(int(p.degrees()[i]) for p in polynomials) // q
            if most < 1:
                continue
            for n, polynomial in enumerate(polynomials):
                layers: dict[int, dict[tuple[int, ...], Any]] = defaultdict(dict)
                for key, c in polynomial.terms():
                    layers[int(key[i]) // q][(*key[:i], key[i] % q, *key[i + 1 :])] = c
                parts = (
                    self._ring.from_dict(terms) * top**k * bottom ** (most - k)
                    for k, terms in layers.items()
                )
                polynomials[n] = sum(parts, self._ring.constant(0))
        return polynomials

    def is_zero(self, form: Expr) -> bool:
        return bool(self._reduced([self.fraction(form)[0]])[0].is_zero())

    def term(self, polynomial: Any) -> Expr:
        return Add(
            *(
                Mul(
                    Rational(int(c.p), int(c.q)),
                    *(self._power(self._bases[i], int(k)) for i, k in enumerate(key) if k),
                )
                for key, c in polynomial.terms()
            )
        )

    def _power(self, base: Expr, degree: int) -> Expr:
        exponent = Rational(degree, self._roots[base])
        return exp(base.args[0] * exponent) if isinstance(base, exp) else base**exponent


@lru_cache(1 << 12)
def is_zero(form: Expr) -> bool:
    """Whether a normal form is zero as a rational function of its atoms."""
    if not form.is_Add and not any(base.is_Add for base, _ in _powers(form)[1]):
        return bool(form == 0)
    return Ring([form], joint=True).is_zero(form)


@lru_cache(1 << 12)
def factor(form: Expr) -> tuple[Rational, list[tuple[Expr, Rational]]]:
    """A rational number, and irreducible factors with their exponents."""
    if not form.is_Add:
        content, found = _powers(form)
        return content, [(exp(b.args[0]) if isinstance(b, exp) else b, k) for b, k in found]
    ring = Ring([form])
    content, factors = S.One, []
    for polynomial, sign in zip(ring.fraction(form), (1, -1), strict=True):
        if polynomial.is_zero():
            return S.Zero, []
        if polynomial.total_degree() > MAX_DEGREE:
            return S.One, [(form, S.One)]
        unit, irreducibles = polynomial.factor()
        content *= Rational(int(unit.p), int(unit.q)) ** sign
        for irreducible, k in irreducibles:
            part = ring.term(irreducible)
            scale, inner = (S.One, [(part, S.One)]) if len(irreducible) > 1 else factor(part)
            content *= scale ** (sign * k)
            factors += [(base, e * sign * k) for base, e in inner]
    return content, factors


def cancelled(form: Expr) -> Expr:
    """A normal form as a product of its factors. The result has to be normalised again."""
    content, factors = factor(form)
    return Mul(content, *(base**k for base, k in factors))
