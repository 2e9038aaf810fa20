"""Means of functions of a centred Gaussian vector."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from functools import reduce

from sympy import Add, Expr, Mul, S, Symbol, binomial, pi, sqrt

from symcalc import terms as tm
from symcalc.numeric import ALLOWED_SIGNS
from symcalc.terms import Indicator, NormalCdf, Relation
from theorems.refutation.explicit.expansion import affine, exponential, factors, monomials, vanishes
from theorems.refutation.explicit.walker import Walker

Form = Mapping[Symbol, Expr]
"""A linear form in the coordinates."""


class Normal:
    """The law of `symbols`, with the covariance of each pair in `table`."""

    def __init__(
        self, walker: Walker, symbols: Sequence[Symbol], table: Mapping[tuple[Symbol, Symbol], Expr]
    ) -> None:
        self.walker, self.budget = walker, walker.budget
        self.symbols, self.table = symbols, table
        self._coordinates = frozenset(symbols)

    def varies(self, term: Expr) -> bool:
        return not self._coordinates.isdisjoint(tm.free(term))

    def covariance(self, first: Form, second: Form) -> Expr:
        self.budget.spend(40 * len(first) * len(second))
        return Add(*(a * b * self.table[g, h] for g, a in first.items() for h, b in second.items()))

    def split(self, term: Expr) -> tuple[Form, Expr]:
        """The linear part of a term, and the rest."""
        parts = monomials(term, self.varies, self.budget)
        form = {g: parts.pop((g, S.Zero)) for g in self.symbols if (g, S.Zero) in parts}
        return form, Add(*(scale * f * exponential(e) for (f, e), scale in parts.items()))

    def given(self, form: Form, value: Expr) -> tuple[Normal, dict[Symbol, Expr]]:
        """The law of the residuals given a form's value, and each coordinate in terms of them."""
        inverse = self.walker.power(self.covariance(form, form), S.NegativeOne)
        ties = {g: self.covariance({g: S.One}, form) for g in self.symbols}
        table = {(g, h): c - ties[g] * ties[h] * inverse for (g, h), c in self.table.items()}
        shift = {g: g + ties[g] * inverse * value for g in self.symbols}
        return Normal(self.walker, self.symbols, table), shift

    def mean(self, term: Expr) -> Expr:
        total = []
        for (factor, exponent), scale in monomials(term, self.varies, self.budget).items():
            tilt, rest = self.split(exponent)
            parts = [self._linearised(part) for part in factors(factor)]
            product = Mul(*parts, exponential(rest))
            if tilt:
                shift = {g: g + self.covariance({g: S.One}, tilt) for g in self.symbols}
                scale *= exponential(self.covariance(tilt, tilt) / 2)
                total.append(scale * self.mean(tm.substitute(product, shift)))
            elif all(part in self._coordinates for part in parts) and rest == 0:
                total.append(scale * self._moment(tuple(parts)))
            else:
                total.append(scale * self._nonlinear(product))
        return Add(*total)

    def _moment(self, parts: tuple[Symbol, ...]) -> Expr:
        """Isserlis' theorem."""
        if len(parts) % 2 or not parts:
            return S.Zero if parts else S.One
        self.budget.spend(100)
        first, *others = parts
        total = []
        for other in dict.fromkeys(others):
            rest = list(others)
            rest.remove(other)
            total.append(others.count(other) * self.table[first, other] * self._moment(tuple(rest)))
        return Add(*total)

    def _linearised(self, part: Expr) -> Expr:
        """An indicator that compares two exponentials is one that compares their logarithms."""
        if not isinstance(part, Indicator):
            return part
        parts = monomials(part.event.left, self.varies, self.budget)
        if len(parts) > 2 or any(factor != 1 for factor, _ in parts):
            return part
        signs = [self.walker.order.range(scale).signs for scale in parts.values()]
        sides = [
            min(found) if len(found) == 1 else self.walker.order.sign(scale)
            for found, scale in zip(signs, parts.values(), strict=True)
        ]
        if not sides or not all(sides):
            return part
        if len(set(sides)) == 1:
            return S(int(sides[0] in ALLOWED_SIGNS[part.event.op]))
        pairs = zip(sides, parts.items(), strict=True)
        gap = Add(*(side * (e + self.walker.log(side * scale)) for side, ((_, e), scale) in pairs))
        return Indicator(Relation(gap, part.event.op, 0))

    def _forms(self, term: Expr) -> Iterator[tuple[Expr, Form, Expr]]:
        """The largest subterms that are affine in the coordinates."""
        if not self.varies(term):
            return
        if isinstance(term, Expr) and not self.varies((parts := self.split(term))[1]):
            yield term, *parts
        else:
            for part in term.args:
                yield from self._forms(part)

    def _nonlinear(self, product: Expr) -> Expr:
        """Condition on one linear form inside a function, and integrate over its value last."""
        curved = [p for p in factors(product) if self.varies(p) and p not in self._coordinates]
        if not curved:
            return self.mean(product)
        is_single = len(curved) == 1 and isinstance(curved[0], NormalCdf)
        if is_single and not self.varies(self.split(curved[0].args[0])[1]):
            return self._with_threshold(product / curved[0], curved[0].args[0])
        forms = [found for part in curved for found in self._forms(part)]
        y, chosen = tm.fresh("y"), forms[0][1]
        replaced = {}
        for term, form, rest in forms:
            if (ratio := self._ratio(form, chosen)) is not None:
                replaced[term] = ratio * y + rest
        variance = self.covariance(chosen, chosen)
        flat = Mul(*(part for part in factors(product) if part not in curved))
        bent = self._replacing(Mul(*curved), replaced)
        if vanishes(variance, self.budget):
            return self.mean(flat * self.walker.at(bent, y, S.Zero))
        law, shift = self.given(chosen, y)
        inner = law.mean(tm.substitute(flat * bent, shift))
        return _Line(self.walker, y, self.walker.power(variance, S.Half)).mean(inner)

    def _replacing(self, term: Expr, replaced: Mapping[Expr, Expr]) -> Expr:
        if term in replaced:
            return replaced[term]
        if not self.varies(term) or (
            isinstance(term, Expr) and not self.varies(self.split(term)[1])
        ):
            return term
        return term.func(*(self._replacing(part, replaced) for part in term.args))

    def _ratio(self, form: Form, chosen: Form) -> Expr | None:
        if form is chosen or not form:
            return S.One if form else S.Zero
        pivot = next(iter(chosen), None)
        if form.keys() != chosen.keys() or not self.walker.order.sign(chosen[pivot]):
            return None
        crossed = (form[g] * chosen[pivot] - form[pivot] * chosen[g] for g in form)
        return (
            form[pivot] / chosen[pivot] if all(vanishes(c, self.budget) for c in crossed) else None
        )

    def _with_threshold(self, rest: Expr, level: Expr) -> Expr:
        """The normal distribution function is the chance that one more coordinate lies below."""
        z = tm.fresh("z")
        table = {pair: S.Zero for g in self.symbols for pair in ((g, z), (z, g))}
        law = Normal(self.walker, [*self.symbols, z], {**self.table, **table, (z, z): S.One})
        return law.mean(rest * Indicator(Relation(level - z, ">", 0)))


class _Line:
    """One centred normal variable `y` with a positive standard deviation."""

    def __init__(self, walker: Walker, y: Symbol, deviation: Expr) -> None:
        self.walker, self.y, self.deviation = walker, y, deviation

    def mean(self, term: Expr) -> Expr:
        parts = monomials(term, lambda part: self.y in tm.free(part), self.walker.budget)
        return Add(*(scale * self._monomial(factors(f), e) for (f, e), scale in parts.items()))

    def _monomial(self, parts: list[Expr], exponent: Expr) -> Expr:
        walker, y = self.walker, self.y
        lows, highs, others = [S.NegativeInfinity], [S.Infinity], []
        for part in parts:
            line = (
                affine(part.event.left, y, walker.budget) if isinstance(part, Indicator) else None
            )
            if line is None or not (rise := walker.order.sign(line[0])):
                others.append(part)
                continue
            allowed = ALLOWED_SIGNS[part.event.op]
            if not allowed & {-1, 1}:
                return S.Zero
            if not allowed >= {-1, 1}:
                (lows if rise in allowed else highs).append(-line[1] / line[0])
        low, high = reduce(walker.maximum, lows), -reduce(walker.maximum, (-h for h in highs))
        if (gate := walker.event(low, "<", high)) == 0:
            return gate
        low, high = (end if end.is_infinite else end / self.deviation for end in (low, high))
        line = affine(exponent, y, walker.budget)
        if line is not None and set(others) <= {y}:
            rate, degree = line[0] * self.deviation, len(others)
            ends = [end if end.is_infinite else end - rate for end in (low, high)]
            powers = (
                binomial(degree, k) * rate ** (degree - k) * _truncated(k, *ends)
                for k in range(degree + 1)
            )
            return gate * self.deviation**degree * exponential(rate**2 / 2) * Add(*powers)
        z = tm.fresh("z")
        body = tm.substitute(Mul(*others, exponential(exponent)), {y: self.deviation * z})
        return gate * tm.Integral(z, body * _density(z), z, low, high)


def _density(z: Expr) -> Expr:
    return exponential(-(z**2) / 2) / sqrt(2 * pi)


def _truncated(power: int, low: Expr, high: Expr) -> Expr:
    """The integral of z**power against the standard normal density."""
    if power == 0:
        return NormalCdf(-low) if high == S.Infinity else NormalCdf(high) - NormalCdf(low)
    edges = [
        S.Zero if end.is_infinite else end ** (power - 1) * _density(end) for end in (low, high)
    ]
    return (
        edges[0] - edges[1] + ((power - 1) * _truncated(power - 2, low, high) if power > 1 else 0)
    )
