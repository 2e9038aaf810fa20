"""The zero test: rational functions, equal arguments, and cases of the indicators."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import lru_cache
from itertools import combinations

import sympy
from sympy import Add, Expr, Mul, Pow, exp

from symcalc import terms as tm
from symcalc.algebra import indicators, levy_integrals, order, rational
from symcalc.algebra import normal as nf
from symcalc.calculus import jumps
from symcalc.errors import Refusal
from symcalc.kernel import citations
from symcalc.model import filtrations, growth, judge, levy, measurability, processes
from symcalc.model.context import Context, query
from symcalc.terms import Relation

MAX_GIVEN = 24
MAX_SOLVED_TERMS = 12


def vanishes(ctx: Context, value: Expr) -> bool:
    """Whether a term is zero. False means only that no proof was found."""
    return value == 0 or bool(_vanishes(ctx, value))


@query
def _vanishes(ctx: Context, value: Expr) -> bool:
    form = jumps.with_jumps(ctx, nf.normal(ctx, value))
    if rational.is_zero(form):
        return True
    if (merged := _merge_atoms(ctx.bare, form)) != form:
        return vanishes(ctx, merged)
    if (fewer := levy_integrals.related(ctx.bare, form)) != form:
        return vanishes(ctx, fewer)
    if ctx.attempt(lambda: judge.by_rule(ctx, tm.equal(form, 0))):
        return True
    if len(ctx.given) < MAX_GIVEN and (cases := case_split(ctx, form)):
        return all(_vanishes_in(case, form) for case in cases)
    if any(ctx.attempt(lambda test=test: test(ctx, form)) for test in (_one_mean, _one_integral)):  # type: ignore[misc]
        return True
    small = len(Add.make_args(form)) <= MAX_SOLVED_TERMS
    return small and order.refutes(ctx.bare, Relation(form, "!=", 0))


def _vanishes_in(ctx: Context, form: Expr) -> bool:
    try:
        return vanishes(ctx, form)
    except Refusal:
        return False


def case_split(ctx: Context, form: Expr) -> list[Context]:
    """Cases that cover all outcomes and in each of which the normal form gets simpler."""
    events = indicators.events_of(form)
    if counted := _arrival_cases(ctx, form, [x for x in events if tm.contains(x, tm.Left)]):
        return counted
    for event in (*events, *_inner_thresholds(form)):
        a, b = event.left, event.right
        options = [Relation(a, "<", b), Relation(b, "<", a), Relation(a, "=", b)]
        if event.op in ("=", "!="):
            options = [Relation(a, "!=", b), Relation(a, "=", b)]
        cases = [x for x in options if not order.holds(ctx, x.negated)]
        if len(cases) > 1:
            return [ctx.assume(case) for case in cases]
    if counted := _arrival_cases(ctx, form, [form]):
        return counted
    moving = [x for x in jumps.left_limits(form) if form.has(x.process(x.time))]
    arrivals = [levy.arrival(*x.args) for x in moving if levy.driver(ctx, x.process)]
    if len(arrivals) > 1 and arrivals[0] not in ctx.given:
        return [ctx.assume(arrivals[0].negated), ctx.assume(arrivals[0])]
    return []


def _arrival_cases(ctx: Context, form: Expr, parts: list[Expr]) -> list[Context]:
    """Whether a Poisson process jumps, if its left limit stands in one of the parts."""
    for left in jumps.left_limits(form) if parts else ():
        arrival = jumps.arrival(left.process, left.time)
        undecided = arrival not in ctx.given and arrival.negated.ascending not in ctx.given
        if undecided and form.has(left.process(left.time)) and any(x.has(left) for x in parts):
            if processes.poisson(ctx, left.process):
                return [ctx.assume(arrival.negated), ctx.assume(arrival)]
    return []


def _inner_thresholds(form: Expr) -> Iterator[Relation]:
    """Where the threshold of an indicator under an integral lies, relative to the limits."""
    for node in outer_atoms(form):
        if isinstance(node, tm.Integral):
            u, body, _ = node.open()
            for event in indicators.events_of(body):
                if (threshold := indicators.threshold(event, u)) is not None:
                    ends = (x for x in node.outside if not x.is_infinite)
                    yield from (Relation(threshold.right, "<", end) for end in ends)


def outer_atoms(form: Expr) -> list[Expr]:
    """The atoms that stand under no binder and in no expectation, innermost first."""
    return list(_outer_atoms(form))


@lru_cache(1 << 15)
def _outer_atoms(form: Expr) -> tuple[Expr, ...]:
    if isinstance(form, tm.Indicator):
        parts: tuple[Expr, ...] = form.event.left, form.event.right
    elif isinstance(form, tm.Call):
        parts = tuple(form.arguments)
    else:
        parts = () if isinstance(form, tm.Record) else form.args
    found = [atom for part in parts for atom in _outer_atoms(part)]
    arithmetic = form.is_Add or form.is_Mul or form.is_Number or isinstance(form, exp)
    if not arithmetic and not (isinstance(form, Pow) and form.exp.is_Integer):
        found.append(form)
    return tuple(dict.fromkeys(found))


def _arguments(atom: Expr) -> tuple[object, tuple[Expr, ...]]:
    if isinstance(atom, tm.Call):
        return (atom.function, atom.orders), tuple(atom.arguments)
    if isinstance(atom, tm.Evaluation):
        return (atom.func, atom.process), (atom.time,)
    if isinstance(atom, tm.Integral):
        return atom.args[:3], atom.outside
    if isinstance(atom, tm.Expectation):
        return (atom.field.filtration, atom.measure, atom.body), (atom.field.time,)
    if isinstance(atom, sympy.Function | Pow) and all(isinstance(x, Expr) for x in atom.args):
        return atom.func, atom.args
    return atom, ()


def _merge_atoms(ctx: Context, form: Expr) -> Expr:
    """Identify two atoms whose arguments are equal, or two values of Phi at opposite points."""
    atoms = outer_atoms(form)
    for atom in atoms:
        if (spelled := _spelled_out(atom)) is not None:
            return tm.substitute(form, {atom: spelled})
    for power in tm.ordered(x for x in form.atoms(Pow) if isinstance(x.base, sympy.sin)):
        if power.exp.is_Integer and power.exp > 1:
            lower = power / power.base**2 * (1 - sympy.cos(*power.base.args) ** 2)
            if (changed := replaced(form, power, lower)) != form:
                return changed
    for first, second in combinations(atoms, 2):
        (head, xs), (other, ys) = _arguments(first), _arguments(second)
        if head != other or not xs:
            continue
        if all(_agree(ctx, x, y) for x, y in zip(xs, ys, strict=True)):
            return replaced(form, second, first)
        if head is tm.NormalCdf and _agree(ctx, xs[0], -ys[0]):
            return replaced(form, second, 1 - first)
    return form


def replaced(form: Expr, old: Expr, new: Expr) -> Expr:
    """A term with an atom replaced, except under binders and in expectations."""
    if form == old:
        return new
    if isinstance(form, tm.Call):
        return tm.Call(form.function, form.orders, [replaced(x, old, new) for x in form.arguments])
    if isinstance(form, tm.Indicator):
        left, op, right = form.event.args
        return tm.Indicator(Relation(replaced(left, old, new), op, replaced(right, old, new)))
    if isinstance(form, tm.Record) or not form.has(old):
        return form
    return form.func(*(replaced(part, old, new) for part in form.args))


def _agree(ctx: Context, first: Expr, second: Expr) -> bool:
    if first == second or tm.is_infinite(first) or tm.is_infinite(second):
        return bool(first == second)
    return rational.is_zero(first - second) or (
        all(x.is_Symbol for x in (first, second)) and order.holds(ctx, tm.equal(first, second))
    )


def _spelled_out(atom: Expr) -> Expr | None:
    """Functions that are rational in exponentials, or in each other."""
    if isinstance(atom, sympy.sinh | sympy.cosh | sympy.tanh):
        return atom.rewrite(exp, deep=False)
    if isinstance(atom, sympy.tan):
        return sympy.sin(*atom.args) / sympy.cos(*atom.args)
    if isinstance(atom, sympy.erf | sympy.erfc):
        upper = 2 * tm.NormalCdf(-atom.args[0] * sympy.sqrt(2))
        return upper if isinstance(atom, sympy.erfc) else 1 - upper
    if isinstance(atom, tm.BivariateNormalCdf) and atom.args[2] == 0:
        return tm.NormalCdf(atom.args[0]) * tm.NormalCdf(atom.args[1])
    if isinstance(atom, tm.Exprel):
        x = atom.args[0]
        flags = (tm.Indicator(Relation(x, op, 0)) for op in ("=", "!="))
        return next(flags) + next(flags) * (exp(x) - 1) / x
    if isinstance(atom, sympy.sin | sympy.cos) and (wide := sympy.expand_trig(atom)) != atom:
        return wide
    return None


def _linear_in(form: Expr, atoms: list[Expr]) -> list[tuple[Expr, Expr | None]] | None:
    """Each monomial as a coefficient times at most one of the atoms."""
    parts = []
    for monomial in Add.make_args(form):
        found = [x for x in Mul.make_args(monomial) if x in atoms]
        if len(found) > 1:
            return None
        parts.append((monomial / found[0], found[0]) if found else (monomial, None))
    return parts


def _groups(form: Expr, kind: type, key: Callable[[Expr], object]) -> Iterator[list[Expr]]:
    groups: dict[object, list[Expr]] = {}
    for monomial in Add.make_args(form):
        for factor in Mul.make_args(monomial):
            if isinstance(factor, kind):
                groups.setdefault(key(factor), []).append(factor)
    yield from groups.values()


def as_one_mean(ctx: Context, value: Expr) -> Iterator[tuple[Expr, tm.Expectation]]:
    """Known multiples of expectations given one sigma-field are the expectation of one term.

    Yields each such term, with one of the expectations.
    """
    form = nf.normal(ctx, value)
    for means in _groups(form, tm.Expectation, lambda x: x.args[1:]):
        field, measure = means[0].args[1:]
        parts = _linear_in(form, means)
        if parts is None or any(not nf.same_version(ctx, mean, form) for mean in means):
            continue
        body = Add(*(scale * (1 if mean is None else mean.body) for scale, mean in parts))
        if all(measurability.measurable(ctx, scale, field) for scale, _ in parts) and all(
            filtrations.determined(ctx.fixed, x, measure) for x in (body, field)
        ):
            for mean in means:
                growth.require_integrable(ctx, mean.body, measure)
            ctx.note(citations.LINEARITY)
            yield body, means[0]


def _one_mean(ctx: Context, form: Expr) -> bool:
    for body, mean in as_one_mean(ctx, form):
        events = (tm.Indicator(r) for r in ctx.given if tm.is_random(r))
        on = Mul(*(x for x in events if measurability.measurable(ctx, x, mean.field)))
        if vanishes(ctx.fixed, on * body):
            return True
    return False


def _one_integral(ctx: Context, form: Expr) -> bool:
    """Multiples of integrals over one range against one integrator are one integral."""
    for group in _groups(form, tm.Integral, lambda x: (tm.Path(*x.open()[::2]), *x.outside)):
        parts = _linear_in(form, group)
        if parts is None or not order.at_most(ctx, *group[0].outside):
            continue
        ends = "()" if group[0].is_lebesgue else "(]"
        inner, u = ctx.bind(*group[0].outside, ends=ends, pathwise=not group[0].is_lebesgue)
        body = Add(*(scale * node.open(u)[1] for scale, node in parts if node is not None))
        rest = Add(*(scale for scale, node in parts if node is None))
        if len(set(group)) > 1 and vanishes(inner, body) and vanishes(ctx, rest):
            return ctx.note(citations.INTEGRALS)
    return False
