"""Inequalities that come from a tangent, from centring, or from Cauchy and Schwarz."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial
from itertools import combinations, pairwise, permutations

from sympy import Add, Derivative, Expr, Max, Min, Mul, S, Symbol, exp

from symcalc import terms as tm
from symcalc.algebra import integrals, order, powers, zero
from symcalc.algebra import normal as nf
from symcalc.errors import Refusal
from symcalc.kernel import instances
from symcalc.kernel.citations import KALLENBERG, PROTTER, REVUZ_YOR, RUDIN
from symcalc.kernel.rules import Rule, judgement
from symcalc.model import filtrations, growth, judge, measurability
from symcalc.model.context import Context
from symcalc.terms import Expectation, Has, Integral, Property, Relation
from theorems.rules import shapes
from theorems.rules.dependence import outright

Proposer = Callable[[Expr, Symbol], Expr | None]
MAX_ATOMS = 8
MAX_EXPONENTS = 3


def _gap(ctx: Context, claim: Relation) -> Expr | None:
    """The finite normal form that a weak inequality says is nonnegative."""
    claim = claim.ascending
    if claim.op != "<=" or claim.left.is_infinite or claim.right.is_infinite:
        return None
    form = nf.normal(ctx, claim.right - claim.left)
    return form if order.is_finite(ctx, form) else None


def _without(ctx: Context, rule: Rule) -> Context:
    return ctx.using(x for x in ctx.rules if x.check != rule.check)


@judgement(Relation, "a convex function lies above its tangents", RUDIN)
def above_tangent(ctx: Context, claim: Relation, propose: Proposer) -> bool | None:
    """If f'' is nonnegative on an interval, then f(x) >= f(a) + f'(a) (x - a) there.

    `propose` gets f' and its variable, and guesses a.
    """
    form = _gap(ctx, claim)
    if form is None:
        return None
    atoms = (x for x in zero.outer_atoms(form) if x.is_Symbol or isinstance(x, tm.Record))
    touch = partial(_touches, _without(ctx, above_tangent), form, propose)
    return any(ctx.attempt(partial(touch, x)) for x in list(atoms)[:MAX_ATOMS]) or None


def _touches(ctx: Context, form: Expr, propose: Proposer, atom: Expr) -> bool:
    is_positive = order.positive(ctx, atom)
    along, x = ctx.bare.bind(0 if is_positive else S.NegativeInfinity, ends="()")
    function = zero.replaced(form, atom, x)
    if not powers.is_smooth(function, x):
        return False
    if not all(order.holds(*condition) for condition in powers.domain(along, function, x, True)):
        return False
    slope = function.diff(x)
    point = propose(ctx.traced(lambda: nf.normal(along, slope))[0], x)
    if point is None or x in tm.free(point):
        return False
    instances.require_value(ctx.bare, point)
    point = outright(ctx, lambda: nf.normal(ctx.bare, point))
    if is_positive and not order.positive(ctx, point):
        return False
    if not order.nonnegative(along, slope.diff(x)):
        return False
    tangent = tm.substitute(function + slope * (atom - x), {x: point})
    return judge.follows(ctx, Relation(0, "<=", tangent))


@judgement(Relation, "centring", KALLENBERG)
def centring(ctx: Context, claim: Relation) -> bool | None:
    """If G and the weights c are known, then G is the mean of G plus the sum of c (X - E[X]). So
    G is nonnegative if that variable is.

    The weights are the slopes of G in the means. This gives the inequalities of Chebyshev, and of
    Jensen in several variables.
    """
    form = None if ctx.pathwise(claim) else _gap(ctx.bare, claim)
    if form is None:
        return None
    means = [x for x in zero.outer_atoms(form) if isinstance(x, Expectation)]
    inner = _without(ctx.fixed, centring)
    for given in dict.fromkeys(x.args[1:] for x in means):
        group = [x for x in means if x.args[1:] == given]
        if ctx.attempt(partial(_is_a_mean, inner, form, group)):
            return True
    return None


def _is_a_mean(ctx: Context, form: Expr, means: list[Expectation]) -> bool:
    field, measure = means[0].args[1:]
    if not measurability.measurable(ctx, form, field):
        return False
    parts = [form]
    for mean in means:
        weight = _slope(form, mean)
        instances.require_value(ctx.bare, weight)
        weight = outright(ctx, partial(nf.normal, ctx.bare, weight))
        if not measurability.measurable(ctx, weight, field):
            return False
        growth.require_integrable(ctx, mean.body, measure)
        parts.append(weight * (mean.body - mean))
    body = Add(*parts)
    is_known = all(filtrations.determined(ctx, x, measure) for x in (body, field))
    return is_known and judge.follows(ctx, Relation(0, "<=", body))


def _slope(form: Expr, mean: Expectation) -> Expr:
    """The derivative in one mean, with the indicators and the other atoms held fixed."""
    atoms = [x for x in zero.outer_atoms(form) if isinstance(x, tm.Record)]
    symbols = {x: tm.fresh() for x in reversed(atoms)}
    for atom, symbol in symbols.items():
        form = zero.replaced(form, atom, symbol)
    if (slope := form.diff(symbols[mean])).has(Derivative):
        raise Refusal(f"the slope in {mean} has no closed form")
    return tm.substitute(slope, {new: old for old, new in symbols.items()})


@judgement(Relation, "the Cauchy-Schwarz inequality", PROTTER)
def cauchy_schwarz(ctx: Context, claim: Relation) -> bool | None:
    """If X and Y are nonnegative and Z^2 = X Y, then E[Z]^2 <= E[X] E[Y], and likewise for time
    integrals. The bracket of two processes obeys the same bound, by Kunita and Watanabe."""
    form = None if ctx.pathwise(claim) else _gap(ctx.bare, claim)
    if form is None:
        return None
    inner, atoms = ctx.bare, zero.outer_atoms(form)[: 2 * MAX_ATOMS]
    bounds = [
        Relation(middle**2, "<=", first * last)
        for find in (_of_means, _of_integrals, _of_brackets)
        for middle, first, last in find(inner, atoms)
    ]
    return (bool(bounds) and order.nonnegative(inner.assume(*bounds), form)) or None


def _squares(ctx: Context, bodies: dict[Expr, Expr]) -> Iterator[tuple[Expr, Expr, Expr]]:
    """The averages of Z, X and Y, among those whose bodies are given."""
    signed = [x for x in bodies if order.nonnegative(ctx, bodies[x])]
    for first, last in combinations(signed, 2):
        for middle in (x for x in bodies if x not in (first, last)):
            if zero.vanishes(ctx, bodies[middle] ** 2 - bodies[first] * bodies[last]):
                yield middle, first, last


def _of_means(ctx: Context, atoms: list[Expr]) -> Iterator[tuple[Expr, Expr, Expr]]:
    inner = ctx.fixed
    means = [x for x in atoms if isinstance(x, Expectation)]
    for field, measure in dict.fromkeys(x.args[1:] for x in means):
        bodies = {x: x.body for x in means if x.args[1:] == (field, measure)}
        if all(filtrations.determined(inner, x, measure) for x in (field, *bodies.values())):
            yield from _squares(inner, {**bodies, S.One: S.One})


def _of_integrals(ctx: Context, atoms: list[Expr]) -> Iterator[tuple[Expr, Expr, Expr]]:
    nodes = [x for x in atoms if isinstance(x, Integral) and x.is_lebesgue]
    for lower, upper in dict.fromkeys(x.outside for x in nodes):
        inner, u = integrals.inside(ctx, lower, upper, "()", pathwise=True)
        bodies = {x: x.open(u)[1] for x in nodes if x.outside == (lower, upper)}
        if not (lower.is_infinite or upper.is_infinite):
            bodies[upper - lower] = S.One
        yield from _squares(inner, bodies)


def _of_brackets(ctx: Context, atoms: list[Expr]) -> Iterator[tuple[Expr, Expr, Expr]]:
    kinds = tm.Covariation, tm.Bracket, tm.ContinuousCovariation
    for atom in atoms:
        if isinstance(atom, tm.Value) and isinstance(bracket := atom.process, kinds):
            own = (bracket.func(x, x, *bracket.args[2:])(atom.time) for x in bracket.args[:2])
            first, last = (nf.normal(ctx, x) for x in own)
            if first in atoms and last in atoms:
                yield atom, first, last


@judgement(Relation, "the sign of an integrand", KALLENBERG)
def integrand_sign(ctx: Context, claim: Relation) -> bool | None:
    """A sum of time integrals is nonnegative if, between any two of their limits, the integrands
    add up to a nonnegative function.

    It is applied to the claim, and to the differences of the exponents in it.
    """
    form, inner = _gap(ctx, claim), ctx.bare
    if form is None or not tm.contains(form, Integral):
        return None
    exponents = dict.fromkeys(
        Add(*(x.args[0] for x in Mul.make_args(part) if isinstance(x, exp)))
        for part in Add.make_args(form)
    )
    pairs = permutations(list(exponents)[:MAX_EXPONENTS], 2)
    gaps = dict.fromkeys((form, *(nf.normal(inner, a - b) for a, b in pairs)))
    known = [Relation(0, "<=", x) for x in gaps if ctx.attempt(partial(_accrues, inner, x))]
    return (bool(known) and judge.follows(inner.assume(*known), Relation(0, "<=", form))) or None


def _accrues(ctx: Context, form: Expr) -> bool:
    """Whether a form is the integral from 0 of a nonnegative function."""
    rates: list[tuple[Expr, tm.Process]] = []
    for monomial in Add.make_args(form):
        nodes = [x for x, _ in shapes.one_factor(monomial, Integral) if x.is_lebesgue]
        times = [x for x, _ in shapes.one_factor(monomial, Symbol) if _is_a_limit(x, form)]
        if nodes and nodes[0].lower == 0:
            u, body, _ = nodes[0].open()
            rates.append((nodes[0].upper, tm.Path(u, monomial / nodes[0] * body)))
        elif times:
            rates.append((times[0], tm.Path(tm.fresh(), monomial / times[0])))
        else:
            return False
    ends, left = [], list(dict.fromkeys((S.Zero, *(end for end, _ in rates))))
    while left and (last := shapes.latest(ctx, left)) is not None:
        ends.append(last)
        left.remove(last)
    if left or ends[-1] != 0 or ends[0].is_infinite:
        return False
    for k, (upper, lower) in enumerate(pairwise(ends)):
        inner, u = ctx.bind(lower, upper, ends="()")
        if not order.nonnegative(inner, Add(*(f(u) for end, f in rates if end in ends[: k + 1]))):
            return False
    return True


def _is_a_limit(time: Symbol, form: Expr) -> bool:
    return any(isinstance(x, Integral) and x.upper == time for x in zero.outer_atoms(form))


@judgement(Has, "the lattice of supermartingales", REVUZ_YOR)
def lattice(ctx: Context, claim: Has) -> bool | None:
    """The minimum of supermartingales is one, and so is the maximum of submartingales."""
    kind = {Property.SUPERMARTINGALE: Min, Property.SUBMARTINGALE: Max}.get(
        Property(claim.property)
    )
    u = tm.fresh()
    if kind is None or not isinstance(value := claim.process(u), kind):
        return None
    for part in value.args:
        judge.require(ctx, Has(tm.Path(u, part), *claim.args[1:]))
    return True
