"""The mean of an explicit form over the sources of the innermost level."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cache
from itertools import accumulate, combinations, pairwise
from typing import TYPE_CHECKING, Any

from sympy import Add, Expr, Mul, S, Symbol, exp

from symcalc import terms as tm
from symcalc.numeric import Budget, Undecided
from theorems.refutation.explicit.atoms import Noise, Source, is_noisy, sources
from theorems.refutation.explicit.counts import multinomial_mean, poisson_mean
from theorems.refutation.explicit.derivatives import Slope
from theorems.refutation.explicit.expansion import exponential, factors, monomials
from theorems.refutation.explicit.gaussian import Normal
from theorems.refutation.explicit.growth import growth
from theorems.refutation.explicit.walker import Walker

if TYPE_CHECKING:
    from theorems.refutation.explicit.reader import Reader


def linear_atoms(
    term: Expr, budget: Budget, varies: Callable[[Expr], bool] = is_noisy
) -> dict[Noise, Expr]:
    """The coefficients of a term that is affine in integrals whose kernels do not vary."""
    found = {}
    for (factor, exponent), scale in monomials(term, varies, budget).items():
        if exponent == 0 and isinstance(factor, Noise) and not varies(factor.body):
            found[factor] = scale
        elif (factor, exponent) != (1, 0):
            raise Undecided("a term is not linear in the noise")
    return found


def covariance(walker: Walker, first: Noise, second: Noise) -> Expr:
    """The covariance of two Wiener integrals."""
    if first.source != second.source:
        return S.Zero
    order = walker.order
    low = order.latest(first.lower, second.lower)
    high = first.upper if order.precedes(first.upper, second.upper) else second.upper
    if order.precedes(high, low):
        return S.Zero
    return walker.lebesgue(low, high, lambda u: first.open(u)[1] * second.open(u)[1])


def _kernel(walker: Walker, atom: Noise, u: Expr) -> Expr:
    order = walker.order
    is_inside = order.precedes(u, atom.upper) and not order.precedes(u, atom.lower)
    return walker.at(atom.body, atom.variable, u) if is_inside else S.Zero


class _Shifted(Walker):
    """Adds a step of a given size, at a given time, to the path of a source."""

    def __init__(self, walker: Walker, source: Source, time: Expr, size: Expr) -> None:
        super().__init__(walker.order)
        self.source, self.time, self.size = source, time, size

    def leaf(self, term: Any) -> Expr:
        value = super().leaf(term)
        if isinstance(term, Noise) and term.source == self.source:
            value += self.size * _kernel(self, tm.substitute(term, self.bound), self.time)
        return value


class Mean:
    """`known` pairs each initial variable, as this reader sees it, with its actual value."""

    def __init__(self, reader: Reader, known: Sequence[tuple[Expr, Expr]] = ()) -> None:
        self.reader, self.budget = reader, reader.budget
        self.level = len(reader.horizons)
        self.known = [pair for pair in known if self.varies(pair[0])]

    def varies(self, term: Expr) -> bool:
        return any(source.level == self.level for source in sources(term))

    def __call__(self, term: Expr) -> Expr:
        if not self.varies(term):
            return term
        for flag in tm.ordered(x for power in term.atoms(exp) for x in power.atoms(tm.Indicator)):
            if self.varies(flag) and not tm.free(flag):
                on, off = (tm.substitute(term, {flag: x}) for x in (S.One, S.Zero))
                return self(flag * (on - off)) + self(off)
        growth(term, self.varies, self.reader.order.spans)
        parts = monomials(term, self.varies, self.budget)
        return Add(*(scale * self._monomial(factors(f), e) for (f, e), scale in parts.items()))

    def _monomial(self, parts: list[Expr], exponent: Expr) -> Expr:
        self.budget.spend(300)
        for k, part in enumerate(parts):
            if isinstance(part, tm.Integral | Noise) and (
                self.varies(part.body) or isinstance(part, tm.Integral)
            ):
                rest = Mul(*parts[:k], *parts[k + 1 :], exponential(exponent))
                return (
                    self._by_fubini(part, rest)
                    if isinstance(part, tm.Integral)
                    else self._by_duality(part, rest)
                )
        whole = Mul(*parts, exponential(exponent))
        atoms = self._atoms(whole)
        counts = [atom for atom in atoms if atom.source.jumps]
        if not counts:
            return self._gaussian(whole, atoms)
        source = counts[0].source

        def moves(part: Expr) -> bool:
            return source in sources(part)

        own = [part for part in parts if moves(part)]
        if self._pinned(source) or not all(isinstance(part, Noise) for part in own):
            return self._by_series(whole, [atom for atom in counts if atom.source == source])
        tilt = linear_atoms(exponent, self.budget, moves)
        if any(map(self.varies, tilt.values())):
            raise Undecided("an exponent is not linear in the noise")
        others = [part for part in parts if not moves(part)]
        rest = Mul(*others, exponential(tm.substitute(exponent, dict.fromkeys(tilt, 0))))
        return self._poisson(source, own, tilt) * self(rest)

    def _atoms(self, term: Expr) -> list[Noise]:
        """The integrals that vary. They must have known kernels and stand under no other."""
        if not self.varies(term):
            return []
        if isinstance(term, Noise) and not self.varies(term.body):
            return [term]
        if isinstance(term, tm.Binder):
            raise Undecided("a function of a path integral is not averaged")
        return tm.ordered(atom for part in term.args for atom in self._atoms(part))

    def _by_fubini(self, integral: tm.Integral, rest: Expr) -> Expr:
        reader = self.reader
        if any(map(self.varies, integral.outside)):
            raise Undecided("an integral with random limits is not averaged")

        def build(u: Symbol) -> Expr:
            body = rest * reader.at(integral.body, integral.variable, u)
            is_infinite = any(limit.is_infinite for limit in integral.outside)
            if is_infinite and reader.order.range(body).signs >= {-1, 1}:
                raise Undecided("Tonelli's theorem does not apply")
            return self(body)

        return reader.lebesgue(integral.lower, integral.upper, build)

    def _by_duality(self, atom: Noise, rest: Expr) -> Expr:
        """Integration by parts on Wiener space, and Mecke's formula for a Poisson process."""
        reader, source = self.reader, atom.source
        if self.known or source.level != self.level:
            raise Undecided("a stochastic integral is not averaged in an enlarged filtration")

        def build(u: Symbol) -> Expr:
            body = reader.at(atom.body, atom.variable, u)
            if source.jumps:
                return self(body * _Shifted(reader, source, u, S.One).value(rest)) * self._rate(
                    source, u
                )
            size = tm.fresh("size")
            slope = Slope(size, self.budget)(_Shifted(reader, source, u, size).value(rest))
            return self(body * reader.at(slope, size, S.Zero))

        return reader.lebesgue(atom.lower, atom.upper, build)

    def _rate(self, source: Source, u: Expr) -> Expr:
        return self.reader.plain().course(source.driver.rate)(self.reader, u)

    def _poisson(self, source: Source, atoms: list[Noise], tilt: dict[Noise, Expr]) -> Expr:
        """E[product of the atoms times exp(tilt)], from the cumulants of the tilted law."""
        reader = self.reader
        end = reader.order.latest(*(atom.upper for atom in (*atoms, *tilt)))

        def cumulant(block: tuple[Noise, ...]) -> Expr:
            def build(u: Symbol) -> Expr:
                weight = exponential(
                    Add(*(scale * _kernel(reader, atom, u) for atom, scale in tilt.items()))
                )
                kernels = Mul(*(_kernel(reader, atom, u) for atom in block))
                return (kernels * weight if block else weight - 1) * self._rate(source, u)

            return reader.lebesgue(source.origin, end, build)

        cumulant = cache(cumulant)

        @cache
        def moment(group: tuple[Noise, ...]) -> Expr:
            if not group:
                return S.One
            total, places = [], range(1, len(group))
            for chosen in (c for size in range(len(group)) for c in combinations(places, size)):
                self.budget.spend(60)
                block = (group[0], *(group[k] for k in chosen))
                total.append(
                    cumulant(block) * moment(tuple(group[k] for k in places if k not in chosen))
                )
            return Add(*total)

        return exponential(cumulant(())) * moment(tuple(atoms))

    def _by_series(self, whole: Expr, atoms: list[Noise]) -> Expr:
        """Any function of the counts of one source: the sum over their increments."""
        reader, source = self.reader, atoms[0].source
        pinned = self._pinned(source)
        atoms = tm.ordered([*atoms, *pinned])
        if any(atom.body != 1 or atom.lower != source.origin for atom in atoms):
            raise Undecided("a function of the jump times is not averaged")
        uppers = [atom.upper for atom in atoms]
        atoms.sort(key=lambda atom: sum(reader.order.precedes(end, atom.upper) for end in uppers))
        masses = {
            tm.fresh("n"): reader.lebesgue(low, high, lambda u: self._rate(source, u))
            for low, high in pairwise([source.origin, *(atom.upper for atom in atoms)])
        }
        counts = dict(zip(atoms, accumulate(masses), strict=True))
        walker = Walker(reader.order)
        value = self(walker.value(tm.substitute(whole, counts)))
        steps = list(masses.items())
        for atom, total in pinned.items():
            cut = atoms.index(atom) + 1
            return multinomial_mean(
                walker, poisson_mean(walker, value, steps[cut:]), steps[:cut], total
            )
        return poisson_mean(walker, value, steps)

    def _pinned(self, source: Source) -> dict[Noise, Expr]:
        """The count of a source that an initial variable gives away, and its value."""
        pinned: dict[Noise, Expr] = {}
        for inner, actual in self.known:
            if source in sources(inner):
                form = linear_atoms(inner, self.budget, self.varies)
                if pinned or list(form.values()) != [1]:
                    raise Undecided(
                        "the only initial variable of a Poisson process may be its value"
                    )
                pinned = {atom: actual - (inner - atom) for atom in form}
        return pinned

    def _gaussian(self, whole: Expr, atoms: list[Noise]) -> Expr:
        conditions = [
            (linear_atoms(inner, self.budget, self.varies), inner, actual)
            for inner, actual in self.known
            if not all(source.jumps for source in sources(inner))
        ]
        atoms = tm.ordered([*atoms, *(atom for form, _, _ in conditions for atom in form)])
        if any(atom.source.jumps for atom in atoms):
            raise Undecided("an initial variable is not Gaussian")
        symbols = {atom: tm.fresh("g") for atom in atoms}
        table = {}
        for k, first in enumerate(atoms):
            for second in atoms[k:]:
                pair = symbols[first], symbols[second]
                table[pair] = table[pair[::-1]] = covariance(self.reader, first, second)
        law = Normal(Walker(self.reader.order), list(symbols.values()), table)
        term = tm.substitute(whole, symbols)
        gaps = [tm.substitute(inner, symbols) - actual for _, inner, actual in conditions]
        while gaps:
            form, rest = law.split(gaps.pop())
            law, shift = law.given(form, -rest)
            term, *gaps = (tm.substitute(each, shift) for each in (term, *gaps))
        return law.mean(term)
