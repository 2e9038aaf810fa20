"""Progressive enlargement, Cox times and immersion."""

from __future__ import annotations

from sympy import Add, Expr, Min, Mul, S, exp

from symcalc import terms as tm
from symcalc.algebra import expectations, indicators, order
from symcalc.algebra import normal as nf
from symcalc.errors import Refusal
from symcalc.kernel.citations import JEANBLANC, KALLENBERG
from symcalc.kernel.fact import Fact
from symcalc.kernel.rules import judgement, rewrite
from symcalc.model import filtrations, growth, judge, measurability
from symcalc.model.context import Context
from symcalc.terms import Enlarged, Expectation, Filtration, Has, Immersed, P, Relation
from theorems.rules import shapes


def without(filtration: Enlarged, time: Expr) -> Filtration:
    """An enlargement less one of its random times."""
    others = [x for x in filtration.times if x != time]
    return Enlarged("", filtration.base, others, filtration.variables)


@rewrite(Expectation, "the trace of an enlarged filtration before default", JEANBLANC)
def before_default(ctx: Context, node: Expectation) -> Expr | None:
    """If G is F enlarged progressively with tau, then on {t < tau} a G_t-measurable variable
    is equal to an F_t-measurable one."""
    filtration, now = node.field.args
    if not isinstance(filtration, Enlarged) or ctx.pathwise(node):
        return None
    for time in filtration.times:
        if order.holds(ctx, Relation(now, "<", time)):
            return tm.Counterpart(node, time, without(filtration, time)(now))
    return None


@rewrite(Expectation, "first passage of an increasing process", KALLENBERG)
def first_passage(ctx: Context, node: Expectation) -> Expr | None:
    """If tau is the first time at which an increasing right-continuous Gamma reaches Theta,
    then {t < tau} = {Gamma_t < Theta}."""
    events, rest = indicators.split(node.body)
    changed = []
    for event in events:
        cox = filtrations.cox(ctx, event.right) if event.op == "<" else None
        blind = filtrations.blind_to(ctx.bare, event.right) if cox else None
        if (
            cox is not None
            and blind is not None
            and not event.left.is_infinite
            and order.nonnegative(ctx.fixed, event.left)
            and order.ceiling(ctx.fixed.assume(*events), event.left) is not None
            and filtrations.within(ctx.fixed, node.field, blind(S.Infinity))
        ):
            event = Relation(cox.hazard(event.left), "<", tm.Barrier(cox.time))
        changed.append(event)
    return None if changed == events else Expectation(tm.indicator(*changed) * rest, *node.args[1:])


@rewrite(Expectation, "the freezing lemma for an exponential barrier", KALLENBERG)
def freeze_barrier(ctx: Context, node: Expectation) -> Expr | None:
    """E[A 1{X < Theta} | F] = E[A exp(-X) | F] if Theta is a unit exponential independent of
    F, A and X together, and X is nonnegative."""
    inner = ctx.fixed
    for flag, others in shapes.one_factor(node.body, tm.Indicator):
        barrier = next((x for x in flag.event.right.atoms(tm.Barrier)), None)
        if barrier is None or flag.event.op != "<" or node.measure != P:
            continue
        level = flag.event.left - flag.event.right + barrier
        blind = filtrations.blind_to(inner.bare, barrier.time)
        if blind is None or not filtrations.includes(inner, blind, node.field.filtration):
            raise Refusal(needs=tm.Independent(barrier, node.field, P))
        unknown = shapes.factors_known(inner, others, blind(S.Infinity))[1]
        if not all(_is_other_barrier(inner, x, barrier, blind) for x in Mul.make_args(unknown)):
            continue
        judge.require(inner, tm.Measurable(level, blind(S.Infinity)))
        order.require(inner, Relation(level, ">=", 0))
        growth.require_integrable(inner, node.body, P)
        return Expectation(others * exp(-level), *node.args[1:])
    return None


def _is_other_barrier(ctx: Context, factor: Expr, barrier: Expr, blind: Filtration) -> bool:
    stand_ins = {x: tm.fresh() for x in factor.atoms(tm.Barrier) if x != barrier}
    return measurability.measurable(ctx, tm.substitute(factor, stand_ins), blind(S.Infinity))


@rewrite(Expectation, "disintegration", KALLENBERG)
def conditional_law(
    ctx: Context, node: Expectation, given: tm.Field | None = None, only: Expr | None = None
) -> Expr | None:
    """E[h(tau) | F] = E[int h(u) d_u P(tau <= u | K) | F], if K contains F and h is K-measurable,
    with a term h(oo) P(tau = oo | K) where h is constant after some time.

    Unless K is `given`, it is all that is independent of the barrier of a Cox time. Of several
    times, `only` picks one.
    """
    inner = ctx.fixed
    for time in tm.ordered(expectations.random_times(node.body)):
        blind = filtrations.blind_to(inner.bare, time)
        if (blind is None and given is None) or node.measure != P or only not in (None, time):
            continue
        everything = blind(S.Infinity) if given is None else given  # type: ignore[misc]
        along, u = inner.bind(ends="(]")
        weight = shapes.as_function_of(node.body, time, u)
        if weight is None or not filtrations.within(inner, node.field, everything):
            continue
        if not measurability.measurable(along, weight, everything):
            continue
        if node.field == everything and indicators.is_threshold(weight, u):
            continue
        growth.require_integrable(inner, node.body, P)

        def alive(s: Expr, time: Expr = time, field: tm.Field = everything) -> Expr:
            return Expectation(tm.indicator(Relation(s, "<", time)), field, P)

        horizon = shapes.latest(inner, [S.Zero, *shapes.times_in(inner, node.body)])
        late, v = inner.bind(S.Zero if horizon is None else horizon, ends="(]")
        tail = nf.normal(late.bare, tm.substitute(weight, {u: v}))
        finite = shapes.is_finite_on(inner, node.body, time)
        settles = horizon is not None and v not in tm.free(tail)
        if settles and ((finite and tail == 0) or _also_at_infinity(inner, node.body, time)):
            total = tail * alive(horizon) - tm.Integral(u, weight, alive(u), 0, horizon)
        elif finite or _surely_comes(inner, time):
            total = -tm.Integral(u, weight, alive(u), 0, S.Infinity)
        else:
            raise Refusal(needs=Relation(time, "<", S.Infinity))
        return Expectation(total, *node.args[1:])
    return None


def _also_at_infinity(ctx: Context, body: Expr, time: Expr) -> bool:
    """A value that is constant for late times is that at infinity, unless an event tells the two
    apart: one about a function of the time, or one that compares it with what may be infinite."""
    on_events = ctx.assume(*indicators.split(body)[0])
    for event in (x.ascending for x in tm.subterms(body) if isinstance(x, Relation)):
        if time in expectations.random_times(event):
            other = event.right if event.left == time else event.left
            if time not in (event.left, event.right) or time in expectations.random_times(other):
                return False
            ties_agree = (event.op, event.left == time) in (("<=", True), ("<", False))
            if not ties_agree and not order.is_finite(on_events, other):
                return False
    return True


def _surely_comes(ctx: Context, time: Expr) -> bool:
    """Whether the intensity of a Cox time stays above a positive constant."""
    cox = filtrations.cox(ctx, time)
    along, u = ctx.bare.bind()
    hazard = cox.hazard(u) if cox else None
    if not isinstance(hazard, tm.Integral) or not hazard.is_lebesgue or hazard.upper != u:
        return False
    if any(u in tm.free(part) for part in hazard.args[:-1]):
        return False
    rate = nf.normal(along, hazard.open(u)[1])
    floors = [indicators.split(part)[1] for part in Add.make_args(rate)]
    for statement, _ in ctx.knowledge.stated(tm.ForAll):
        floors += [x for x in statement.open(u)[1].args if isinstance(x, Expr)]
    floors = [x for x in floors if u not in tm.free(x) and not tm.is_random(x)]
    floors = [x for x in floors if not x.is_infinite and order.positive(ctx, x)]
    return bool(floors) and order.at_most(along, Min(*floors), rate)


@rewrite(Expectation, "immersion", JEANBLANC)
def immersion(ctx: Context, node: Expectation) -> Expr | None:
    """If F is immersed in G, then E[X | G_t] = E[X | F_t] for X measurable in F_oo."""
    inner, larger, now = ctx.fixed, node.field.filtration, node.field.time
    options = [without(larger, time) for time in getattr(larger, "times", ())]
    if isinstance(larger, Enlarged):
        options.insert(0, larger.base)
    missing = None
    for smaller in dict.fromkeys((*ctx.knowledge.filtrations, *options)):
        if filtrations.includes(inner, smaller, larger) or not filtrations.includes(
            inner, larger, smaller
        ):
            continue
        if not measurability.measurable(inner, node.body, smaller(S.Infinity)):
            continue
        if judge.follows(inner, Immersed(smaller, larger, node.measure)):
            growth.require_integrable(inner, node.body, node.measure)
            return Expectation(node.body, smaller(now), node.measure)
        missing = missing or Immersed(smaller, larger, node.measure)
    if missing is not None:
        raise Refusal(needs=missing)
    return None


@rewrite(Expectation, "conditional independence under immersion", JEANBLANC)
def no_later_news(ctx: Context, node: Expectation) -> Expr | None:
    """If F is immersed in G, then E[X | F_t] = E[X | F_s] for X measurable in G_s and s <= t."""
    inner, smaller, now = ctx.fixed, node.field.filtration, node.field.time
    earlier = shapes.latest(inner, shapes.times_in(inner, node.body))
    if earlier is None or earlier == now or not order.at_most(inner, earlier, now):
        return None
    own = Enlarged("", smaller, tm.ordered(expectations.random_times(node.body)))
    missing = None
    for larger in dict.fromkeys((*ctx.knowledge.filtrations, own)):
        if filtrations.includes(inner, larger, smaller) and measurability.measurable(
            inner, node.body, larger(earlier)
        ):
            if judge.follows(inner, Immersed(smaller, larger, node.measure)):
                growth.require_integrable(inner, node.body, node.measure)
                return Expectation(node.body, smaller(earlier), node.measure)
            missing = missing or Immersed(smaller, larger, node.measure)
    if missing is not None:
        raise Refusal(needs=missing)
    return None


@judgement(Immersed, "a criterion for immersion", JEANBLANC)
def immersion_criterion(
    ctx: Context, claim: Immersed, fact: Fact, time: Expr, later: Expr | None = None
) -> bool | None:
    """F is immersed in its enlargement with tau if P(t < tau | F_oo) = P(t < tau | F_t) for all t,
    or if that holds with every later F_T in the place of F_oo.

    `fact` is that equation at `time`, a symbol that stands for any time, and T is `later`.
    """
    smaller, larger, measure = claim.args
    for tau in getattr(larger, "times", ()):
        if filtrations.same(ctx, without(larger, tau), smaller):
            inner, u = ctx.sure.bind(pathwise=False)
            values, end = {time: u}, S.Infinity
            if later is not None:
                inner, end = inner.bind(u, pathwise=False)
                values[later] = end
            if not filtrations.determined(inner, larger(end), measure):
                raise Refusal(f"nothing is known of {larger(end)} under {measure}")
            alive = tm.indicator(Relation(u, "<", tau))
            sides = (Expectation(alive, smaller(x), measure) for x in (end, u))
            return shapes.is_shown_by(inner, tm.equal(*sides), fact, values)
    return None


@judgement(Immersed, "immersion under a change of measure", JEANBLANC)
def immersion_persists(ctx: Context, claim: Immersed) -> bool | None:
    """Immersion of F in G survives a change of measure on G whose density is adapted to F."""
    density = filtrations.density(ctx, claim.measure)
    if density is None:
        return None
    judge.require(ctx, tm.Contains(density.filtration, claim.larger))
    judge.require(ctx, Has(density.process, "adapted", claim.smaller))
    judge.require(ctx, Immersed(claim.smaller, claim.larger, density.base))
    return True
