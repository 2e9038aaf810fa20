"""Optional, predictable and dual projections, and compensators."""

from __future__ import annotations

from sympy import Abs, Expr, S, Symbol

from symcalc import terms as tm
from symcalc.algebra import expectations, indicators, limits, order, zero
from symcalc.algebra import normal as nf
from symcalc.calculus import counting, drift
from symcalc.errors import Refusal
from symcalc.kernel.citations import HE_WANG_YAN, JEANBLANC
from symcalc.kernel.fact import Regularity
from symcalc.kernel.rules import rewrite
from symcalc.model import filtrations, growth, judge, measurability, paths
from symcalc.model.context import Context
from symcalc.terms import NOTHING, Expectation, Filtration, Has, Integral, Property, Relation
from theorems.rules import shapes


def _filtration(node: Expectation) -> Filtration:
    return tm.F if node.field == NOTHING else node.field.filtration


@rewrite(Expectation, "dual projections", HE_WANG_YAN)
def dual_projection(
    ctx: Context, node: Expectation, kind: str = "predictable", everywhere: bool = False
) -> Expr | None:
    """E[Y_tau 1{s < tau < oo} | F_s] = E[int_s^oo Y dA | F_s], where Y is predictable and A is
    the dual predictable projection of 1{tau <= t}, or Y is optional and A the dual optional one.

    Plain probabilities of survival are left alone unless `everywhere` is set.
    """
    inner, filtration, now = ctx.fixed, _filtration(node), node.field.time
    varying = node.body if everywhere else indicators.split(node.body)[1]
    for time in tm.ordered(expectations.random_times(varying)):
        if filtrations.is_stopping_time(inner, time, filtration) and node.field != NOTHING:
            continue
        if not shapes.implies(inner, node.body, Relation(now, "<", time)):
            continue
        if not shapes.is_finite_on(inner, node.body, time):
            raise Refusal(needs=Relation(time, "<", S.Infinity))
        on_events = inner.assume(*indicators.split(node.body)[0])
        end = order.ceiling(on_events, time)
        end = S.Infinity if end is None or not order.at_most(inner, now, end) else end
        along, u = inner.bind(now, end, ends="(]")
        weight = shapes.as_function_of(node.body, time, u)
        if weight is None:
            continue
        weight = nf.normal(along.bare, weight)
        _require_seen(along, weight, u, filtration, kind)
        growth.require_integrable(inner, node.body, node.measure)
        projection = tm.DualProjection(
            shapes.default_indicator(time), kind, filtration, node.measure
        )
        return Expectation(Integral(u, weight, projection(u), now, end), *node.args[1:])
    return None


@rewrite(Expectation, "integrating against a dual projection", HE_WANG_YAN)
def undo_dual_projection(ctx: Context, node: Expectation) -> Expr | None:
    """E[int_s^t Y dA | F_s] = E[int_s^t Y dV | F_s], where A is the dual predictable projection
    of V and Y is predictable, or A is the dual optional projection and Y is optional."""
    for along, u, body, future, past in _future_integrals(ctx, node):
        process = tm.Path(*future.open(u)[::2])
        if isinstance(process, tm.DualProjection) and process.args[2:] == (
            _filtration(node),
            node.measure,
        ):
            _require_seen(along, body, u, process.filtration, process.kind)
            _require_absolute(ctx, node, along, future)
            raw = Integral(u, body, process.process(u), *future.outside)
            return Expectation(past + raw, *node.args[1:])
    return None


def _require_seen(ctx: Context, value: Expr, u: Symbol, filtration: Filtration, kind: str) -> None:
    """Every process that is adapted by its construction is optional."""
    test = measurability.adapted if kind == "optional" else measurability.predictable
    if not test(ctx, value, u, filtration):
        wanted = Property.ADAPTED if kind == "optional" else Property.PREDICTABLE
        raise Refusal(needs=Has(tm.Path(u, value), wanted, filtration))


def _future_integrals(
    ctx: Context, node: Expectation
) -> list[tuple[Context, Symbol, Expr, Integral, Expr]]:
    """The body as an integral from now on, against an adapted cadlag process of finite variation.

    Gives the context and variable of that integral, its integrand, itself, and the earlier part.
    """
    inner, now, found = ctx.fixed, node.field.time, []
    for inside, others in shapes.one_factor(node.body, Integral):
        lower, upper = inside.outside
        if tm.is_random(lower) or tm.is_random(upper) or order.at_most(inner, upper, now):
            continue
        start = shapes.latest(inner, [lower, now])
        if start is None or not order.at_most(inner, start, upper):
            continue
        along, u = inner.bind(start, upper, ends="(]")
        _, body, integrator = inside.open(u)
        if (
            paths.path_is(along, integrator, u, Property.FINITE_VARIATION)
            and paths.right_continuous(along, integrator, u)
            and measurability.adapted(along, integrator, u, _filtration(node))
        ):
            past = others * Integral(u, body, integrator, lower, start)
            future = Integral(u, others * body, integrator, start, upper)
            found.append((along, u, nf.normal(along.bare, others * body), future, past))
    return found


def _require_absolute(ctx: Context, node: Expectation, along: Context, future: Integral) -> None:
    """Either the integrand has one sign and the integrator one direction, or all is integrable."""
    u = along.bound[-1].variable
    _, body, integrator = future.open(u)
    one_way = any(paths.monotone(along, integrator, u, sign) for sign in (1, -1))
    if one_way and order.direction(along, body):
        return
    if not (one_way and growth.integrable(ctx.fixed, future, node.measure)):
        whole = Integral(u, Abs(body), integrator, *future.outside)
        ctx.oblige(Regularity.INTEGRABILITY, tm.Integrable(whole, node.measure))


@rewrite(Expectation, "projecting an integrand", HE_WANG_YAN)
def project_integrand(ctx: Context, node: Expectation) -> Expr | None:
    """In E[int_s^t X dA | F_s], X can be replaced by its optional projection if A is adapted,
    and by its predictable projection if A is predictable. The predictable projection of V_- is
    the left limit of the optional projection of V, for a bounded monotone V."""
    filtration = _filtration(node)
    for along, u, body, future, past in _future_integrals(ctx, node):
        integrator = future.open(u)[2]
        if body.is_Add:
            continue
        seen, unseen = shapes.factors_known(along, body, filtration(u))
        if unseen == 1:
            continue
        if paths.right_continuous(along, unseen, u):
            _require_seen(along, seen, u, filtration, "optional")
            projected = Expectation(unseen, filtration(u), node.measure)
        else:
            if not measurability.predictable(along, integrator, u, filtration):
                raise Refusal(needs=Has(tm.Path(u, integrator), Property.PREDICTABLE, filtration))
            _require_seen(along, seen, u, filtration, "predictable")
            projected = _projected_from_left(along, unseen, u, filtration, node.measure)
        growth.require_integrable(along, unseen, node.measure)
        _require_absolute(ctx, node, along, future)
        return Expectation(
            past + Integral(u, seen * projected, integrator, *future.outside), *node.args[1:]
        )
    return None


def _projected_from_left(
    ctx: Context, value: Expr, u: Symbol, filtration: Filtration, measure: tm.Measure
) -> Expr:
    version = limits.right_limit(value, u)
    if not (
        paths.left_continuous(ctx, value, u)
        and paths.right_continuous(ctx, version, u)
        and growth.bounded(ctx, version)
    ):
        raise Refusal(f"the predictable projection of {value} is not known")
    return tm.Path(u, Expectation(version, filtration(u), measure)).left(u)


@rewrite(Expectation, "removing an optional projection", HE_WANG_YAN)
def tower_under_integral(ctx: Context, node: Expectation) -> Expr | None:
    """E[int_s^t Y_u E[X_u | F_u] dA_u | F_s] = E[int_s^t Y_u X_u dA_u | F_s] for optional Y and
    adapted A of finite variation."""
    filtration = _filtration(node)
    for along, u, body, future, past in _future_integrals(ctx, node):
        for mean, others in shapes.one_factor(body, Expectation):
            if mean.args[1:] == (filtration(u), node.measure) and paths.right_continuous(
                along, mean.body, u
            ):
                _require_seen(along, others, u, filtration, "optional")
                raw = Integral(u, others * mean.body, future.open(u)[2], *future.outside)
                _require_absolute(ctx, node, along, raw)
                return Expectation(past + raw, *node.args[1:])
    return None


@rewrite(tm.Value, "uniqueness of the Doob-Meyer decomposition", JEANBLANC)
def compensator(ctx: Context, node: tm.Value) -> Expr | None:
    """The dual predictable projection of V is the only predictable process of finite variation,
    from 0, that differs from the optional projection of V by a local martingale. The predictable
    bracket is that of the quadratic covariation."""
    process = node.process
    if isinstance(process, tm.Bracket):
        raw: tm.Process = tm.Covariation(process.first, process.second)
    elif isinstance(process, tm.DualProjection) and process.kind == "predictable":
        raw = process.process
    else:
        return None
    if tm.is_random(node.time) or node.time.is_infinite:
        along, u = ctx.sure.bind()
    else:
        along, u = ctx.sure.bind(0, node.time)
    seen = raw(u)
    if isinstance(process, tm.DualProjection):
        seen = Expectation(seen, process.filtration(u), process.measure)
    found = drift.decompose(along, seen, u, process.filtration, process.measure).drift
    result = counting.as_term(along, found, S.Zero, node.time)
    return None if result.has(process) else result


@rewrite(tm.Value, "dual projections under (A) or (C)", JEANBLANC)
def optional_is_predictable(ctx: Context, node: tm.Value) -> Expr | None:
    """The dual optional projection of 1{tau <= t} is predictable, and so is the dual predictable
    one, if tau avoids the stopping times or if all martingales are continuous."""
    process = node.process
    if not isinstance(process, tm.DualProjection) or process.kind != "optional":
        return None
    along, u = ctx.sure.bind()
    if process.measure != tm.P or not (
        paths.built_from(along, process(u), u, Property.CONTINUOUS)
        or paths.continuous_martingales(ctx, process.filtration)
    ):
        raise Refusal(needs=tm.ContinuousMartingales(process.filtration))
    return tm.DualProjection(process.process, "predictable", *process.args[2:])(node.time)


@rewrite(tm.Value, "projections of processes", HE_WANG_YAN)
def projection(ctx: Context, node: tm.Value) -> Expr | None:
    """The optional projection of a cadlag process is the cadlag version of E[X_t | F_t]. For X of
    integrable variation, the projection of its jump is the jump of its dual projection, and both
    projections of X_- differ from those of X by that much."""
    process = node.process
    if not isinstance(process, tm.Projection):
        return None
    along, u = ctx.sure.bind()
    kind, filtration, measure = process.kind, process.filtration, process.measure
    value = nf.normal(along, process.process(u))
    if not filtrations.determined(along.fixed, value, measure):
        return None
    if measurability.predictable(along, value, u, filtration):
        return process.process(node.time)
    version = limits.right_limit(value, u)
    judge.require(ctx, Has(tm.Path(u, version), Property.CADLAG))
    if not growth.bounded(along, version):
        raise Refusal(needs=Has(tm.Path(u, version), Property.BOUNDED))
    seen = tm.Path(u, Expectation(version, filtration(u), measure))
    is_left = version != value
    if is_left and not paths.left_continuous(along, value, u):
        return None
    start = tm.substitute(value - version, {u: 0})
    if not order.positive(ctx, node.time) and not zero.vanishes(ctx.bare.sure, start):
        raise Refusal(f"{process.process} may differ from its right limit at time 0")
    base = seen(node.time) if kind == "optional" else seen.left(node.time)
    if is_left == (kind == "predictable"):
        return base
    if not any(paths.monotone(along, version, u, sign) for sign in (1, -1)):
        raise Refusal(needs=Has(tm.Path(u, version), Property.INCREASING))
    jump = tm.DualProjection(tm.Path(u, version), kind, filtration, measure).jump(node.time)
    return base - jump if is_left else base + jump


@rewrite(Expectation, "optional stopping", HE_WANG_YAN)
def optional_stopping(ctx: Context, node: Expectation) -> Expr | None:
    """If M_t = E[X | F_t] is a martingale of G too, and tau is a stopping time of G, then
    E[Y_tau M_tau | G_s] = E[Y_tau X | G_s] for a G-optional Y that vanishes before s."""
    inner, now = ctx.fixed, node.field.time
    for frozen, others in shapes.one_factor(node.body, tm.Frozen):
        along, u = inner.bind(now)
        mean, time = frozen.open(u)[1], frozen.point
        if not isinstance(mean, Expectation) or not isinstance(time, tm.RandomTime):
            continue
        weight = shapes.as_function_of(others, time, u)
        if weight is None or mean.field.time != u or u in tm.free(mean.body):
            continue
        if mean.measure != node.measure or not shapes.is_finite_on(inner, others, time):
            continue
        if not shapes.implies(inner, others, Relation(now, "<=", time)):
            continue
        larger = tm.Enlarged("", _filtration(node), [time])
        judge.require(inner, tm.Immersed(mean.field.filtration, larger, node.measure))
        judge.require(inner, tm.Measurable(mean.body, mean.field.filtration(S.Infinity)))
        _require_seen(along, nf.normal(along.bare, weight), u, larger, "optional")
        growth.require_integrable(inner, others * mean.body, node.measure)
        return Expectation(others * mean.body, *node.args[1:])
    return None
