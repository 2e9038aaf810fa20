"""Laplace transforms: of means of processes, of random times, and from tables."""

from __future__ import annotations

from sympy import Add, Expr, Mul, S, Symbol, besseli, exp, gamma, log, sqrt

from symcalc import terms as tm
from symcalc.algebra import indicators, order, rational, zero
from symcalc.algebra import normal as nf
from symcalc.errors import Refusal
from symcalc.kernel.citations import KALLENBERG, REVUZ_YOR
from symcalc.kernel.fact import Fact
from symcalc.kernel.rules import rewrite
from symcalc.model import filtrations, judge, paths
from symcalc.model.context import Context
from symcalc.terms import NOTHING, Expectation, Has, Integral, Process, Property, Relation
from symcalc.terms.laplace import InverseLaplace
from theorems.rules import shapes
from theorems.rules.dependence import collected, polynomial, separated

WIDDER = "D. V. Widder, The Laplace Transform"
ERDELYI = "A. Erdelyi, W. Magnus, F. Oberhettinger and F. Tricomi, Tables of Integral Transforms"


def transform(function: Process, q: Expr) -> Expr:
    return tm.integral(lambda s: exp(-q * s) * function(s), 0, S.Infinity)


def discounted(value: Process, reward: Process, q: Expr) -> Process:
    """The process of which `resolvent` asks that it is a local martingale."""
    accrued = tm.path(lambda s: exp(-q * s) * reward(s))
    return tm.path(lambda u: exp(-q * u) * value(u) + tm.integral(accrued, 0, u))


def _is_transform(node: Integral) -> bool:
    return node.is_lebesgue and node.outside == (0, S.Infinity)


@rewrite(Integral, "the resolvent equation", REVUZ_YOR)
def resolvent(ctx: Context, node: Integral, value: Process, q: Expr) -> Expr | None:
    """Let V and g be bounded and q > 0. If exp(-q t) V_t + int_0^t exp(-q s) g_s ds is a local
    martingale, then the integral of exp(-q s) E[g_s] over all times is E[V_0]."""
    if not _is_transform(node):
        return None
    inner, (value, q) = ctx.fixed, map(tm.unfold, (value, q))
    along, s = inner.bare.bind(pathwise=False)
    mean = nf.normal(along, node.open(s)[1] * exp(q * s))
    if not isinstance(mean, Expectation) or mean.field != NOTHING or tm.is_random(q):
        return None
    reward = tm.Path(s, mean.body)
    order.require(inner, Relation(0, "<", q))
    for process in value, reward:
        judge.require(inner, Has(process, Property.BOUNDED))
    judge.require(inner, Has(discounted(value, reward, q), "local martingale", tm.F, mean.measure))
    return Expectation(value(0), NOTHING, mean.measure)


@rewrite(InverseLaplace, "Lerch's theorem", WIDDER)
def laplace_uniqueness(
    ctx: Context, node: InverseLaplace, function: Process, fact: Fact, q: Symbol
) -> Expr | None:
    """Two right-continuous functions with the same Laplace transform are equal.

    `fact` gives the transform of `function` at `q`, a symbol that stands for any positive number.
    """
    function, inner = tm.unfold(function), ctx.sure
    order.require(inner, Relation(0, "<=", node.time))
    if tm.is_random(function) or not paths.process_is(inner, function, Property.CADLAG):
        raise Refusal(needs=Has(function, Property.CADLAG))
    along, rate = inner.bind(pathwise=False, ends="(]")
    wanted = tm.equal(transform(function, rate), node.open(rate)[1])
    shapes.is_shown_by(along, wanted, fact, {q: rate})
    return function(node.time)


@rewrite(Expectation, "the Laplace transform of a time", KALLENBERG)
def time_transform(ctx: Context, node: Expectation) -> Expr | None:
    """For q > 0, the mean of exp(-q tau) on {tau < oo} is 1 less q times the Laplace transform of
    P(t < tau)."""
    events, rest = indicators.split(node.body)
    time = events[0].left if len(events) == 1 else None
    if not isinstance(time, tm.RandomTime) or events != [Relation(time, "<", S.Infinity)]:
        return None
    x = tm.fresh()
    constant, exponent, factors = separated(tm.substitute(rest, {time: x}), [x])
    q = -exponent.diff(x)
    if factors or constant != 1 or x in tm.free(q) or tm.is_random(q) or node.field != NOTHING:
        return None
    if not zero.vanishes(ctx.bare.sure, exponent + q * x):
        return None
    order.require(ctx.sure, Relation(0, "<", q))
    if not filtrations.determined(ctx.fixed, node.body, node.measure):
        return None
    alive = tm.path(lambda s: tm.probability(Relation(s, "<", time), under=node.measure))
    return 1 - q * transform(alive, q)


@rewrite(Expectation, "monotone convergence", KALLENBERG)
def vanishing_discount(ctx: Context, node: Expectation, fact: Fact, q: Symbol) -> Expr | None:
    """P(tau < oo) is the limit, as q falls to 0, of the mean of exp(-q tau) on {tau < oo}.

    `fact` is the value of that mean at `q`, a symbol that stands for any positive number.
    """
    time = node.body.event.right if isinstance(node.body, tm.Indicator) else None
    never = Relation(S.Infinity, "<=", S.Zero if time is None else time)
    if not isinstance(time, tm.RandomTime) or node != tm.probability(never):
        return None
    along, rate = ctx.fixed.bind(pathwise=False, ends="(]")
    value = shapes.value_in(fact, {q: rate})
    mean = tm.E(exp(-rate * time) * tm.indicator(never.negated))
    shapes.is_shown_by(along, tm.equal(mean, value), fact, {q: rate})
    return 1 - tm.Limit(rate, value, 0, "above")


@rewrite(Integral, "a table of Laplace transforms", ERDELYI)
def laplace_table(ctx: Context, node: Integral) -> Expr | None:
    """At p > 0, the transform of s^(k - 1) is Gamma(k) / p^k for k > 0, and that of a primitive of
    f is the transform of f over p. With r = sqrt(p^2 - a^2), p > a > 0 and b >= 0, the transform of
    (s / (s + 2 b))^(n / 2) I_n(a sqrt(s (s + 2 b))) is exp(b (p - r)) a^n / (r (p + r)^n)."""
    if not _is_transform(node) or tm.is_random(node) or tm.contains(node, Expectation):
        return None
    inner, s = ctx.bare.bind(pathwise=False, ends="()")
    return _transformed(inner, node.open(s)[1], s)


def _transformed(ctx: Context, body: Expr, s: Symbol) -> Expr | None:
    total = []
    for monomial in Add.make_args(nf.normal(ctx, body)):
        constant, exponent, factors = separated(monomial, [s])
        weights = collected(exponent, [s]) if exponent != 0 else {}
        p, power = -weights.pop(s, S.Zero), weights.pop(log(s), S.Zero)
        if weights:
            return None
        order.require(ctx, Relation(0, "<", p))
        if (entry := _entry(ctx, Mul(*factors), power, p, s)) is None:
            return None
        total.append(constant * entry)
    return Add(*total)


def _entry(ctx: Context, function: Expr, power: Expr, p: Expr, s: Symbol) -> Expr | None:
    """The transform of `function` times `s` to that power."""
    base, degree = (s, S.Zero) if function == 1 else function.as_base_exp()
    if base == s:
        order.require(ctx, Relation(0, "<", k := power + degree + 1))
        return gamma(k) / p**k
    if power != 0:
        return None
    if isinstance(function, Integral) and function.is_lebesgue and function.outside == (0, s):
        if s in tm.free(function.body):
            return None
        inside = _transformed(ctx, exp(-p * s) * function.open(s)[1], s)
        return None if inside is None else inside / p
    found = shapes.one_factor(function, besseli)
    return _bessel(ctx, *found[0], p, s) if len(found) == 1 else None


def _bessel(ctx: Context, node: besseli, weight: Expr, p: Expr, s: Symbol) -> Expr | None:
    n, argument = node.args
    square = polynomial(nf.normal(ctx, argument**2), s)
    if not n.is_Integer or n < 0 or square is None or len(square) != 3 or square[0] != 0:
        return None
    a, b = sqrt(square[2]), square[1] / (2 * square[2])
    for needed in (0, "<", argument), (0, "<", square[2]), (0, "<=", b), (square[2], "<", p**2):
        order.require(ctx, Relation(*needed))
    shape = (s / (s + 2 * b)) ** (n / 2)
    scale = nf.normal(ctx, rational.cancelled(nf.normal(ctx, weight / shape)))
    if s in tm.free(scale) or not zero.vanishes(ctx, weight - scale * shape):
        return None
    r = sqrt(p**2 - square[2])
    return scale * exp(b * (p - r)) * a**n / (r * (p + r) ** n)
