"""Small changes of form that a reader expects and that leave the value of a term as it is."""

from __future__ import annotations

from functools import lru_cache
from itertools import combinations
from typing import Any

from sympy import Abs, Add, Expr, Mul, S, exp

from symcalc import terms as tm
from symcalc.algebra import indicators
from symcalc.latex.printer.order import Place, is_negative, place
from symcalc.latex.printer.spelling import is_anonymous
from symcalc.latex.printer.stochastic import chains


@lru_cache(1 << 14)
def polished(node: Any) -> Any:
    """(-a - b) c becomes -(a + b) c, and an event has what is random first or in its middle."""
    if not node.args or isinstance(node, tm.Defined | tm.Alias | tm.Filtration):
        return node
    if isinstance(node, tm.Indicator | Mul):
        return _product(Mul.make_args(node))
    parts = tuple(map(polished, node.args))
    node = node if parts == node.args else node.func(*parts)
    match node:
        case tm.Integral():
            return _integral(node)
        case tm.ForAll():
            return _one_quantifier(node)
        case exp():
            return exp(_over_spans(node.exp))
        case Abs():
            events, rest = indicators.split(node.args[0])
            return Mul(*map(tm.Indicator, events), Abs(rest)) if events else node
        case Add() if len(node.args) == 2 and isinstance(flag := 1 - node, tm.Indicator):
            return _product((tm.Indicator(flag.event.negated),))
    return node


def stated(statement: Any) -> Any:
    """A statement polished, unless that would leave it with nothing to say."""
    return statement if is_idle(shown := polished(statement)) else shown


def is_idle(statement: Any) -> bool:
    """Whether both sides of a relation are the same term."""
    while isinstance(statement, tm.ForAll):
        statement = statement.body
    return isinstance(statement, tm.Relation) and statement.left == statement.right


def _integral(node: tm.Integral) -> Expr:
    if node.body == 0 or node.integrator.is_Number or node.lower == node.upper:
        return S.Zero
    finite = not any(x.is_infinite or tm.is_random(x) for x in node.outside)
    if node.is_lebesgue and finite and node.variable not in tm.free(node.body):
        return polished(node.body * (node.upper - node.lower))
    if all(map(is_negative, Add.make_args(node.body))):
        return -node.func(node.variable, -node.body, *node.args[2:])
    return node


def _over_spans(exponent: Expr) -> Expr:
    """a T - a t + b T - b t becomes (a + b) (T - t), and a (t - T) becomes -a (T - t)."""
    times = [x for x in tm.free(exponent) if place(x) == Place.TIME and not is_anonymous(x)]
    for early, late in combinations(sorted(times, key=lambda x: x.name.swapcase()), 2):
        terms = [
            -x / (early - late) * (late - early) if early - late in Mul.make_args(x) else x
            for x in Add.make_args(exponent)
        ]
        rates = [x / late for x in terms if late in Mul.make_args(x) and -x / late * early in terms]
        paired = [y for x in rates for y in (x * late, -x * early)]
        if len(set(paired)) == len(paired):
            span = polished(Add(*rates) * (late - early))
            exponent = Add(span, *(x for x in terms if x not in paired))
    return exponent


def _one_quantifier(outer: tm.ForAll) -> tm.ForAll:
    """For all v in [a, u], or in [u, b], for all u in [a, b] is for all v in [a, b]."""
    u, inner = outer.open()
    spans = (outer.lower, u), (u, outer.upper)
    if not isinstance(inner, tm.ForAll) or inner.outside not in spans:
        return outer
    v, body = inner.open()
    return outer if u in tm.free(body) else tm.ForAll(v, body, *outer.outside)


def subject_first(relation: tm.Relation) -> tm.Relation:
    """What is random stands on the left and a number on the right: 1 <= i - 1 becomes i >= 2."""
    left, right = relation.left, relation.right
    if left.is_Number or (tm.is_random(right) and not tm.is_random(left)):
        relation = relation.mirrored
    if not (relation.right.is_Rational and relation.left.is_Add):
        return relation
    shift, rest = relation.left.as_coeff_Add()
    return tm.Relation(rest, relation.op, relation.right - shift) if rest.is_Symbol else relation


def _product(factors: tuple[Expr, ...]) -> Expr:
    events = [polished(x.event).ascending for x in factors if isinstance(x, tm.Indicator)]
    rest = [polished(x) for x in factors if not isinstance(x, tm.Indicator)]
    growths = [x for x in rest if isinstance(x, exp) and not tm.contains(x, tm.Integral)]
    if len(growths) > 2:
        rest = [x for x in rest if x not in growths]
        rest.append(polished(exp(Add(*(x.exp for x in growths)))))
    for chain in chains(events):
        rest += map(tm.Indicator, chain if len(chain) > 1 else [subject_first(chain[0])])
    for index, factor in enumerate(list(rest)):
        if isinstance(factor, Add) and all(map(is_negative, factor.args)):
            rest[index] = -factor
            rest.append(S.NegativeOne)
    return Mul(*rest)
