"""The time before which a formula in t has a meaning."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from sympy import Abs, Dummy, Expr, Max, Min, Mul, S, Symbol, factor_terms, log

from symcalc import terms as tm
from symcalc.model.model import Model


def horizon(value: Any, time: Symbol, model: Model) -> Expr:
    """The first time T at which the formula divides by T - t, or takes its root or logarithm."""
    return Min(S.Infinity, *set(_ends(tm.unfold(value), time, model)))


def _ends(node: Any, time: Symbol, model: Model) -> Iterator[Expr]:
    if time not in tm.free(node):
        return
    if isinstance(node, Mul) and any(_is_switch(each, time) for each in node.args):
        return
    if isinstance(node, log):
        yield from _zeros(node.args[0], time, model, divides=False)
    elif node.is_Pow and not (node.exp.is_Integer and node.exp > 0):
        yield from _zeros(node.base, time, model, divides=bool(node.exp.is_Integer))
    parts = node.args
    if isinstance(node, tm.Binder):
        variable, *inside = node.open()
        parts = (*inside, *node.outside)
        if isinstance(node, tm.Integral | tm.JumpSum | tm.JumpProduct) and node.upper == time:
            for part in inside:
                yield from (end for end in _ends(part, variable, model) if time not in tm.free(end))
        for part in parts:
            yield from (end for end in _ends(part, time, model) if variable not in tm.free(end))
        return
    if isinstance(node, tm.Evaluation) and node.time == time:
        for path in _paths(node.process):
            variable, body = path.open()
            yield from _ends(body, variable, model)
    for part in parts:
        yield from _ends(part, time, model)


def _paths(process: Any) -> Iterator[tm.Path]:
    if isinstance(process, tm.Path):
        yield process
    else:
        for part in process.args:
            yield from _paths(part) if isinstance(part, tm.Process) else ()


def _is_switch(factor: Expr, time: Symbol) -> bool:
    """A zero indicator gives its product a meaning."""
    if not isinstance(factor, tm.Indicator) or tm.is_random(factor):
        return False
    rising = factor.event.ascending
    return rising.op in ("<", "<=") and time in tm.free(rising.left)


def _zeros(value: Expr, time: Symbol, model: Model, *, divides: bool) -> Iterator[Expr]:
    for factor in Mul.make_args(factor_terms(value)):
        if time not in tm.free(factor) or tm.is_random(factor) or factor.has(Min, Max, Abs):
            continue
        if factor.is_Pow and factor.exp.is_Rational:
            yield from _zeros(factor.base, time, model, divides=divides)
        elif tm.contains(factor, tm.Node):
            continue
        elif time not in tm.free(slope := factor.diff(time)):
            root = (-factor.subs(time, 0) / slope).expand()
            falls = _signed(value.subs(time, 0), model).is_nonnegative or slope.is_negative
            if root != 0 and _signed(root, model).is_nonnegative and (divides or falls):
                yield root
        else:
            others = set(model.time_symbols) & tm.free(factor) - {time}
            yield from (end for end in others if factor.subs(time, end) == 0)


def _signed(value: Expr, model: Model) -> Expr:
    """The value with the declared signs of its symbols made known to sympy."""
    signs = {}
    for known in (each.ascending for each in model.stated(tm.Relation)):
        if known.left == 0 and known.op in ("<", "<=") and known.right in tm.free(value):
            signs[known.right] = Dummy(positive=True)
    return value.xreplace(signs)
