"""What is known of the size of an atom, as clauses for the solver, each with its trace."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from typing import Any

import sympy
from sympy import Expr, Pow, Rational, S, exp, log

from symcalc import numeric
from symcalc import terms as tm
from symcalc.algebra import integrals, levy_integrals, limits, order, smt
from symcalc.algebra import normal as nf
from symcalc.calculus import equations as dynamics
from symcalc.calculus import jumps
from symcalc.errors import Refusal
from symcalc.kernel import citations
from symcalc.kernel.fact import Obligation
from symcalc.model import convergence, filtrations, levy, passages, paths, processes, ruin
from symcalc.model.context import Context, query
from symcalc.terms import Property, Relation
from symcalc.terms.roots import Root

Found = list[tuple[smt.Clause, tuple[Any, ...]]]
_INCREASING = (exp, log, tm.NormalCdf, sympy.atan, sympy.tanh, sympy.sinh)
MAX_BOUND = 7
_ROUGHLY = 10**12


def _lt(a: Any, b: Any) -> Relation:
    return Relation(a, "<", b)


def _le(a: Any, b: Any) -> Relation:
    return Relation(a, "<=", b)


def _same_order(a: Any, b: Any, x: Any, y: Any) -> list[smt.Clause]:
    """`x` stands to `y` as `a` does to `b`."""
    return [(_le(b, a), _lt(x, y)), (_le(a, b), _lt(y, x)), (Relation(a, "!=", b), tm.equal(x, y))]


def _gather(ctx: Context, sources: list[Callable[[], Any]]) -> Found:
    found: Found = []
    for source in sources:
        try:
            clauses, trace = ctx.traced(lambda s=source: list(s()))  # type: ignore[misc]
        except Refusal:
            continue
        if not any(isinstance(item, Obligation) for item in trace):
            found += [(clause, trace) for clause in clauses]
    return found


def of_atom(ctx: Context, atom: Expr) -> Found | None:
    if atom.is_Symbol or len(ctx.bound) > MAX_BOUND:
        return None
    # Kept apart, so that the first is at hand while the second is being brought to normal form.
    return (_of_atom(ctx, atom) or []) + (_quantified(ctx, atom) or [])


def settles_sign(ctx: Context, atom: Expr, op: str) -> bool:
    """Whether `0 op atom` is among the plainest things known of the atom."""
    if not isinstance(atom, tm.Node) or len(ctx.bound) > MAX_BOUND:
        return False
    enough = (_lt(0, atom),), (Relation(0, op, atom),)
    if isinstance(atom, tm.Evaluation) and ctx.attempt(partial(dynamics.stays_positive, ctx, atom)):
        return True
    return any(clause in enough and ctx.note(*trace) for clause, trace in _of_atom(ctx, atom) or ())


@query
def _quantified(ctx: Context, atom: Expr) -> Found:
    return _gather(ctx, [partial(_instances, ctx, entry, atom) for entry in _universals(ctx, atom)])


@query
def _of_atom(ctx: Context, atom: Expr) -> Found:
    sources: list[Callable[[], Any]] = [lambda: _by_function(ctx, atom)]
    if isinstance(atom, log):
        sources.append(partial(passages.start_bounds, ctx, atom))
    if isinstance(atom, tm.Node):
        kinds = (_of_call, _of_expectation, _of_accumulation, _of_process, _of_survival)
        others = (passages.bounds, ruin.bounds, levy_integrals.bounds)
        sources += [partial(kind, ctx, atom) for kind in (*kinds, *others)]
    return _gather(ctx, sources)


def _by_function(ctx: Context, atom: Expr) -> Iterator[smt.Clause]:
    if tm.is_infinite(atom):
        return
    if not tm.free(atom) and not tm.contains(atom, tm.Record):
        yield from _of_number(atom)
    elif isinstance(atom, tm.RandomTime | tm.Barrier):
        yield (_lt(0, atom),)
    elif isinstance(atom, exp):
        x = atom.args[0]
        yield (Relation(0, "<" if order.is_finite(ctx, x) else "<=", atom),)
        yield from [(_le(1 + x, atom),), *_same_order(x, 0, atom, 1)]
        yield (tm.equal(x, 0), _lt(1 + x, atom))
    elif isinstance(atom, log):
        x = atom.args[0]
        yield from [(_le(x, 0), *c) for c in [(_le(atom, x - 1),), *_same_order(x, 1, atom, 0)]]
    elif isinstance(atom, Pow) and atom.exp.is_Rational and atom.exp.p == 1:
        negative = _lt(atom.base, 0)
        power = Pow(atom, atom.exp.q, evaluate=False)
        yield from [(negative, _le(0, atom)), (negative, tm.equal(power, atom.base))]
    elif isinstance(atom, Pow):
        yield from [(_lt(atom.base, 0), _le(0, atom)), (_le(atom.base, 0), _lt(0, atom))]
    elif isinstance(atom, tm.NormalCdf):
        yield from [(_lt(0, atom),), (_lt(atom, 1),), *_same_order(atom.args[0], 0, atom, S.Half)]
    elif isinstance(atom, tm.BivariateNormalCdf):
        yield from [(_le(0, atom),), (_le(atom, 1),)]
    elif isinstance(atom, sympy.sin | sympy.cos | sympy.tanh):
        yield from [(_le(-1, atom),), (_le(atom, 1),)]
    elif isinstance(atom, sympy.sinh):
        yield from _same_order(atom.args[0], 0, atom, 0)
    elif isinstance(atom, sympy.cosh):
        yield (_le(1, atom),)
    elif isinstance(atom, sympy.gamma):
        yield (_le(atom.args[0], 0), _lt(0, atom))
    elif isinstance(atom, sympy.factorial):
        yield (_lt(atom.args[0], 0), _lt(0, atom))
    elif isinstance(atom, Root):
        lower, upper = (nf.normal(ctx, x) for x in atom.outside)
        if lower.is_infinite or upper.is_infinite or order.holds(ctx, _lt(lower, upper)):
            yield from (
                (x,)
                for x in (_lt(lower, atom), _lt(atom, upper))
                if not (x.left.is_infinite or x.right.is_infinite)
            )
    elif isinstance(atom, tm.Exprel):
        yield (_lt(0, atom),)


def _of_number(atom: Expr) -> Iterator[smt.Clause]:
    guess = atom.evalf(20)
    if guess.is_Float and S.One / _ROUGHLY < abs(guess) < _ROUGHLY:
        below = Rational(int(guess * _ROUGHLY) - 1, _ROUGHLY)
        above = below + Rational(3, _ROUGHLY)
        with suppress(numeric.Undecided):
            if (numeric.sign(atom - below), numeric.sign(above - atom)) == (1, 1):
                yield from [(_lt(below, atom),), (_lt(atom, above),)]
    if isinstance(atom, exp):
        yield (_lt(0, atom),)
    if isinstance(atom, Pow) and atom.exp == S.Half and atom.base.is_positive:
        yield (tm.equal(Pow(atom, 2, evaluate=False), atom.base),)


def _of_call(ctx: Context, atom: Expr) -> Iterator[smt.Clause]:
    if isinstance(atom, tm.Call) and not any(atom.orders):
        for stated, source in ctx.knowledge.stated(tm.FunctionSign):
            if stated.function == atom.function and ctx.note(source):
                yield (Relation(0, "<" if stated.sign == "positive" else "<=", atom),)


def _of_expectation(ctx: Context, atom: Expr) -> Iterator[smt.Clause]:
    """An expectation, read at any time or just before it, keeps the bounds of its body."""
    inner, node = ctx.fixed, atom
    if isinstance(atom, tm.Left | tm.Frozen):
        inner, u = inner.bind(
            0 if isinstance(atom, tm.Left) else S.NegativeInfinity, pathwise=False
        )
        node = processes.reading(atom)[0](u)  # type: ignore[index]
    if not isinstance(node, tm.Expectation):
        return
    if not filtrations.determined(inner, node.body, node.measure):
        return
    ctx.note(citations.POSITIVITY)
    if node is atom and not ctx.pathwise(atom) and order.positive(inner, node.body):
        yield (_lt(0, atom),)
    for low, high in (S.Zero, node.body), (node.body, S.Zero), (node.body, S.One):
        if order.at_most(inner, low, high):
            yield (_le(low, atom) if high is node.body else _le(atom, high),)


def _of_survival(ctx: Context, atom: Expr) -> Iterator[smt.Clause]:
    """The projection of a nonnegative decreasing process is positive as long as that is."""
    process, time = processes.reading(atom) or (None, None)
    if not isinstance(process, tm.Path):
        return
    inner, u = ctx.fixed.bind()
    node = process(u)
    if not isinstance(node, tm.Expectation) or node.measure != tm.P:
        return
    if node.field != tm.NOTHING and node.field.time != u:
        return
    raw = node.body
    if (
        paths.monotone(inner, raw, u, -1)
        and paths.right_continuous(inner, raw, u)
        and order.nonnegative(inner, raw)
    ):
        ctx.note(citations.MINIMUM_PRINCIPLE)
        if isinstance(atom, tm.Left):
            raw = limits.left_limit(inner, raw, u)
        yield (_le(tm.substitute(raw, {u: time}), 0), _lt(0, atom))


def _of_accumulation(ctx: Context, atom: Expr) -> Iterator[smt.Clause]:
    if not isinstance(atom, tm.Integral | tm.JumpSum | tm.JumpProduct | tm.Sum):
        return
    lower, upper = atom.outside
    if isinstance(atom, tm.Sum):
        inner, u = ctx.bind(lower, upper, pathwise=False)
    else:
        ends = "()" if isinstance(atom, tm.Integral) and atom.is_lebesgue else "(]"
        inner, u = integrals.inside(ctx, lower, upper, ends, pathwise=True)
    _, body, *integrator = atom.open(u)
    sign = order.direction(inner, body)
    if isinstance(atom, tm.JumpProduct):
        if sign > 0:
            yield (Relation(0, "<" if order.positive(inner, body) else "<=", atom),)
        return
    if integrator and not paths.monotone(inner.sure, integrator[0], u, 1):
        sign *= -1 if paths.monotone(inner.sure, integrator[0], u, -1) else 0
    endless = lower == S.NegativeInfinity or upper == S.Infinity
    if sign:
        yield (*[_lt(upper, lower)] * (not endless), _le(0, sign * atom))
    if isinstance(atom, tm.Sum):
        if sign and order.positive(inner, sign * body):
            yield (_lt(upper, lower), _lt(0, sign * atom))
    elif sign:
        yield (_lt(lower, upper), _le(sign * atom, 0))
        if integrator == [u] and order.positive(inner, sign * body):
            may_be_empty = not endless or order.may_be_infinite(
                lower if upper.is_infinite else upper
            )
            yield (*[_le(upper, lower)] * may_be_empty, _lt(0, sign * atom))


def _of_process(ctx: Context, atom: Expr) -> Iterator[smt.Clause]:
    process, time = processes.reading(atom) or (None, None)
    if process is None or time is None or isinstance(atom, tm.Integral):
        return
    if isinstance(atom, tm.Frozen) and not order.nonnegative(ctx, time):
        return
    is_left = isinstance(atom, tm.Left)
    for _, trace in processes.stated(ctx, process, Property.NONNEGATIVE, time):
        ctx.note(*trace)
        yield (_le(0, atom),)
    for _, trace in processes.stated(ctx, process, Property.POSITIVE, time):
        if not time.is_infinite and (not is_left or _stays_off_zero(ctx, process)):
            ctx.note(*trace)
            yield (_lt(0, atom),)
    if isinstance(atom, tm.Expectation) or time == 0:
        return
    yield from dynamics.signs(ctx, process, atom)
    for kind, sign in (Property.INCREASING, 1), (Property.DECREASING, -1):
        if paths.process_is(ctx, process, kind):
            yield (_le(sign * nf.normal(ctx, process(0)), sign * atom),)
            if is_left:
                yield (_le(sign * atom, sign * process(time)),)
    if is_left and processes.poisson(ctx, process):
        yield (tm.equal(process(time), atom), tm.equal(process(time), atom + 1))
    if is_left and not time.is_infinite:
        yield from levy.jump_bounds(ctx, process, time)
    if is_left and (jump := jumps.jump_of(ctx, process, time)) is not None:
        yield (tm.equal(process(time), atom + nf.normal(ctx, jump)),)


def _stays_off_zero(ctx: Context, process: tm.Process) -> bool:
    """Whether the left limits of a positive process are positive too."""
    if paths.process_is(ctx, process, Property.INCREASING):
        return True
    inner, u = ctx.sure.bind()
    node = process(u)
    supermartingale = any(
        ctx.note(*trace)
        for kind in (Property.SUPERMARTINGALE, Property.LOCAL_MARTINGALE)
        for _, trace in processes.stated(inner, process, kind, u)
    ) or (
        isinstance(node, tm.Expectation)
        and node.field.time == u
        and paths.monotone(inner.fixed, node.body, u, -1)
    )
    return supermartingale and ctx.note(citations.MINIMUM_PRINCIPLE)


def _instances(ctx: Context, entry: Any, atom: Expr) -> Iterator[smt.Clause]:
    """A statement about all times or points, at those of the atom."""
    statement = entry.statement
    points = list(atom.arguments if isinstance(atom, tm.Call) else ())
    if not points:
        reading = processes.reading(atom)
        if reading is None and not isinstance(atom, tm.Expectation):
            return
        points = [reading[1] if reading else atom.field.time]
    for instance in _at_points(ctx, statement, points):
        yield (nf.relation(ctx, instance),)
        if isinstance(atom, tm.Left) and instance.op in ("<", "<=", ">", ">="):
            u, body = statement.open()
            if isinstance(body, Relation) and statement.lower == 0:
                sides = [tm.Path(u, side).left(atom.time) for side in (body.left, body.right)]
                if all(
                    paths.process_is(ctx, tm.Path(u, x), Property.CADLAG) for x in body.args[::2]
                ):
                    yield (nf.relation(ctx, Relation(sides[0], body.op[0] + "=", sides[1])),)
    ctx.note(*entry.trace)


def _at_points(ctx: Context, statement: Any, points: list[Expr]) -> Iterator[Relation]:
    if not isinstance(statement, tm.ForAll):
        yield statement
        return
    for point in dict.fromkeys(points):
        inside = order.at_most(ctx, statement.lower, point) and order.at_most(
            ctx, point, statement.upper
        )
        if inside and not point.is_infinite:
            yield from _at_points(ctx, statement.open(point)[1], points)


def _universals(ctx: Context, atom: Expr) -> list[Any]:
    table = ctx.knowledge.universals
    if not isinstance(atom, tm.Expectation):
        return table.get(processes.subject(atom), [])
    time = (processes.reading(atom) or (None, atom.field.time))[1]
    paths_read = (x for x in table if isinstance(x, tm.Path) and isinstance(x.body, tm.Expectation))
    return [entry for x in paths_read if x(time) == atom for entry in table[x]]


def of_pair(ctx: Context, first: Expr, second: Expr) -> Found | None:
    if first.is_Symbol and second.is_Symbol:
        return None
    if S.Infinity in (first, second):
        other = second if first == S.Infinity else first
        return _gather(ctx, [partial(_below_infinity, ctx, other)])
    if isinstance(first, _INCREASING) and first.func is second.func:
        x, y = first.args[0], second.args[0]
        defined = (_le(x, 0), _le(y, 0)) if isinstance(first, log) else ()
        clauses = _same_order(x, y, first, second)
        if isinstance(first, exp) and x + y == 0:
            clauses.append((tm.equal(first, Pow(second, -1, evaluate=False)),))
        if isinstance(first, log):
            for a, b, rise in (x, y, second - first), (y, x, first - second):
                clauses.append((tm.equal(a, b), _lt(a * rise, b - a)))
        return [((*defined, *clause), ()) for clause in clauses]
    if isinstance(first, tm.RandomTime) or isinstance(second, tm.RandomTime):
        if all(isinstance(x, tm.RandomTime | sympy.Symbol) for x in (first, second)):
            return _gather(ctx, [lambda: _never_equal(ctx, first, second)])
        return None
    one, other = processes.reading(first), processes.reading(second)
    if one is None or other is None:
        return None
    return (
        _gather(ctx, [lambda: _in_time_order(ctx, first, second)]) if one[0] == other[0] else None
    )


def _below_infinity(ctx: Context, atom: Expr) -> Iterator[smt.Clause]:
    finite = not order.may_be_infinite(atom) and ctx.attempt(
        partial(convergence.is_finite, ctx, atom)
    )
    yield (Relation(atom, "<" if finite else "<=", S.Infinity),)


def _never_equal(ctx: Context, first: Expr, second: Expr) -> Iterator[smt.Clause]:
    for time, other in (first, second), (second, first):
        if not isinstance(time, tm.RandomTime) or other in ctx.variables:
            continue
        for filtration in filtrations.avoided(ctx, time) or ():
            if other.is_Symbol:
                yield (Relation(time, "!=", other),)
            elif filtrations.is_stopping_time(ctx, other, filtration):
                yield (Relation(time, "!=", other), _le(S.Infinity, time))


def _in_time_order(ctx: Context, first: Expr, second: Expr) -> Iterator[smt.Clause]:
    (process, s), (_, t) = processes.reading(first), processes.reading(second)  # type: ignore[misc]
    if all(isinstance(x, tm.Integral) and x.is_lebesgue for x in (first, second)):
        inner, u = ctx.bind(ends="(]")
        if not (s.is_infinite or t.is_infinite) and order.positive(inner, first.open(u)[1]):
            early = _lt(s, 0), _lt(t, 0)
            yield from ((*early, *clause) for clause in _same_order(s, t, first, second))
    for kind, sign in (Property.INCREASING, 1), (Property.DECREASING, -1):
        if paths.process_is(ctx, process, kind):
            for a, b, x, y in (s, t, first, second), (t, s, second, first):
                needs_gap = isinstance(y, tm.Left) and not isinstance(x, tm.Left)
                not_before = _le(b, a) if needs_gap else _lt(b, a)
                yield (_lt(a, 0), not_before, _le(sign * x, sign * y))
