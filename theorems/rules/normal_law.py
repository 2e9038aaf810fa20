"""Means under a centred normal law: of polynomials, exponentials, Phi and half-spaces."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from itertools import combinations

from sympy import Add, Expr, Mul, S, Symbol, exp, sqrt

from symcalc import terms as tm
from symcalc.algebra import normal as nf
from symcalc.algebra import order, rational, zero
from symcalc.errors import Refusal
from symcalc.model.context import Context
from symcalc.terms import Indicator, NormalCdf, NormalPdf, Relation
from theorems.rules.dependence import collected, half_space, is_affine, separated, strict_sign
from theorems.rules.wiener import NotGaussian

MAX_DEGREE = 12


@dataclass(frozen=True)
class NormalLaw:
    """The law of centred and jointly Gaussian `symbols`. All other terms are held fixed."""

    ctx: Context
    symbols: tuple[Symbol, ...]
    entry: Callable[[Symbol, Symbol], Expr]

    def covariance(self, first: Expr, second: Expr) -> Expr:
        """Of two affine normal forms."""
        one, other = (collected(x, self.symbols) for x in (first, second))
        pairs = ((x, y) for x in one for y in other if x != 1 and y != 1)
        return nf.normal(self.ctx, Add(*(one[x] * other[y] * self.entry(x, y) for x, y in pairs)))

    def centre(self, value: Expr) -> Expr:
        return tm.substitute(value, dict.fromkeys(self.symbols, 0))

    def shifted(self, value: Expr, along: Expr, by: Expr) -> Expr:
        """The term with each symbol moved `by` times its covariance with an affine form."""
        moving = tm.free(value).intersection(self.symbols)
        return tm.substitute(value, {z: z + by * self.covariance(z, along) for z in moving})

    def given(self, value: Expr) -> NormalLaw:
        """The law of what is left of the symbols after regression on a nondegenerate form."""

        def entry(x: Symbol, y: Symbol) -> Expr:
            explained = self.covariance(x, value) * self.covariance(y, value)
            return self.entry(x, y) - explained / self.covariance(value, value)

        return NormalLaw(self.ctx, self.symbols, cache(entry))

    def mean(self, value: Expr) -> Expr:
        parts = collected(nf.normal(self.ctx, value), self.symbols).items()
        return Add(*(scale * self._monomial(key) for key, scale in parts))

    def _monomial(self, value: Expr) -> Expr:
        _, exponent, factors = separated(value, self.symbols)
        if not is_affine(exponent, self.symbols):
            raise NotGaussian
        law, powers, events = self, [], []
        for factor in factors:
            base, count = factor.as_base_exp()
            if not count.is_Integer or not 0 < count <= MAX_DEGREE:
                raise NotGaussian
            if base in self.symbols:
                powers.append(factor)
            elif isinstance(base, NormalCdf) and is_affine(base.args[0], self.symbols):
                # Phi(Y) is the probability that an independent standard normal lies below Y.
                for _ in range(count):
                    law = law._with_another()
                    events.append(Relation(0, "<", base.args[0] - law.symbols[-1]))
            elif isinstance(base, Indicator) and base.event.op not in ("=", "!="):
                if (side := half_space(self.ctx, base.event, self.symbols)) is None:
                    return self._by_sign(value, base.event)
                events.append(side)
            elif isinstance(base, Indicator):
                gap = base.event.right - base.event.left
                apart = Indicator(Relation(0, "<", gap)) + Indicator(Relation(gap, "<", 0))
                return self.mean(value / factor * (apart if base.event.op == "!=" else 1 - apart))
            else:
                raise NotGaussian
        # The exponential tilts the law: it moves the mean and keeps the covariance.
        events = [law._moved(event, exponent, S.One) for event in events]
        tilted = law._restricted(law.shifted(Mul(*powers), exponent, S.One), events)
        return exp(law.covariance(exponent, exponent) / 2) * tilted

    def _by_sign(self, value: Expr, event: Relation) -> Expr:
        """Treat apart the signs of a weight in an event that compares two exponentials."""
        weights = collected(nf.normal(self.ctx, event.right - event.left), self.symbols)
        if len(weights) != 2 or any(separated(key, self.symbols)[2] for key in weights):
            raise NotGaussian
        for weight in weights.values():
            cases = [Relation(0, "<", weight), Relation(weight, "<", 0), tm.equal(weight, 0)]
            if not strict_sign(self.ctx, weight) and set(cases).isdisjoint(self.ctx.given):
                cases = [x for x in cases if not order.holds(self.ctx, x.negated)]
                return Add(*(Indicator(x) * self._on(x).mean(value) for x in cases))
        raise NotGaussian

    def _on(self, event: Relation) -> NormalLaw:
        return NormalLaw(self.ctx.assume(event), self.symbols, self.entry)

    def _with_another(self) -> NormalLaw:
        z = tm.fresh("z")
        return NormalLaw(
            self.ctx,
            (*self.symbols, z),
            lambda x, y: S(int(x == y)) if z in (x, y) else self.entry(x, y),
        )

    def _moved(self, event: Relation, along: Expr, by: Expr) -> Relation:
        moved = event.right + by * self.covariance(event.right, along)
        return Relation(0, event.op, nf.normal(self.ctx, moved))

    def _restricted(self, polynomial: Expr, events: list[Relation]) -> Expr:
        """The mean of a polynomial on half-spaces, each of which may have no variance."""
        for k, event in enumerate(events):
            flat = self.degenerate(event.right)
            if flat is not None:
                centre = nf.normal(self.ctx.assume(flat), self.centre(event.right))
                certain = Indicator(Relation(0, event.op, centre))
                total = (
                    Indicator(flat) * certain * self._restricted(polynomial, _without(events, k))
                )
                if order.holds(self.ctx, flat):
                    return total
                law = self._on(flat.negated)
                if law.degenerate(event.right) is not None:
                    raise Refusal(needs=flat.negated)
                return total + Indicator(flat.negated) * law._restricted(polynomial, events)
        for i, j in combinations(range(len(events)), 2):
            if zero.vanishes(self.ctx, self._determinant(events[i].right, events[j].right)):
                return self._parallel(polynomial, events[i], events[j], _without(events, i, j))
        if len(events) > 2:
            raise NotGaussian
        parts = collected(nf.normal(self.ctx, polynomial), self.symbols).items()
        return Add(*(scale * self._stein(key, events) for key, scale in parts))

    def degenerate(self, value: Expr) -> Relation | None:
        """The event that an affine form has no variance, unless that is ruled out."""
        variance = self.covariance(value, value)
        if variance == 0:
            return tm.equal(0, 0)
        if not tm.contains(variance, Indicator):
            factors = (x for x, k in rational.factor(variance)[1] if k > 0)
            variance = Mul(*(x for x in factors if not order.nonzero(self.ctx, x)))
        flat = tm.equal(nf.normal(self.ctx, variance), 0)
        return None if order.holds(self.ctx, flat.negated) else flat

    def _determinant(self, x: Expr, y: Expr) -> Expr:
        return self.covariance(x, x) * self.covariance(y, y) - self.covariance(x, y) ** 2

    def _parallel(
        self, polynomial: Expr, one: Relation, other: Relation, rest: list[Relation]
    ) -> Expr:
        """Two half-spaces X > 0 and c (X - level) > 0."""
        x, y = one.right, other.right
        slope = self.covariance(x, y) / self.covariance(x, x)
        if not (sign := strict_sign(self.ctx, slope)):
            raise NotGaussian
        level = nf.normal(self.ctx, self.centre(x) - self.centre(y) / slope)
        beyond = Relation(0, "<", x - level)
        first, second = (self._restricted(polynomial, [event, *rest]) for event in (one, beyond))
        if order.nonnegative(self.ctx, level):
            return first - second if sign < 0 else second
        if sign < 0:
            return Indicator(Relation(0, "<", level)) * (first - second)
        return (
            Indicator(Relation(0, "<", level)) * second
            + Indicator(Relation(level, "<=", 0)) * first
        )

    def _stein(self, monomial: Expr, events: list[Relation]) -> Expr:
        """Gaussian integration by parts: E[Z g] is the sum of Cov(Z, Y) E[dg/dY]."""
        forms = [event.right for event in events]
        spreads = [sqrt(self.covariance(y, y)) for y in forms]
        scores = [self.centre(y) / spread for y, spread in zip(forms, spreads, strict=True)]
        if monomial == 1:
            if len(events) == 2:
                return tm.BivariateNormalCdf(*scores, self.covariance(*forms) / Mul(*spreads))
            return Mul(*map(NormalCdf, scores))
        if len(events) == 2:
            order.require(self.ctx, Relation(self._determinant(*forms), "!=", 0))
        z = next(x for x in self.symbols if x in tm.free(monomial))
        rest = monomial / z
        slope = Add(*(self.entry(z, x) * rest.diff(x) for x in self.symbols if rest.has(x)))
        total = self._restricted(slope, events) if slope != 0 else S.Zero
        for k, y in enumerate(forms):
            step = -self.centre(y) / self.covariance(y, y)
            others = [self._moved(event, y, step) for event in _without(events, k)]
            on_edge = self.given(y)._restricted(self.shifted(rest, y, step), others)
            total += self.covariance(z, y) * NormalPdf(scores[k]) / spreads[k] * on_edge
        return total


def _without(events: list[Relation], *indices: int) -> list[Relation]:
    return [event for k, event in enumerate(events) if k not in indices]
