"""Integrals against a Levy measure in the normal form and in the zero test.

The measure may be infinite, so the terms of an integrand need not converge one by one. A term
comes out only if it is known to. Beyond that, an integral is written in others that stand beside
it, and so have a meaning too.
"""

from __future__ import annotations

from collections.abc import Iterator

from sympy import Add, Expr, Mul, S, Symbol

from symcalc import terms as tm
from symcalc.algebra import indicators, order, rational, smt, zero
from symcalc.algebra import normal as nf
from symcalc.kernel import citations
from symcalc.model import levy
from symcalc.model.context import Context
from symcalc.terms import LevyIntegral, Relation

Vector = dict[Expr, Expr]


def normal(ctx: Context, node: LevyIntegral) -> Expr:
    inner, y = levy.sizes(ctx, node.against)
    form = nf.normal(inner, node.open(y)[1])
    for event in indicators.events_of(form):
        if y not in tm.free(event):
            cases = (event, S.One), (event.negated.ascending, S.Zero)
            bodies = ((tm.Indicator(x), indicators.decide(form, event, flag)) for x, flag in cases)
            return nf.normal(ctx, Add(*(x * LevyIntegral(y, f, node.against) for x, f in bodies)))
    total, together = [], {}
    for key, scale in _collected(form, y).items():
        if levy.is_finite(inner, key, y, node.against):
            total.append(nf.multiply(ctx, [scale, _whole(inner, ctx, key, y, node.against)]))
        else:
            together[key] = scale
    if together:
        parts = [x for scale in together.values() for x in Add.make_args(scale)]
        shared = Mul(*set.intersection(*(set(Mul.make_args(x)) for x in parts)))
        if len(parts) > 1 and not order.nonzero(ctx, shared):
            shared = S.One
        body = Add(*(x / shared * key for key, c in together.items() for x in Add.make_args(c)))
        total.append(nf.multiply(ctx, [shared, _whole(inner, ctx, body, y, node.against)]))
    return Add(*total)


def _collected(form: Expr, y: Symbol) -> Vector:
    """The coefficient of each product of factors that vary with the size."""
    found: Vector = {}
    for monomial in Add.make_args(form) if form != 0 else ():
        scale, key = monomial.as_independent(y, as_Add=False)
        found[key] = found.get(key, S.Zero) + scale
    return found


def _whole(inner: Context, ctx: Context, body: Expr, y: Symbol, measure: tm.LevyMeasure) -> Expr:
    """One integral. With a density it is a Lebesgue integral, cut where an indicator changes."""
    density = levy.density(ctx, measure)
    if density is None:
        return nf.atom(ctx, LevyIntegral(y, body, measure))
    stated = levy.owner(ctx, measure)
    ends = [stated.lower, stated.upper]
    thresholds = (indicators.threshold(event, y) for event in indicators.events_of(body))
    for level in (nf.normal(ctx, x.right) for x in thresholds if x is not None):
        for k in range(1, len(ends)):
            if order.at_most(ctx, ends[k - 1], level) and order.at_most(ctx, level, ends[k]):
                ends[k:k] = [level] * (level not in ends)
                break
    pieces = (tm.Integral(y, body * density(y), y, *ends[k : k + 2]) for k in range(len(ends) - 1))
    return nf.normal(ctx, Add(*pieces))


def bounds(ctx: Context, atom: Expr) -> Iterator[smt.Clause]:
    if isinstance(atom, LevyIntegral):
        inner, y = levy.sizes(ctx, atom.against)
        if sign := order.direction(inner, atom.open(y)[1]):
            yield (Relation(0, "<=", sign * atom),)


def related(ctx: Context, form: Expr) -> Expr:
    """A normal form with one integral written as a combination of the others, if it is one."""
    atoms = [x for x in zero.outer_atoms(form) if isinstance(x, LevyIntegral)]
    for measure in dict.fromkeys(x.against for x in atoms):
        inner, y = levy.sizes(ctx, measure)
        stated = {
            x: source for x, source in levy.stated_finite(ctx, measure) if not tm.is_random(x)
        }
        group = [
            *stated,
            *sorted((x for x in atoms if x.against == measure and x not in stated), key=_bulk),
        ]
        rows: list[tuple[Expr, Vector, Vector]] = []
        for node in group:
            row, weights = (
                _collected(one_sided(inner, nf.normal(inner, node.open(y)[1]), y), y),
                {node: S.One},
            )
            for pivot, known, its_weights in rows:
                if (scale := row.get(pivot)) is not None:
                    ratio = scale / known[pivot]
                    row = _less(ctx, row, ratio, known)
                    weights = _less(ctx, weights, ratio, its_weights)
            pivots = [key for key, scale in row.items() if order.nonzero(ctx, scale)]
            if pivots:
                rows.append((min(pivots, key=lambda key, r=row: _bulk(r[key])), row, weights))  # type: ignore[misc]
            elif node in atoms and zero.vanishes(
                inner, Add(*(c * x.open(y)[1] for x, c in weights.items()))
            ):
                ctx.note(citations.INTEGRALS, *(stated[x] for x in weights if x in stated))
                return zero.replaced(form, node, node - Add(*(c * x for x, c in weights.items())))
    return form


def _bulk(node: Expr) -> int:
    return sum(1 for _ in tm.subterms(node))


def one_sided(ctx: Context, body: Expr, y: Symbol) -> Expr:
    """A normal form that has, of an event in `y` and its complement, only the closed one."""
    strict = [x for x in indicators.events_of(body) if x.op in ("<", "!=") and y in tm.free(x)]
    flags = {tm.Indicator(x): 1 - tm.Indicator(x.negated) for x in strict}
    return nf.normal(ctx, tm.substitute(body, flags) if flags else body)


def _less(ctx: Context, first: Vector, ratio: Expr, second: Vector) -> Vector:
    keys = dict.fromkeys((*first, *second))
    entries = (nf.normal(ctx, first.get(x, S.Zero) - ratio * second.get(x, S.Zero)) for x in keys)
    return {key: x for key, x in zip(keys, entries, strict=True) if not rational.is_zero(x)}
