"""The compensation formula: the drift that the jumps of a Levy process give to a process."""

from __future__ import annotations

from sympy import Abs, Add, Expr, Mul, S, Symbol

from symcalc import terms as tm
from symcalc.algebra import indicators, levy_integrals, limits, zero
from symcalc.algebra import normal as nf
from symcalc.calculus import ito, jumps
from symcalc.errors import Refusal
from symcalc.kernel.citations import JACOD_SHIRYAEV
from symcalc.kernel.fact import Regularity
from symcalc.kernel.rules import cite
from symcalc.model import levy, measurability, paths, processes, ruin
from symcalc.model.context import Context
from symcalc.terms import Filtration, Levy, LevyIntegral, Property, Relation

COMPENSATION = cite(
    "compensation_formula",
    "the compensation formula",
    """If h is predictable, the sum of h(s, y) over the jumps (s, y) of a Levy process, less the
    integral of h against ds nu(dy), is a local martingale, provided that of |h| is finite.""",
    JACOD_SHIRYAEV,
)


def compensated(
    ctx: Context, found: ito.Change, stated: Levy, filtration: Filtration
) -> ito.Change | None:
    """The differential less the local martingale that the jumps of the Levy process make in it.

    The size of those jumps, and the jump that is left, are guessed and then checked.
    """
    u, J = found.time, stated.process
    late = ito.after_start(ctx, u)
    plain = late.bare
    jump, trace = ctx.traced(
        lambda: _spelled_out(plain, _at_ruin(late, found.jump, u), u, filtration)
    )
    if not jump.has(J(u)):
        return None
    inner, y = levy.sizes(late, stated.against)

    def guess() -> tuple[Expr, Expr]:
        left = _with_jump(jump, J, u, S.Zero)
        size = nf.normal(inner.bare, _with_jump(jump, J, u, y) - left)
        size = _alone(inner.bare, size, u, filtration)
        shorter = levy_integrals.one_sided(inner.bare, size, y)
        return min(size, shorter, key=lambda x: len(Add.make_args(x))), nf.normal(plain, left)

    size, left = plain.traced(guess)[0]
    fires = levy.arrival(J, u)
    cases = (fires.negated, S.Zero), (fires, tm.substitute(size, {y: J.jump(u)}))
    if not measurability.predictable(inner, size, u, filtration) or not all(
        zero.vanishes(plain.assume(event), jump - own - left) for event, own in cases
    ):
        raise Refusal(f"the jumps {found.jump} are no predictable function of those of {J}")
    tame = left == 0 and _has_bounded_summable_jumps(inner, found, size, y)
    if not tame and not levy.converges(inner, size, y, stated.against):
        _owe_convergence(ctx, size, y, u, stated)
    ctx.note(COMPENSATION, *trace)
    rate = nf.normal(late, limits.right_limit(LevyIntegral(y, size, stated.against), u))
    flow = ito.combined(late, [(S.One, found.flow), (rate, {ito.CLOCK: S.One})])
    return ito.Change(u, flow, left)


def _at_ruin(ctx: Context, jump: Expr, u: Symbol) -> Expr:
    """The jump with "ruin comes now" read off the surplus, wherever that is exact."""
    for time in tm.ordered(jump.atoms(tm.RandomTime)):
        if (stated := ctx.attempt(lambda x=time: ruin.declared(ctx, x))) is None:  # type: ignore[misc]
            continue
        before, now, after = (ctx.bare.assume(Relation(u, op, time)) for op in ("<", "=", ">"))
        alive, dying, dead = (nf.normal(case, jump) for case in (before, now, after))
        surplus = nf.normal(ctx.bare, stated.surplus(u))
        touching = now.assume(Relation(0, "<=", surplus), Relation(surplus, "<=", 0))
        if ctx.attempt(lambda x=jump - alive, c=touching: zero.vanishes(c, x)) or ctx.attempt(  # type: ignore[misc]
            lambda x=stated: ruin.comes_by_a_jump(ctx, x)  # type: ignore[misc]
        ):
            below = Relation(surplus, "<", 0)
            jump = tm.indicator(Relation(time, "<", u)) * dead + tm.indicator(
                Relation(u, "<=", time)
            ) * (tm.indicator(below.negated) * alive + tm.indicator(below) * dying)
    return jump


def _spelled_out(ctx: Context, jump: Expr, u: Symbol, filtration: Filtration) -> Expr:
    """The jump with each value that has a known jump written as its left limit plus that jump."""
    form = nf.normal(ctx, jump)
    for _ in range(jumps.MAX_ROUNDS):
        before = form
        for atom in zero.outer_atoms(form):
            process, time = processes.reading(atom) or (None, None)
            if process is None or time != u or isinstance(atom, tm.Left):
                continue
            if not measurability.predictable(ctx, atom, u, filtration):
                if (step := jumps.jump_of(ctx, process, u)) is not None:
                    form = zero.replaced(form, atom, process.left(u) + step)
        if (form := nf.normal(ctx, form)) == before:
            break
    return form


def _with_jump(form: Expr, process: tm.Process, u: Symbol, size: Expr) -> Expr:
    return zero.replaced(form, process(u), process.left(u) + size)


def _alone(ctx: Context, form: Expr, u: Symbol, filtration: Filtration) -> Expr:
    """A normal form at a time at which nothing jumps that cannot be foreseen."""
    for atom in zero.outer_atoms(form):
        is_now = isinstance(atom, tm.Value) and atom.time == u
        if (is_now or indicators.is_threshold(atom, u)) and not measurability.predictable(
            ctx, atom, u, filtration
        ):
            form = zero.replaced(form, atom, limits.left_limit(ctx, atom, u))
    return nf.normal(ctx, form)


def _has_bounded_summable_jumps(ctx: Context, found: ito.Change, size: Expr, y: Symbol) -> bool:
    """Then their moduli have a locally integrable sum, whose compensator is finite."""
    u, scales = found.time, (indicators.split(x)[1] for x in Add.make_args(size))
    return all(
        y not in tm.free(x) and paths.path_is(ctx.bare, x, u, Property.LOCALLY_BOUNDED)
        for x in scales
    ) and all(
        ito.is_smooth_driver(ctx, x, u) or paths.path_is(ctx.sure, x(u), u, Property.CONTINUOUS)
        for x in found.flow
    )


def _owe_convergence(ctx: Context, size: Expr, y: Symbol, u: Symbol, stated: Levy) -> None:
    parts = Add.make_args(limits.right_limit(size, u))
    shared = set.intersection(*(set(Mul.make_args(x)) for x in parts))
    on = Mul(*(x for x in shared if indicators.is_threshold(x, u)))
    modulus = Abs(Add(*(x / on for x in parts)), evaluate=False)
    whole = tm.Integral(u, on * LevyIntegral(y, modulus, stated.against), u, ctx.range(u).lower, u)
    ctx.oblige(Regularity.INTEGRABILITY, Relation(whole, "<", S.Infinity))
