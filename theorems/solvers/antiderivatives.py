"""Antiderivatives of the families of integrands that are common in finance, and their sums."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass

import sympy
from sympy import Abs, Add, Expr, Mul, Pow, S, Symbol, atan, cos, exp, log, pi, sin, sqrt

from symcalc import terms as tm
from symcalc.algebra import normal as nf
from symcalc.algebra import order, rational, zero
from symcalc.errors import SymcalcError
from symcalc.model.context import Context
from symcalc.terms import NormalCdf, Relation
from theorems.rules.dependence import collected, polynomial, separated

MAX_DEPTH = 5


class _Unknown(Exception):
    """No method applies."""


class _Undecided(Exception):
    """The answer depends on whether a constant vanishes."""


def antiderivative(ctx: Context, body: Expr, u: Symbol) -> Expr | Relation | None:
    """A guess at an antiderivative, or the event on which its form depends."""
    return _guess(lambda: _Integration(ctx, u, 0).of(body))


def antidifference(ctx: Context, body: Expr, k: Symbol) -> Expr | Relation | None:
    """A guess at the partial sums of a polynomial times a geometric sequence."""
    parts = collected(body, [k]).items()
    return _guess(lambda: Add(*(scale * _partial_sums(ctx, key, k) for key, scale in parts)))


def reductions(form: Expr) -> Iterator[tuple[tm.Process, tm.Process]]:
    """Integrands that make up the derivative of an exponential together with others in the form.

    The integral of one of them can be traded for the rest. Each comes with its primitive.
    """
    x = tm.fresh()
    nodes = (node for node in zero.outer_atoms(form) if isinstance(node, tm.Integral))
    bodies = tm.ordered(tm.Path(*node.open()[:2]) for node in nodes if node.is_lebesgue)
    for body in bodies:
        exponent = separated(body(x), [x])[1]
        if body(x) == _split(exponent):
            continue
        with suppress(SymcalcError):
            parts = collected(exponent.diff(x).expand(), [x])
            family = {tm.Path(x, key * _split(exponent)): scale for key, scale in parts.items()}
            if len(family) > 1 and body in family and set(family) <= set(bodies):
                yield body, tm.Path(x, exp(exponent) / family[body])


def _split(exponent: Expr) -> Expr:
    return Mul(*map(exp, Add.make_args(exponent)))


def _guess(work: Callable[[], Expr]) -> Expr | Relation | None:
    try:
        return work()
    except _Undecided as undecided:
        return Relation(undecided.args[0], "!=", 0)
    except _Unknown:
        return None


def _is_zero(ctx: Context, value: Expr) -> bool:
    value = nf.normal(ctx, value)
    if value == 0 or order.nonzero(ctx, value):
        return bool(value == 0)
    if order.holds(ctx, tm.equal(value, 0)):
        return True
    factors = (base for base, k in rational.factor(value)[1] if k > 0)
    raise _Undecided(next((x for x in factors if not order.nonzero(ctx, x)), value))


def _partial_sums(ctx: Context, monomial: Expr, k: Symbol) -> Expr:
    _, exponent, factors = separated(monomial, [k])
    line, powers = polynomial(exponent, k), polynomial(Mul(*factors), k)
    if line is None or powers is None or len(line) > 2:
        raise _Unknown
    if _is_zero(ctx, line[-1]):
        return sympy.bernoulli(len(powers), k) / len(powers)
    ratio, total, difference = exp(line[1]), S.Zero, Mul(*factors)
    for j in range(len(powers)):
        total += (-ratio) ** j / (ratio - 1) ** (j + 1) * difference
        difference = (difference.subs(k, k + 1) - difference).expand()
    return total * exp(exponent)


@dataclass(frozen=True)
class _Integration:
    """Integration in `x`, `depth` changes of variable or integrations by parts down."""

    ctx: Context
    x: Symbol
    depth: int

    def of(self, value: Expr) -> Expr:
        if self.depth > MAX_DEPTH:
            raise _Unknown
        parts = collected(nf.normal(self.ctx, value), [self.x]).items()
        return Add(*(scale * self._monomial(key) for key, scale in parts if scale != 0))

    def _next(self, value: Expr) -> Expr:
        return _Integration(self.ctx, self.x, self.depth + 1).of(value)

    def _monomial(self, value: Expr) -> Expr:
        methods = [self._standard, self._chain, self._substitution, self._fractions, self._by_parts]
        for method in [self._chain, self._abstract_parts] if self._is_abstract(value) else methods:
            with suppress(_Unknown, SymcalcError):
                return method(value)
        raise _Unknown

    def _is_abstract(self, value: Expr) -> bool:
        nodes = (x for x in tm.subterms(value) if isinstance(x, tm.Node))
        return any(self.x in tm.free(node) for node in nodes)

    def _standard(self, value: Expr) -> Expr:
        """A power, times the exponential of a quadratic or times a damped wave."""
        x = self.x
        _, exponent, factors = separated(value, [x])
        waves = [f for f in factors if isinstance(f.as_base_exp()[0], sin | cos)]
        if value.has(sympy.sinh, sympy.cosh):
            return self._next(value.rewrite([sympy.sinh, sympy.cosh], exp))
        if len(waves) > 1 or any(wave.is_Pow for wave in waves):
            return self._next(value / Mul(*waves) * sympy.FU["TR8"](Mul(*waves)))
        rest, rates = Mul(*(f for f in factors if f not in waves)), polynomial(exponent, x)
        base, n = (x, S.Zero) if rest == 1 else rest.as_base_exp()
        if base != x or rates is None or len(rates) > 3:
            raise _Unknown
        if exponent == 0 and not waves:
            return log(Abs(x)) if n == -1 else x ** (n + 1) / (n + 1)
        if not n.is_Integer or n < 0 or (waves and len(rates) == 3):
            raise _Unknown
        if len(rates) == 3:
            return self._gaussian(int(n), rates[1], -2 * rates[2])
        if waves:
            first = self._wave(rates[-1], waves[0])
        elif _is_zero(self.ctx, rates[1]):
            return x ** (n + 1) / (n + 1)
        else:
            first = exp(exponent) / rates[1]
        return first * rest - (n * self.of(first * x ** (n - 1)) if n else 0)

    def _wave(self, rate: Expr, wave: Expr) -> Expr:
        line = polynomial(wave.args[0], self.x)
        if line is None or len(line) != 2:
            raise _Unknown
        if not order.nonzero(self.ctx, rate) and _is_zero(self.ctx, line[1]):
            raise _Unknown
        return exp(rate * self.x) * (rate * wave - wave.diff(self.x)) / (rate**2 + line[1] ** 2)

    def _gaussian(self, n: int, b: Expr, p: Expr) -> Expr:
        """For x^n exp(b x - p x^2 / 2)."""
        x = self.x
        if n == 0:
            if not order.positive(self.ctx, p):
                raise _Unknown
            return sqrt(2 * pi / p) * exp(b**2 / (2 * p)) * NormalCdf(sqrt(p) * (x - b / p))
        if _is_zero(self.ctx, p):
            raise _Unknown
        lower = [k * self._gaussian(j, b, p) for k, j in ((b, n - 1), (n - 1, n - 2)) if k != 0]
        return (Add(*lower) - x ** (n - 1) * exp(b * x - p * x**2 / 2)) / p

    def _inner_terms(self, value: Expr) -> Iterator[Expr]:
        for node in tm.subterms(value):
            if isinstance(node, tm.Call) and len(node.orders) == 1 and node.orders[0] > 0:
                yield tm.Call(node.function, [node.orders[0] - 1], node.arguments)
            kinds = tm.Call | tm.Integral | sympy.Function | Pow | Add
            is_closed = not any(symbol.name[0] == "#" for symbol in tm.free(node))
            if isinstance(node, kinds) and self.x in tm.free(node) and is_closed:
                yield node

    def _chain(self, value: Expr) -> Expr:
        """g'(x) h(g(x))."""
        x = self.x
        for inner in dict.fromkeys(self._inner_terms(value)):
            with suppress(_Unknown, SymcalcError):
                slope = nf.normal(self.ctx, inner.diff(x))
                if slope.is_Add or slope == 0 or inner == value:
                    continue
                outer = tm.substitute(value / slope, {inner: (y := tm.fresh())})
                constant = separated(slope, [x])[0]
                if x not in tm.free(outer) and not _is_zero(self.ctx, constant):
                    return self._in(outer, y, inner)
        raise _Unknown

    def _in(self, value: Expr, y: Symbol, meaning: Expr) -> Expr:
        """Integrate in a new variable `y`, which stands for `meaning`."""
        positive = order.positive(self.ctx, meaning)
        ctx, z = self.ctx.bind(0 if positive else S.NegativeInfinity, ends="()")
        found = _Integration(ctx, z, self.depth + 1).of(tm.substitute(value, {y: z}))
        return tm.substitute(found, {z: meaning})

    def _substitution(self, value: Expr) -> Expr:
        """Take a logarithm, a root, a linear term or an exponential for the variable."""
        x, y = self.x, tm.fresh()
        for inner in dict.fromkeys(self._inner_terms(value)):
            base = inner.args[0] if isinstance(inner, log | Pow | exp) else inner
            line = polynomial(base, x)
            if line is None or len(line) != 2 or inner.is_Add:
                continue
            if isinstance(inner, log):
                meaning, undone = inner, exp(y)
            elif isinstance(inner, exp):
                if not any(x in tm.free(p.base) and p.base.has(exp) for p in value.atoms(Pow)):
                    continue
                meaning, undone = inner, log(y)
            elif (
                isinstance(inner, Pow) and inner.exp.is_Rational and (inner.exp.q > 1 or base != x)
            ):
                meaning, undone = base ** (S.One / inner.exp.q), y**inner.exp.q
            else:
                continue
            if _is_zero(self.ctx, line[1]):
                continue
            old = (undone - line[0]) / line[1]
            with suppress(_Unknown):
                return self._in(tm.substitute(value, {x: old}) * old.diff(y), y, meaning)
        raise _Unknown

    def _fractions(self, value: Expr) -> Expr:
        """Partial fractions, with at most a simple quadratic in a denominator."""
        x = self.x
        poles = [f for f in Mul.make_args(value) if f.is_Pow and f.exp.is_negative]
        if not poles or not value.is_rational_function(x) or tm.contains(value, tm.Node):
            raise _Unknown
        terms = polynomial(poles[0].base, x) or []
        if (
            len(poles) == 1
            and poles[0].exp == -1
            and len(terms) == 3
            and value * poles[0].base in (1, x)
        ):
            c, b, a = terms
            if order.positive(self.ctx, 4 * a * c - b**2):
                root = sqrt(4 * a * c - b**2)
                plain = 2 * atan((2 * a * x + b) / root) / root
                return (
                    plain if value == poles[0] else (log(Abs(1 / poles[0])) - b * plain) / (2 * a)
                )
        with suppress(sympy.PolynomialError, NotImplementedError):
            if (parts := sympy.apart(value, x)).is_Add:
                return self._next(parts)
        raise _Unknown

    def _abstract_parts(self, value: Expr) -> Expr:
        """An explicit factor times a derivative, or times an integral that has no closed form."""
        x = self.x
        nodes = [factor for factor in Mul.make_args(value) if self._is_abstract(factor)]
        if len(nodes) != 1:
            raise _Unknown
        node, rest = nodes[0], value / nodes[0]
        if isinstance(node, tm.Call) and polynomial(rest, x) is not None:
            first = self._chain(node)
            return rest * first - self._next(rest.diff(x) * first)
        if not isinstance(node, tm.Integral) or not node.is_lebesgue or node.upper != x:
            raise _Unknown
        if any(x in tm.free(part) for part in node.args[:-1]):
            raise _Unknown
        weight = self._next(rest)
        return weight * node - tm.Integral(x, weight * node.open(x)[1], x, node.lower, x)

    def _by_parts(self, value: Expr) -> Expr:
        for factor in Mul.make_args(value):
            if isinstance(factor, NormalCdf | log | atan) and factor != value / factor:
                _, exponent, _ = separated(value, [self.x])
                if len(polynomial(exponent, self.x) or ()) == 3 and not value.has(self.x * factor):
                    continue
                rest = self._next(value / factor)
                return rest * factor - self._next(rest * factor.diff(self.x))
        raise _Unknown
