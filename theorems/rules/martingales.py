"""Recognising martingales, and taking expectations with them."""

from __future__ import annotations

from functools import partial

from sympy import Add, Expr, Min, Mul, S, Symbol, exp

from symcalc import terms as tm
from symcalc.algebra import expectations, indicators, order, zero
from symcalc.algebra import normal as nf
from symcalc.calculus import counting, drift, ito
from symcalc.errors import Refusal
from symcalc.kernel.citations import JACOD_SHIRYAEV, PROTTER, REVUZ_YOR
from symcalc.kernel.fact import Fact, Regularity
from symcalc.kernel.rules import judgement, rewrite
from symcalc.model import filtrations, growth, judge, measurability, paths, semimartingales
from symcalc.model.context import Context
from symcalc.terms import NOTHING, Expectation, Filtration, Has, Measure, Property, Relation
from theorems.rules import shapes
from theorems.rules.differentials import has_sign

_ORDER = {Property.MARTINGALE: "=", Property.SUPERMARTINGALE: "<=", Property.SUBMARTINGALE: ">="}
MAX_NESTING = 7


def _with(claim: Has, kind: Property) -> Has:
    return Has(claim.process, kind, *claim.args[2:])


@judgement(Has, "the definition of a martingale", REVUZ_YOR)
def martingale_property(
    ctx: Context, claim: Has, fact: Fact | None = None, *times: Symbol
) -> bool | None:
    """An adapted integrable cadlag process X is a martingale if E[X_t | F_s] = X_s for s <= t,
    a supermartingale with <= and a submartingale with >=.

    If `fact` is given, it is that relation at `times`, two symbols that stand for any s and t.
    """
    op = _ORDER.get(Property(claim.property))
    if op is None:
        return None
    for kind in Property.ADAPTED, Property.CADLAG:
        judge.require(ctx, _with(claim, kind))
    inner, s = ctx.sure.bind(0, claim.until, pathwise=False, ends="[)")
    inner, t = inner.bind(s, claim.until, pathwise=False, ends="[)")
    mean = Expectation(claim.process(t), claim.filtration(s), claim.measure)
    wanted = Relation(mean, op, claim.process(s))
    if fact is None:
        judge.require(inner, wanted)
    elif len(times) != 2:
        raise Refusal("the relation needs two symbols, for the earlier and the later time")
    else:
        shapes.is_shown_by(inner, wanted, fact, dict(zip(times, (s, t), strict=True)))
    growth.require_integrable(inner, claim.process(t), claim.measure)
    return True


@judgement(Has, "a process without drift", PROTTER)
def zero_drift(ctx: Context, claim: Has) -> bool | None:
    """A sum of integrals against local martingales is a local martingale. It is a martingale if it
    is uniformly integrable over bounded stopping times. Adding an adapted decreasing or increasing
    integrable process to a martingale gives a supermartingale or a submartingale."""
    kind = Property(claim.property)
    if kind not in (Property.LOCAL_MARTINGALE, *_ORDER):
        return None
    along, u, value = judge.along(ctx, claim)
    found = drift.decompose(along, value, u, claim.filtration, claim.measure)
    if not filtrations.determined(along, claim.filtration(u), claim.measure):
        return None
    if kind in (Property.LOCAL_MARTINGALE, Property.MARTINGALE):
        if not found.drift.vanishes(along):
            rate = counting.as_term(along, found.drift, S.Zero, u)
            raise Refusal(f"the drift {tm.Path(u, nf.normal(along, rate))} remains")
    else:
        sign = 1 if kind == Property.SUBMARTINGALE else -1
        if not has_sign(ito.after_start(along, u), found.drift, sign):
            return None
        # By Fatou's lemma, a bound on one side is enough.
        if order.nonnegative(along, -sign * value):
            growth.require_integrable(ctx, claim.process(0), claim.measure)
            return True
    if kind != Property.LOCAL_MARTINGALE:
        require_true(along, value, u, found, claim)
    return True


def true_up_to(process: tm.Process, end: Expr, filtration: Filtration, measure: Measure) -> Has:
    """That a process is a martingale with the end included. One before it can lose mass there."""
    return Has(lambda u: process(Min(u, end)), Property.MARTINGALE, filtration, measure)


def require_true(
    ctx: Context, value: Expr, u: Symbol, found: drift.Decomposition, owed: Has
) -> None:
    """Show that the local martingale part has constant mean, or else leave `owed` open."""
    measure = owed.measure
    start = tm.substitute(value, {u: ctx.range(u).lower})
    by_parts = partial(_true_by_parts, ctx, found, measure)
    if found.drift.vanishes(ctx) and growth.integrable(ctx, value, measure):
        return
    if ctx.attempt(lambda: by_parts() and growth.integrable(ctx.fixed, value, measure)):
        return
    if found.drift.vanishes(ctx) and ctx.attempt(
        lambda: by_parts() and growth.integrable(ctx.fixed, start, measure)
    ):
        return
    if found.drift.vanishes(ctx) and ctx.attempt(partial(_is_compensated, ctx, value, u, measure)):
        return
    trend = counting.as_term(ctx, found.drift, ctx.range(u).lower, u)
    if not growth.integrable(ctx, value - trend, measure) and not _is_a_chance(ctx, value - trend):
        ctx.oblige(Regularity.INTEGRABILITY, owed)
    elif owed.property != Property.MARTINGALE:
        growth.require_integrable(ctx, value, measure)


def _is_a_chance(ctx: Context, value: Expr) -> bool:
    """Whether a process stays between 0 and 1, though its terms may be unbounded."""
    return bool(
        ctx.attempt(lambda: order.nonnegative(ctx, value) and order.at_most(ctx, value, S.One))
    )


def _is_compensated(ctx: Context, value: Expr, u: Symbol, measure: Measure) -> bool:
    """A local martingale that is bounded but for a monotone part from 0 is a martingale."""
    parts = Add.make_args(nf.normal(ctx, value))
    rest = Add(*(part for part in parts if not growth.bounded(ctx, part)))
    start = tm.substitute(rest, {u: ctx.range(u).lower})
    found = ito.change(ctx.bare, rest, u)
    return growth.integrable(ctx.fixed, start, measure) and any(
        has_sign(ito.after_start(ctx.bare, u), found, sign) for sign in (1, -1)
    )


def _true_by_parts(ctx: Context, found: drift.Decomposition, measure: Measure) -> bool:
    """Each multiple is constant, or is bounded against a martingale of integrable variation."""
    u = found.drift.time
    for scale, source in found.noise:
        if not source.is_true or not growth.bounded(ctx, scale):
            return False
        parts = Add.make_args(nf.normal(ctx, source.value))
        if u in tm.free(scale) and not all(
            any(paths.monotone(ctx.bare, part, u, sign) for sign in (1, -1))
            and growth.integrable(ctx.fixed, part, measure)
            for part in parts
        ):
            return False
    return True


@judgement(Has, "martingales under an equivalent measure", JACOD_SHIRYAEV)
def bayes_criterion(ctx: Context, claim: Has) -> bool | None:
    """If L is the density process of Q, then an adapted X is a (local, super- or sub-) martingale
    under Q exactly when X L is one under P."""
    density = filtrations.density(ctx, claim.measure)
    if density is None or claim.property not in (Property.LOCAL_MARTINGALE, *_ORDER):
        return None
    judge.require(ctx, _with(claim, Property.ADAPTED))
    judge.require(ctx, tm.Contains(density.filtration, claim.filtration))
    filtration = claim.filtration
    if not judge.follows(ctx, Has(density.process, Property.ADAPTED, filtration)):
        # An adapted martingale of the larger filtration is one here, as is a continuous local one.
        if claim.property == Property.LOCAL_MARTINGALE:
            judge.require(ctx, _with(claim, Property.CONTINUOUS))
        filtration = density.filtration
    weighted = tm.path(lambda u: claim.process(u) * density.process(u))
    judge.require(ctx, Has(weighted, claim.property, filtration, density.base, claim.until))
    return True


@judgement(Has, "Levy's characterisation", REVUZ_YOR)
def levy(ctx: Context, claim: Has) -> bool | None:
    """A continuous local martingale from 0 with quadratic variation t is a Brownian motion."""
    if claim.property != Property.BROWNIAN:
        return None
    judge.require(ctx, tm.equal(claim.process(0), 0))
    judge.require(ctx, _with(claim, Property.CONTINUOUS))
    along, u, value = judge.along(ctx, claim)
    flow = ito.change(along, value, u).flow
    variance = {ito.CLOCK: S.Zero, **ito.covariation(along, flow, flow, u)}
    variance[ito.CLOCK] -= 1
    if not ito.Change(u, variance, S.Zero).vanishes(along):
        raise Refusal(
            needs=tm.equal(tm.Covariation(claim.process, claim.process)(tm.TIME), tm.TIME)
        )
    judge.require(ctx, _with(claim, Property.LOCAL_MARTINGALE))
    return True


@judgement(Relation, "the martingale property", REVUZ_YOR)
def martingale_mean(
    ctx: Context,
    claim: Relation,
    process: tm.Process,
    end: Expr,
    field: tm.Field,
    measure: Measure = tm.P,
) -> bool | None:
    """E[M_T | F_t] = M_t for a martingale M and t <= T."""
    process, inner = tm.unfold(process), ctx.bare
    gap = Expectation(process(end), field, measure) - process(field.time)
    if claim.op != "=" or ctx.pathwise(claim):
        return None
    if not any(zero.vanishes(inner, claim.left - claim.right + sign * gap) for sign in (1, -1)):
        return None
    order.require(ctx.sure, Relation(field.time, "<=", end))
    if order.ceiling(ctx, end) != end:
        raise Refusal(f"{end} is not a finite deterministic time")
    filtration = tm.F if field == NOTHING else field.filtration
    judge.require(ctx, Has(process, Property.MARTINGALE, filtration, measure))
    judge.require(ctx, tm.Measurable(process(field.time), field))
    return True


@judgement(Has, "condition (C)", REVUZ_YOR)
def continuous_martingale(ctx: Context, claim: Has) -> bool | None:
    """Where all martingales are continuous, so are all local martingales."""
    if claim.property != Property.CONTINUOUS:
        return None
    for stated, source in ctx.knowledge.stated(tm.ContinuousMartingales):
        wanted = Has(claim.process, Property.LOCAL_MARTINGALE, stated.filtration, tm.P, claim.until)
        if judge.follows(ctx, wanted):
            return ctx.note(source)
    return None


@rewrite(Expectation, "Dynkin's formula", REVUZ_YOR)
def dynkin(ctx: Context, node: Expectation) -> Expr | None:
    """If X - A is a martingale, then E[X_T | F_t] = X_t + E[A_T - A_t | F_t] for t <= T.

    X is the body with its latest time set running, times a deterministic integrating factor.
    The rule applies where that leaves a drift of no higher degree.
    """
    inner, now = ctx.fixed, node.field.time
    times = [x for x in shapes.times_in(inner, node.body) if x != 0]
    end = shapes.latest(inner, times)
    if end is None or len(ctx.bound) > MAX_NESTING or not order.at_most(inner, now, end):
        return None
    start = shapes.latest(inner, [now, *(x for x in times if x != end)])
    if start is None:
        return None
    along, u = inner.bind(start, end)
    value = running(node.body, end, u)
    failure = None
    for filtration in _filtrations_for(along, node, value, u):
        try:
            result, trace = ctx.traced(partial(_dynkin, along, value, u, filtration, node.measure))
        except Refusal as refusal:
            failure = failure or refusal
            continue
        if result is not None:
            ctx.note(*trace)
            return Expectation(result, *node.args[1:])
    if failure is not None:
        raise failure
    return None


def running(value: Expr, end: Expr, u: Symbol) -> Expr:
    """A term that is `value` at `u = end`, with the time at which processes are read as `u`."""
    if isinstance(value, tm.Evaluation):
        return value.func(value.process, u) if value.time == end else value
    if isinstance(value, tm.Integral | tm.JumpSum | tm.JumpProduct) and tm.is_random(value):
        return value.func(*value.args[:-1], u) if value.upper == end else value
    if isinstance(value, Expectation):
        return (
            tm.substitute(value, {end: u}) if value.field.time == end and end.is_Symbol else value
        )
    if isinstance(value, Relation) and end in (value.left, value.right):
        if any(isinstance(side, tm.RandomTime) for side in (value.left, value.right)):
            return value.func(*(u if side == end else side for side in value.args))
    if not tm.is_random(value) or not value.args or isinstance(value, tm.Binder | tm.Counterpart):
        return value
    return value.func(*(running(part, end, u) for part in value.args))


def _filtrations_for(ctx: Context, node: Expectation, value: Expr, u: Symbol) -> list[Filtration]:
    if node.field != NOTHING:
        own = node.field.filtration
        larger = (x for x in ctx.knowledge.filtrations if filtrations.includes(ctx, x, own))
        options = list(dict.fromkeys((own, *larger)))
    else:
        own = tm.Enlarged("", tm.F, tm.ordered(expectations.random_times(value)))
        options = list(dict.fromkeys((*ctx.knowledge.filtrations, own)))
    return [x for x in options if measurability.adapted(ctx, value, u, x)][:2]


def _dynkin(
    ctx: Context, value: Expr, u: Symbol, filtration: Filtration, measure: Measure
) -> Expr | None:
    start, end = ctx.range(u).lower, ctx.range(u).upper
    found = ctx.traced(lambda: drift.decompose(ctx, value, u, filtration, measure))[0]
    rates = [
        _ratio(ctx, part, value) for part in Add.make_args(found.drift.flow.get(ito.CLOCK, S.Zero))
    ]
    rate = Add(*(x for x in rates if x is not None))
    process = value if rate == 0 else value * exp(tm.Integral(u, rate, u, u, end))
    found = drift.decompose(ctx, process, u, filtration, measure)
    rest = Add.make_args(found.drift.flow.get(ito.CLOCK, S.Zero))
    if not all(_is_simpler(ctx, part, value, u) for part in rest):
        return None
    if not found.noise and (set(found.drift.flow) - {ito.CLOCK} or found.drift.jump != 0):
        return None
    trend = counting.as_term(ctx, found.drift, start, u)
    owed = Has(tm.Path(u, process - trend), Property.MARTINGALE, filtration, measure)
    require_true(ctx, process, u, found, owed)
    return tm.substitute(process, {u: start}) + tm.substitute(trend, {u: end})


def _ratio(ctx: Context, part: Expr, value: Expr) -> Expr | None:
    ratio = part / nf.normal(ctx.bare, value)
    return None if tm.is_random(ratio) else ratio


def _is_simpler(ctx: Context, part: Expr, value: Expr, u: Symbol) -> bool:
    """Whether a monomial of the drift has the same shape as the process, and no higher degree.

    In the drift of a single process, one of which only the path is known does not count: the rule
    stops at it anyway.
    """

    def shape(monomial: Expr) -> tuple[Expr, set[Expr]]:
        degree, others = S.Zero, set()
        for factor in Mul.make_args(indicators.split(monomial)[1]):
            base, power = factor.as_base_exp() if factor.is_Pow else (factor, S.One)
            plain = isinstance(base, tm.Value) and isinstance(value, tm.Value | Expectation)
            if plain and not semimartingales.is_integrator(ctx.bare, base, u):
                continue
            if tm.is_random(factor) and u in tm.free(factor):
                if isinstance(base, tm.Value | tm.Integral) and power.is_Integer and power > 0:
                    degree += power
                else:
                    others.add(factor)
        return degree, others

    (degree, others), (limit, own) = shape(part), shape(value)
    return bool(degree <= limit and others <= own)


@judgement(Relation, "the mean of a martingale", REVUZ_YOR)
def martingale_from_zero(ctx: Context, claim: Relation) -> bool | None:
    """A martingale that is 0 at time t has conditional mean 0, given that time, at later ones.

    The terms of the claim are taken together, so none of them needs a compensator of its own.
    """
    if claim.op != "=" or ctx.pathwise(claim):
        return None
    inner = ctx.plain.fixed.using(x for x in ctx.plain.rules if x != martingale_from_zero)
    for body, mean in zero.as_one_mean(ctx, claim.left - claim.right):
        now, end = mean.field.time, shapes.latest(inner, shapes.times_in(inner, body))
        if end is None or not order.at_most(inner, now, end):
            continue
        along, u = inner.bind(now, end)
        value = running(body, end, u)
        if not zero.vanishes(inner, tm.substitute(value, {u: now})):
            continue
        for filtration in _filtrations_for(along, mean, value, u):
            found = drift.decompose(along, value, u, filtration, mean.measure)
            if found.drift.vanishes(along):
                owed = Has(tm.Path(u, value), Property.MARTINGALE, filtration, mean.measure)
                require_true(along, value, u, found, owed)
                return True
    return None


@judgement(Relation, "a martingale with the right terminal value", REVUZ_YOR)
def terminal_value(ctx: Context, claim: Relation) -> bool | None:
    """If M is a martingale up to T and M_T = X, then E[X | F_t] = M_t for t <= T."""
    if claim.op != "=" or ctx.pathwise(claim):
        return None
    form = nf.normal(ctx, claim.left - claim.right)
    inner = ctx.plain.sure.using(x for x in ctx.plain.rules if x != terminal_value)
    for body, mean in zero.as_one_mean(ctx, form):
        now = mean.field.time
        end = shapes.latest(inner, shapes.times_in(inner, mean.body))
        if mean.field == NOTHING or not now.is_Symbol or end is None or now in tm.free(end):
            continue
        # The rest of the claim, and the part of each integral that has accrued, make the process.
        scale = Add(*(x / mean for x in Add.make_args(form) if mean in Mul.make_args(x)))
        if not order.at_most(inner, now, end) or not order.nonzero(inner, scale):
            continue
        along, u = inner.bind(now, end)
        payoff = nf.normal(inner.bare, (body - _known_part(form)) / scale)
        process = tm.substitute(nf.normal(inner.bare, -_known_part(form) / scale), {now: u})
        if now in tm.free(payoff) or not zero.vanishes(
            inner, tm.substitute(process, {u: end}) - payoff
        ):
            continue
        found = drift.decompose(along, process, u, mean.field.filtration, mean.measure)
        if found.drift.vanishes(along):
            owed = true_up_to(tm.Path(u, process), end, mean.field.filtration, mean.measure)
            require_true(along, process, u, found, owed)
            return True
    return None


def _known_part(form: Expr) -> Expr:
    factors = ((x, Mul.make_args(x)) for x in Add.make_args(form))
    return Add(*(x for x, parts in factors if not any(isinstance(y, Expectation) for y in parts)))
