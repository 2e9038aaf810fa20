"""Hitting times: their events, and what is paid when they come."""

from __future__ import annotations

from collections.abc import Callable, Iterator

from sympy import Expr, Mul, Pow, S, Symbol, exp

from symcalc import terms as tm
from symcalc.algebra import equations, expectations, indicators, order, powers, zero
from symcalc.algebra import normal as nf
from symcalc.errors import Refusal
from symcalc.kernel.citations import KALLENBERG, KARATZAS_SHREVE, REVUZ_YOR
from symcalc.kernel.fact import Fact
from symcalc.kernel.rules import rewrite
from symcalc.model import filtrations, growth, judge, measurability, passages
from symcalc.model.context import Context
from symcalc.terms import Expectation, Has, Hitting, Indicator, Process, Property, Relation
from theorems.rules import asymptotics, shapes
from theorems.rules.dependence import with_atoms
from theorems.rules.gaussian_paths import distance

Exponent = Callable[[Context, Expr, Expr, Expr], Expr]


def _require_continuous(ctx: Context, stated: Hitting) -> None:
    judge.require(ctx.bare.sure, Has(stated.gap, Property.CONTINUOUS))


def _comparisons(ctx: Context, body: Expr) -> Iterator[tuple[Relation, Hitting, Expr]]:
    """Each event that compares a hitting time with a fixed one: the event, the two times."""
    for event in indicators.split(body)[0]:
        for time, other in (event.left, event.right), (event.right, event.left):
            if isinstance(time, tm.RandomTime) and not tm.is_random(other):
                stated = passages.hitting(ctx, time)
                if stated is not None and event.op in ("<", "<=") and not other.is_infinite:
                    yield event, stated, other


@rewrite(Expectation, "first passage of a continuous path", KARATZAS_SHREVE)
def passage_event(ctx: Context, node: Expectation) -> Expr | None:
    """If tau is the first time at which a continuous X is not positive, then for t <= T the event
    {T < tau} is that t < tau and the minimum of X over [t, T] is positive."""
    inner, now = ctx.fixed, node.field.time
    for event, stated, end in _comparisons(ctx, node.body):
        rest, tau = node.body / Indicator(event), stated.time
        if event not in (alive := Relation(end, "<", tau), alive.negated.ascending):
            continue
        _require_continuous(ctx, stated)
        order.require(inner, Relation(0, "<=", end))
        is_seen = filtrations.is_stopping_time(inner, tau, node.field.filtration)
        start = now if is_seen and order.at_most(inner, now, end) else S.Zero
        if start == end or (tau in expectations.random_times(rest) and event != alive):
            continue
        u = tm.fresh()
        lowest = tm.Infimum(u, stated.gap(u), start, end)
        flag = tm.indicator(Relation(start, "<", tau), Relation(0, "<", lowest))
        return Expectation(rest * (flag if event == alive else 1 - flag), *node.args[1:])
    return None


@rewrite(Expectation, "the freezing lemma for a random level", KALLENBERG)
def freeze_level(ctx: Context, node: Expectation) -> Expr | None:
    """Let U be independent of a sigma-field that holds F, A and X, and let p(x) be the probability
    of an event in x and U. Given F, the mean of A on that event in X and U is that of A p(X)."""
    inner = ctx.fixed
    for stated, source in ctx.knowledge.stated(tm.Independent):
        for flag, others in shapes.one_factor(node.body, Indicator):
            level, x = stated.variable, tm.fresh()
            atoms = [y for y in zero.outer_atoms(flag) if isinstance(y, tm.Node) and y != flag]
            seen = [y for y in atoms if tm.is_random(y) and y != level]
            if stated.measure != node.measure or level not in atoms or len(seen) != 1:
                continue
            frozen = with_atoms(flag, {seen[0]: x})
            if tm.is_random(with_atoms(frozen, {level: x})):
                continue
            if not filtrations.within(inner, node.field, stated.field):
                raise Refusal(needs=tm.Independent(level, node.field, node.measure))
            for part in others, seen[0]:
                judge.require(inner, tm.Measurable(part, stated.field))
            growth.require_integrable(inner, node.body, node.measure)
            ctx.note(source)
            chance = tm.Frozen(x, Expectation(frozen, tm.NOTHING, node.measure), seen[0])
            return Expectation(others * chance, *node.args[1:])
    return None


@rewrite(Expectation, "no passage at a fixed time", KARATZAS_SHREVE)
def no_fixed_passage(ctx: Context, node: Expectation) -> Expr | None:
    """A continuous process whose value at T has a normal law with positive variance almost surely
    does not first reach zero at T."""
    for event, stated, end in _comparisons(ctx, node.body):
        if (event.op == "<") != (event.left == stated.time) or end == node.field.time:
            continue
        motion = distance(ctx, tm.path(stated.gap), node, end)
        if not motion.moves(ctx.fixed):
            raise Refusal(needs=Relation(0, "<", motion.total_variance()))
        other = Relation(event.left, "<=" if event.op == "<" else "<", event.right)
        return Expectation(node.body / Indicator(event) * Indicator(other), *node.args[1:])
    return None


@rewrite(tm.Value, "no overshoot", KARATZAS_SHREVE)
def value_at_passage(ctx: Context, node: tm.Value) -> Expr | None:
    """At a finite time at which it first reaches a continuous level, a continuous process is equal
    to that level."""
    stated = passages.hitting(ctx, node.time)
    if stated is None or not stated.has(node.process):
        return None
    if not shapes.is_finite_on(ctx, S.One, stated.time):
        raise Refusal(needs=Relation(stated.time, "<", S.Infinity))
    _require_continuous(ctx, stated)
    sides = [nf.normal(ctx.bare, x(stated.time)) for x in (stated.process, stated.level)]
    for atom in (x for side in sides for x in zero.outer_atoms(side) if isinstance(x, tm.Value)):
        value = equations.solved(ctx.bare, sides[0] - sides[1], atom)
        if value is not None and atom.time == stated.time:
            return value if atom == node else None
    return None


def _paid_at_passage(ctx: Context, node: Expectation) -> tuple[Hitting, Process, Expr] | None:
    """tau, h and T, if the body is h(tau) for now < tau <= T, with a deterministic smooth h."""
    events, rest = indicators.split(node.body)
    times = tm.ordered(expectations.random_times(rest if rest != 1 else node.body))
    stated = passages.hitting(ctx, times[0]) if len(times) == 1 else None
    if stated is None:
        return None
    tau, now, u = stated.time, node.field.time, tm.fresh()
    weight = shapes.as_function_of(rest, tau, u)
    if weight is None or tm.is_random(weight):
        return None
    if not powers.is_smooth(weight, u) or powers.has_singularities(weight, u):
        return None
    alive = Relation(now, "<", tau)
    if not shapes.implies(ctx.fixed, node.body, alive):
        return None
    match [event for event in events if event != alive]:
        case [] if isinstance(rest, exp) or rest.is_Mul:
            return stated, tm.Path(u, weight), S.Infinity
        case [event] if event == Relation(tau, "<", S.Infinity):
            return stated, tm.Path(u, weight), S.Infinity
        case [event] if (event.left, event.op) == (tau, "<=") and not tm.is_random(event.right):
            order.require(ctx.sure, Relation(now, "<=", event.right))
            return (stated, tm.Path(u, weight), event.right) if rest != 1 else None
    return None


@rewrite(Expectation, "stopping an exponential martingale", REVUZ_YOR)
def exponential_stopping(ctx: Context, node: Expectation, propose: Exponent) -> Expr | None:
    """If X has a deterministic drift and variance and M = h exp(c X) has no drift, for a
    deterministic h, then M is a martingale. At the first zero tau of X it is h(tau), and on
    {t < tau} the mean of M at the earlier of tau and T is M_t. If c <= 0 and h tends to zero, T
    may be infinite.

    `propose` gets the drift, the variance and the growth rate of h, and guesses c.
    """
    if (found := _paid_at_passage(ctx, node)) is None:
        return None
    (stated, weight, end), now = found, node.field.time
    motion = distance(ctx, tm.path(stated.gap), node, end)
    along, u = ctx.fixed.bare.bind(now, end)
    mu, v = motion.drift(u), motion.variance(u)
    rate = nf.normal(along, weight(u).diff(u) / weight(u))
    if u in tm.free(mu) | tm.free(v) | tm.free(rate):
        return None
    c = ctx.traced(lambda: propose(along, mu, v, rate))[0]
    filtration = tm.F if node.field == tm.NOTHING else node.field.filtration
    judge.require(ctx.sure, tm.StoppingTime(stated.time, filtration))
    order.require(along, Relation(v, "!=", 0))
    if c.has(S.ImaginaryUnit):
        raise Refusal(f"the exponent {c} is not real")
    for root in (x for x in c.atoms(Pow) if not x.exp.is_Integer):
        order.require(along, Relation(0, "<=", root.base))
    if u in tm.free(c) or tm.is_random(c) or not zero.vanishes(along, rate + c * mu + c**2 * v / 2):
        raise Refusal("the proposed martingale has a drift")
    start = tm.indicator(Relation(now, "<", stated.time)) * weight(now) * exp(c * motion.value(now))
    if end.is_infinite:
        order.require(along, Relation(c, "<=", 0))
        if asymptotics.limit(ctx.fixed, weight(u), u, end, 1) != 0:
            raise Refusal(f"{weight} does not tend to zero")
        return start
    last = tm.indicator(Relation(end, "<", stated.time)) * weight(end) * exp(c * motion.value(end))
    return start - Expectation(last, *node.args[1:])


@rewrite(Expectation, "the mean of a function of a time", KALLENBERG)
def layer_cake(
    ctx: Context, node: Expectation, fact: Fact | None = None, *times: Symbol
) -> Expr | None:
    """For a smooth h, the mean of h(tau) on {t < tau <= T} is h(T) P(t < tau <= T) less the
    integral of h'(u) P(t < tau <= u) over (t, T], and likewise given a sigma-field.

    If `fact` is given, it is the value of that probability at `times`, one symbol for any u.
    """
    found = _paid_at_passage(ctx, node)
    if found is None or found[2].is_infinite:
        return None
    (stated, weight, end), now = found, node.field.time
    along, u = ctx.fixed.bind(now, end, pathwise=False, ends="(]")
    events = Relation(now, "<", stated.time), Relation(stated.time, "<=", u)
    mass = Expectation(tm.indicator(*events), *node.args[1:])
    if fact is not None:
        order.require(ctx.sure, Relation(now, "<", end))
        values = dict.fromkeys(times, u)
        value = shapes.value_in(fact, values)
        shapes.is_shown_by(along, tm.equal(mass, value), fact, values)
        mass = value
    last = weight(end) * tm.substitute(mass, {u: end})
    return last - tm.Integral(u, weight(u).diff(u) * mass, u, now, end)


@rewrite(Expectation, "Doob's optional sampling", REVUZ_YOR)
def optional_sampling(ctx: Context, node: Expectation, process: Process) -> Expr | None:
    """For a martingale M, a stopping time tau and a bounded h that is known at t, the variables
    h(tau) M_tau and h(tau) M_T have the same mean on {t < tau <= T}, given F_t."""
    inner, process, (filtration, now) = ctx.fixed, tm.unfold(process), node.field.args
    events, rest = indicators.split(node.body)
    for last in (x for x in events if isinstance(x.left, tm.RandomTime) and x.op == "<="):
        tau, end = last.left, last.right
        if tm.is_random(end) or end.is_infinite or {*events} - {last, Relation(now, "<", tau)}:
            continue
        ratio = nf.normal(inner.bare.assume(*events), rest / process(tau))
        along, u = inner.bind(now, end)
        weight = shapes.as_function_of(ratio, tau, u)
        if weight is None or not measurability.measurable(along, weight, node.field):
            continue
        order.require(inner.assume(*events), Relation(now, "<", tau))
        home = tm.F if node.field == tm.NOTHING else filtration
        judge.require(inner, tm.StoppingTime(tau, home))
        judge.require(inner, Has(process, Property.MARTINGALE, home, node.measure))
        if not growth.bounded(along, weight):
            raise Refusal(needs=Has(tm.Path(u, weight), Property.BOUNDED))
        return Expectation(Mul(tm.indicator(*events), ratio, process(end)), *node.args[1:])
    return None
