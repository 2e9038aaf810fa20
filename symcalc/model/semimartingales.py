"""Which processes are semimartingales, and in which filtrations they can be integrated against."""

from __future__ import annotations

from sympy import Add, Expr, Mul, Symbol

from symcalc import terms as tm
from symcalc.algebra import expectations, indicators
from symcalc.algebra import normal as nf
from symcalc.calculus import ito
from symcalc.model import filtrations, measurability, paths, processes
from symcalc.model.context import Context, query
from symcalc.terms import Filtration, Property


def _homes(ctx: Context, atom: Expr, u: Symbol) -> list[tuple[Filtration, tm.Measure]]:
    """Filtrations in which an atom is a semimartingale by declaration or by construction."""
    homes = [
        (has.filtration, has.measure)
        for has, trace in processes.stated(ctx, tm.Path(u, atom), Property.SEMIMARTINGALE, u)
        if ctx.note(*trace)
    ]
    for has, source in ctx.knowledge.stated(tm.Has):
        if isinstance(has.process, tm.Path) and atom in Add.make_args(has.process(u)):
            if ctx.attempt(lambda has=has: _differs_by_a_trend(ctx, atom, u, has)):  # type: ignore[misc]
                ctx.note(source)
                homes.append((has.filtration, has.measure))
    if isinstance(atom, tm.Expectation) and atom.field.time == u:
        varying = atom.body.as_independent(u, as_Add=False)[1]
        inner = ctx.fixed
        if paths.right_continuous(inner, varying, u) and any(
            paths.monotone(inner, varying, u, sign) for sign in (1, -1)
        ):
            homes.append((atom.field.filtration, atom.measure))
    return homes


def _differs_by_a_trend(ctx: Context, atom: Expr, u: Symbol, has: tm.Has) -> bool:
    """Whether the atom is a stated semimartingale less an adapted process of finite variation."""
    trend = has.process(u) - atom
    return (
        has.property in processes.IMPLIED_BY[Property.SEMIMARTINGALE]
        and has.until.is_infinite
        and _has_finite_variation(ctx, trend, u)
        and paths.stays_defined(ctx, trend, u, True)
        and measurability.adapted(ctx, trend, u, has.filtration)
    )


def _has_finite_variation(ctx: Context, atom: Expr, u: Symbol) -> bool:
    return bool(
        paths.built_from(ctx, atom, u, Property.FINITE_VARIATION)
        and paths.right_continuous(ctx, atom, u)
    )


def is_driver(ctx: Context, atom: Expr, u: Symbol) -> bool:
    """Whether an atom is a semimartingale in some filtration."""
    return _has_finite_variation(ctx.sure, atom, u) or bool(_homes(ctx.sure, atom, u))


def is_integrator(ctx: Context, form: Expr, u: Symbol) -> bool:
    return ctx.attempt(lambda: ito.flow(ctx, form, u)) is not None


@query
def is_semimartingale(ctx: Context, value: Expr, u: Symbol, filtration: Filtration) -> bool:
    if not measurability.adapted(ctx, value, u, filtration):
        return False
    if _stays(ctx, value, u, filtration):
        return True
    found = ctx.attempt(lambda: ito.change(ctx, value, u))
    return found is not None and all(_stays(ctx, x(u), u, filtration) for x in found.flow)


def _stays(ctx: Context, atom: Expr, u: Symbol, filtration: Filtration) -> bool:
    """A semimartingale stays one under immersion, and in a smaller filtration that sees it."""
    if _has_finite_variation(ctx, atom, u) and paths.stays_defined(ctx, atom, u, True):
        return True
    return any(
        filtrations.immersed(ctx, home, filtration, measure)
        or (
            filtrations.includes(ctx, home, filtration)
            and measurability.adapted(ctx, atom, u, filtration)
        )
        for home, measure in _homes(ctx, atom, u)
    )


def can_integrate(ctx: Context, body: Expr, driver: Expr, u: Symbol) -> bool:
    """Whether each monomial, but for where it starts and stops, is an integrand for the driver."""
    ctx = ctx.bare.sure
    continuous = paths.path_is(ctx, driver, u, Property.CONTINUOUS)
    fits = measurability.adapted if continuous else measurability.predictable
    for monomial in Add.make_args(nf.normal(ctx, body)):
        bare = Mul(*(x for x in Mul.make_args(monomial) if not indicators.is_threshold(x, u)))
        times = tm.ordered(expectations.random_times(monomial))
        known = ctx.knowledge.filtrations
        for filtration in dict.fromkeys((*known, *(tm.Enlarged("", x, times) for x in known))):
            if ctx.attempt(
                lambda f=filtration, xs=(bare, monomial): (  # type: ignore[misc]
                    any(fits(ctx, x, u, f) for x in xs) and is_semimartingale(ctx, driver, u, f)
                )
            ):
                break
        else:
            return False
    return True
