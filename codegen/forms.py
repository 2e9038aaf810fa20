"""The forms in which a formula is evaluated, each as the body of a function."""

from __future__ import annotations

from collections.abc import Mapping
from fractions import Fraction
from typing import Any

import mpmath
import numpy as np
import sympy
from sympy import Expr

from codegen.error_bound import FAST_CALLS, error_bound
from codegen.formula import Formula
from codegen.graph import Graph, Node, reachable
from codegen.interpreter import term_of
from codegen.lowering import Lowering
from codegen.printer import FastPrinter, Printer
from codegen.rewrites import exponential_form, stable_form
from codegen.runtime.curves import Curve
from codegen.runtime.precise import Precise
from codegen.sampling import Sampler
from codegen.singularities import near_form, singular_places
from codegen.vocabulary import unsupported
from symcalc import terms as tm

_MOST_NEAR_FORMS = 4
_LONGEST_NEAR_FORM = 150


def ball_body(formula: Formula, expression: Expr, names: Mapping[str, str]) -> list[str]:
    """Statements that compute an expression in ball arithmetic."""
    lower = Lowering(formula, names, stable_form)
    root = lower.graph.node(lower(stable_form(tm.substitute(expression, _signed(formula)))))
    lower.graph.share_pairs([root])
    return Printer(lower.graph, [root]).body()


def fast_body(formula: Formula, names: Mapping[str, str]) -> list[str] | None:
    """Statements in plain doubles for the value and its error, if the formula is elementary."""
    if (lowered := _elementary(formula, formula.expression, names)) is None:
        return None
    graph, root = lowered
    graph.share_pairs([root])
    return FastPrinter(graph, [root, error_bound(graph, root)]).body()


def scalar_expression(formula: Formula, expression: Expr, names: Mapping[str, str]) -> str | None:
    """One Python expression for plain numbers, if the expression is elementary."""
    if (lowered := _elementary(formula, expression, names)) is None:
        return None
    graph, root = lowered
    return FastPrinter(graph, [root]).inline().replace("_f.", "_SCALAR.")


def _elementary(
    formula: Formula, expression: Expr, names: Mapping[str, str]
) -> tuple[Graph, Node] | None:
    if tm.contains(expression, (tm.Binder, tm.Call)):
        return None
    expression = expression.replace(tm.Exprel, lambda x: (sympy.exp(x) - 1) / x)
    lower = Lowering(formula, names, exponential_form, absorbing=False)
    root = lower.graph.node(lower(exponential_form(expression)))
    if any(x.kind == "call" and x.name not in FAST_CALLS for x in reachable([root])):
        return None
    return lower.graph, root


def _signed(formula: Formula) -> dict[Any, Any]:
    """For each input that the hypotheses make positive, a symbol that sympy knows to be so."""
    signed = {}
    for _, op, difference in formula.tests:
        x = difference if op[0] == ">" else -difference
        if x.is_Symbol and op[0] in "<>" and (len(op) == 1 or x not in signed):
            signed[x] = sympy.Symbol(x.name, nonnegative=True, positive=len(op) == 1 or None)
    return signed


def near_bodies(formula: Formula, names: Mapping[str, str]) -> list[tuple[str, list[str]]]:
    """For each removable singularity: where it is, and statements that are accurate near it."""
    if not (places := singular_places(formula, formula.expression)):
        return []
    signed = _signed(formula)
    unsigned = {new: old for old, new in signed.items()}
    sampler = Sampler(formula)
    points = sampler.ordinary(3)

    def vanishes(expression: Expr) -> bool:
        expression = tm.substitute(expression, unsigned)
        if unsupported(expression) is not None:
            return False
        for values in zip(*points.values(), strict=True):
            inputs: dict[str, Any] = dict(zip(points, map(Fraction, values), strict=True))
            inputs |= {x.name: Curve(x.name, inputs[x.name]) for x in formula.functions}
            with mpmath.workprec(200), np.errstate(all="ignore"):
                ball = term_of(formula, expression).at(Precise(), inputs | sampler.fixed)
                if not abs(ball.value.item()) <= ball.error.item() < 1e-30:
                    return False
        return True

    found = []
    for variable, place in places:
        whole, x, a = (tm.substitute(e, signed) for e in (formula.expression, variable, place))
        if (form := near_form(whole, x, a, vanishes)) is not None:
            body = ball_body(formula, form, names)
            if len(body) <= _LONGEST_NEAR_FORM:
                found.append((f"{variable} = {place}", body))
    return found[:_MOST_NEAR_FORMS]
