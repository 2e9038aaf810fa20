"""Rules that rest on the differential of a process."""

from __future__ import annotations

from functools import partial
from itertools import combinations_with_replacement

from sympy import Add, Expr, Mul, S, Symbol, exp, log

from symcalc import terms as tm
from symcalc.algebra import equations, integrals, order, zero
from symcalc.algebra import normal as nf
from symcalc.calculus import counting, ito, jumps
from symcalc.errors import Refusal
from symcalc.kernel.citations import PROTTER
from symcalc.kernel.rules import Judgement, judgement, rewrite
from symcalc.model import judge, paths, processes
from symcalc.model.context import Context
from symcalc.terms import Has, Integral, Property, Relation
from symcalc.terms.integrals import coefficients

_ACCUMULATED = (Integral, tm.JumpSum, tm.JumpProduct)
_BRACKETS = (tm.Covariation, tm.ContinuousCovariation)


def _one_level_down(ctx: Context) -> Context:
    """Coefficients are compared without going back to differentials."""
    return ctx.using(rule for rule in ctx.rules if not isinstance(rule, Judgement))


def _clocks(form: Expr) -> dict[Symbol, list[Expr]]:
    """The symbols in which the term accumulates, each with the limits that it might start from."""
    limits: list[Expr] = [S.Zero]
    moving: list[Expr] = []
    for atom in zero.outer_atoms(form):
        if isinstance(atom, _ACCUMULATED):
            limits += atom.outside
            moving += atom.outside[::-1]
        elif isinstance(atom, tm.Evaluation):
            limits.append(atom.time)
            if not isinstance(atom.process, tm.Named | tm.Path) or not tm.contains(
                form, _ACCUMULATED
            ):
                moving.append(atom.time)
    limits = [x for x in dict.fromkeys(limits) if not tm.is_random(x) and not x.is_infinite]
    symbols = (x for time in moving for x in tm.ordered(tm.free(time)))
    return {x: [a for a in limits if x not in tm.free(a)] for x in symbols}


@judgement(Relation, "equal differentials", PROTTER)
def ito_lemma(ctx: Context, claim: Relation, since: Expr | None = None) -> bool | None:
    """Two semimartingales that agree at one time and have the same differential by Ito's formula
    agree at all times.

    `since` is that time, where the search for one should keep away from earlier poles.
    """
    if claim.op != "=":
        return None
    form = nf.normal(ctx, claim.left - claim.right)
    failure = None
    for symbol, anchors in _clocks(form).items():
        for anchor in (x for x in anchors if since in (None, x)):
            try:
                constant, trace = ctx.traced(partial(_is_zero_from, ctx, form, symbol, anchor))
            except Refusal as refusal:
                failure = failure or refusal
                continue
            if constant:
                return ctx.note(*trace)
    if failure is not None and not tm.contains(form, tm.Expectation):
        raise failure
    return None


def _is_zero_from(ctx: Context, form: Expr, symbol: Symbol, anchor: Expr) -> bool:
    forward = order.at_most(ctx, anchor, symbol)
    if not forward and not order.at_most(ctx, symbol, anchor):
        return False
    inner = _one_level_down(ctx)
    start = tm.substitute(form, {symbol: anchor})
    if start.has(S.NaN, S.ComplexInfinity):
        return False
    starts_at_zero = zero.vanishes(inner, start)
    if not starts_at_zero and (len(ctx.bound) > 2 or not _clocks(nf.normal(inner, start))):
        return False
    along, u = inner.bind(*((anchor, symbol) if forward else (symbol, anchor)))
    moving = tm.substitute(form, {symbol: u})
    scaled = dict.fromkeys((moving / _growth_factor(moving, u), moving))
    if not any(ito.change(along, x, u).vanishes(along) for x in scaled):
        return False
    return starts_at_zero or zero.vanishes(ctx, start)


def _growth_factor(form: Expr, u: Symbol) -> Expr:
    """The exponentials beside the first integral: dividing by them may leave a constant."""
    for monomial in Add.make_args(form):
        factors = [x for x in Mul.make_args(monomial) if u in tm.free(x)]
        if any(isinstance(x, Integral) for x in factors):
            return Mul(*(x for x in factors if isinstance(x, exp)))
    return S.One


@rewrite((Integral, tm.Value), "integrating a differential", PROTTER)
def expand_differential(ctx: Context, node: Expr) -> Expr | None:
    """An integral against a function of semimartingales, or the bracket of two such, is the sum
    of integrals that Ito's formula gives."""
    if isinstance(node, tm.Value):
        if not isinstance(node.process, _BRACKETS) or node.time.is_infinite:
            return None
        node = tm.integral(1, 0, node.time, against=node.process)
    elif node.is_lebesgue:
        return None
    along, u = integrals.inside(ctx.sure, node.lower, node.upper, "[]", pathwise=True)
    _, body, integrator = node.open(u)
    if not integrals.has_a_meaning(along.bare, body, integrator, u):
        return None
    integrands, rest = counting.pieces(along, ito.change(along, integrator, u))
    if tm.Path(u, integrator) in integrands or (_is_abstract_bracket(integrator) and rest != 0):
        return None
    parts = [Integral(u, body * x, driver(u), *node.outside) for driver, x in integrands.items()]
    return Add(*parts, tm.JumpSum(u, body * rest, *node.outside))


def _is_abstract_bracket(integrator: Expr) -> bool:
    process = getattr(integrator, "process", None)
    return isinstance(process, tm.Covariation) and all(
        isinstance(x, tm.Named) for x in process.args
    )


@judgement(Relation, "uniqueness of the solution", PROTTER)
def unique_solution(ctx: Context, claim: Relation) -> bool | None:
    """An adapted process that starts where the solution of an equation does, and satisfies the
    equation, is that solution. The equation dL = L_- dY has exactly one solution from 1."""
    if claim.op != "=":
        return None
    form = nf.normal(ctx, claim.left - claim.right)
    failure = None
    for atom in zero.outer_atoms(form):
        if not isinstance(atom, tm.Value) or not atom.time.is_Symbol:
            continue
        increment = processes.increment(ctx, atom.process)
        value = equations.solved(ctx, form, atom) if increment is not None else None
        if value is not None and increment is not None:
            if ctx.attempt(partial(_solves, ctx, atom, value, increment)):
                return True
            failure = failure or partial(_solves, ctx, atom, value, increment)
    return None if failure is None else failure() or None


def _solves(ctx: Context, atom: tm.Value, value: Expr, increment: tm.Process) -> bool:
    inner, process = _one_level_down(ctx).sure, atom.process
    candidate = tm.Path(atom.time, value)
    if not zero.vanishes(inner, candidate(0) - process(0)):
        return False
    along, u = inner.bind(0, atom.time)
    residual = candidate(u) - tm.substitute(increment, {process: candidate})(u)
    if not _is_causal(along, candidate(u), u, process):
        raise Refusal(needs=Has(candidate, Property.ADAPTED))
    return ito.change(along, residual, u).vanishes(along)


def _is_causal(ctx: Context, value: Expr, u: Symbol, process: tm.Process) -> bool:
    """Whether the candidate is adapted where the solution is a semimartingale."""
    times = tm.ordered(x for x in tm.subterms(value) if isinstance(x, tm.RandomTime))
    known = ctx.knowledge.filtrations
    return any(
        judge.follows(ctx, Has(tm.Path(u, value), Property.ADAPTED, filtration))
        and judge.follows(ctx, Has(process, Property.SEMIMARTINGALE, filtration))
        for filtration in dict.fromkeys((*known, tm.Enlarged("", tm.F, times)))
    )


@judgement(Has, "paths from the differential", PROTTER)
def path_from_differential(ctx: Context, claim: Has) -> bool | None:
    """A semimartingale is continuous if its jumps vanish, has finite variation if its differential
    has only terms of finite variation, and is monotone if those terms and its jumps have one
    sign."""
    sign = {Property.INCREASING: 1, Property.DECREASING: -1}.get(Property(claim.property))
    if sign is None and claim.property not in (Property.CONTINUOUS, Property.FINITE_VARIATION):
        return None
    along, u, value = judge.along(_one_level_down(ctx), claim)
    found = ito.change(along, value, u)
    late = ito.after_start(along, u)
    if claim.property == Property.CONTINUOUS:
        return zero.vanishes(late, found.jump)
    flow = {x: weight for x, weight in found.flow.items() if not zero.vanishes(late, weight)}
    if not all(ito.is_smooth_driver(along, driver, u) for driver in flow):
        return None
    return sign is None or has_sign(late, ito.Change(u, flow, found.jump), sign)


def has_sign(ctx: Context, found: ito.Change, sign: int) -> bool:
    """Whether a differential of finite variation is nonnegative, after multiplying it by `sign`."""
    u = found.time
    for driver, weight in found.flow.items():
        way = next((x for x in (1, -1) if paths.monotone(ctx.bare, driver(u), u, x)), 0)
        if not way or not judge.follows(ctx, Relation(sign * way * weight, ">=", 0)):
            return False
    return judge.follows(ctx, Relation(sign * found.jump, ">=", 0))


@rewrite(tm.Left, "no jump at a fixed time", PROTTER)
def no_fixed_jump(ctx: Context, node: tm.Left) -> Expr | None:
    """A Poisson or Levy process almost surely does not jump at a given deterministic time, and nor
    does a process that jumps only with them."""
    if tm.is_random(node.time) or ctx.pathwise(node):
        return None
    still = jumps.stillness(ctx, node.time)
    if still and zero.vanishes(ctx.bare.assume(*still), node.process.jump(node.time)):
        return node.process(node.time)
    return None


@rewrite(Integral, "change of variables in a Stieltjes integral", PROTTER)
def change_of_clock(ctx: Context, node: Integral) -> Expr | None:
    """int_s^t f(A_u) dA_u is the integral of f from A_s to A_t, for a continuous monotone A."""
    if node.is_lebesgue:
        return None
    along, u = integrals.inside(ctx.sure, node.lower, node.upper, "[]", pathwise=True)
    _, body, clock = node.open(u)
    x = tm.fresh()
    function = tm.substitute(body, {clock: x})
    if u in tm.free(function) or tm.contains(function, tm.Expectation):
        return None
    if not paths.path_is(along, clock, u, Property.CONTINUOUS):
        raise Refusal(needs=Has(tm.Path(u, clock), Property.CONTINUOUS))
    way = next((sign for sign in (1, -1) if paths.monotone(along.bare, clock, u, sign)), None)
    if way is None:
        raise Refusal(needs=Has(tm.Path(u, clock), Property.INCREASING))
    ends = [tm.Path(u, clock)(end) for end in node.outside]
    return way * Integral(x, function, x, *ends[::way])


@judgement(tm.Differential, "the stochastic logarithm", PROTTER)
def relative_differential(ctx: Context, claim: Relation) -> bool | None:
    """For a continuous positive semimartingale X = exp(Y), dX = X (dY + d[Y, Y] / 2).

    A product of many powers is thus never multiplied into the terms of its differential.
    """
    if claim.op != "=" or not isinstance(claim.left, tm.Differential):
        return None
    time, plain = claim.left.time, _one_level_down(ctx)
    along, u = plain.bind(0, time)
    value = claim.left.process(u)
    powers = [factor.as_base_exp() for factor in Mul.make_args(value)]
    for base, _ in powers:
        order.require(along, Relation(base, ">", 0))
    logarithm = ito.change(along, Add(*(k * log(base) for base, k in powers)), u)
    gaps: dict[tm.Process, list[Expr]] = {x: [-weight] for x, weight in logarithm.flow.items()}
    for x, y in combinations_with_replacement(logarithm.flow, 2):
        rho = processes.correlation(along, x, y)
        bracket = (
            ito.covariation(along, {x: S.One}, {y: S.One}, u) if rho is None else {ito.CLOCK: rho}
        )
        for driver, weight in bracket.items():
            share = -S.Half if x == y else S.NegativeOne
            gaps.setdefault(driver, []).append(
                Mul(share, logarithm.flow[x], logarithm.flow[y], weight)
            )
    continuous = logarithm.jump == 0
    for drivers, weight in coefficients(claim.right / claim.left.process(time)).items():
        if len(drivers) != 1 or tm.is_random(weight):
            return None
        found = ito.change(along, drivers[0](u), u)
        for driver, scale in found.flow.items():
            gaps.setdefault(driver, []).append(tm.substitute(weight, {time: u}) * scale)
        continuous = continuous and found.jump == 0
    # Most terms cancel as they stand, before any normal form is taken.
    return continuous and all(zero.vanishes(along, Add(*terms)) for terms in gaps.values())
