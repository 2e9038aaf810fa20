"""The forms in which a formula is evaluated, each as the body of a function."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from fractions import Fraction
from functools import cached_property
from itertools import product
from typing import Any

import mpmath
import numpy as np
import sympy
from sympy import Expr

from codegen.damping import damped
from codegen.error_bound import FAST_CALLS, error_bound
from codegen.fast_printer import FastPrinter
from codegen.formula import Formula
from codegen.graph import Graph, Node, cost, reachable
from codegen.interpreter import term_of
from codegen.lowering import Lowering
from codegen.passes import absorb_negations, factor_quadratics, share_reciprocals
from codegen.printer import Printer
from codegen.rewrites import (
    exponential_form,
    fast_form,
    flat_exponents,
    logarithmic_gammas,
    merged,
    stable_form,
)
from codegen.runtime.double import Double
from codegen.runtime.hypotheses import Term
from codegen.runtime.precise import Precise
from codegen.sampling import Points, Sampler
from codegen.singularities import near_form, singular_places
from codegen.vocabulary import unsupported
from symcalc import terms as tm

_MOST_NEAR_FORMS = 4
_LONGEST_NEAR_FORM = 150
_STRATEGIES = 40


class Forms:
    """Writes the code of one formula, whose inputs are spelt as in `names`.

    Sample points guide the choice of forms. Each form is checked afterwards.
    """

    def __init__(self, formula: Formula, names: Mapping[str, str]) -> None:
        self.formula, self.names = formula, names
        self._sampler = Sampler(formula)
        self._signed = _signed_symbols(formula)
        self._expression = tm.substitute(formula.expression, self._signed)

    def ball(self, expression: Expr | None = None) -> list[str]:
        """Statements in ball arithmetic: for the formula, or for another expression."""
        if expression is None:
            expression = damped(self._expression, self._usually_positive)
        graph, root = self._cheapest(stable_form, expression, absorbing=True)
        return Printer(graph, [root]).body()

    def exponential(self) -> list[str] | None:
        """Statements with powers and gamma functions as exponentials, which join other factors."""
        expression = exponential_form(logarithmic_gammas(self._expression))
        if expression == merged(self._expression):
            return None
        return self.ball(damped(expression, self._usually_positive))

    def fast(self) -> list[str] | None:
        """Statements in plain doubles for the value and its error, if the formula is elementary."""
        expression = damped(exponential_form(self._expression), self._usually_positive)
        if (lowered := self._elementary(expression)) is None:
            return None
        graph, root = lowered
        factor_quadratics(graph, root)
        share_reciprocals(graph, root)
        absorb_negations(graph, root)
        return FastPrinter(graph, [root, error_bound(graph, root)]).body()

    def scalar(self, expression: Expr) -> str | None:
        """One Python expression for plain numbers, if the expression is elementary."""
        if (lowered := self._elementary(expression)) is None:
            return None
        graph, root = lowered
        return FastPrinter(graph, [root]).inline().replace("_f.", "_SCALAR.")

    def near(self) -> list[tuple[str, list[str]]]:
        """For each removable singularity: where it is, and statements that are accurate near it."""
        found = []
        for variable, place in singular_places(self.formula, self.formula.expression):
            x, a = (tm.substitute(part, self._signed) for part in (variable, place))
            expression = damped(exponential_form(self._expression), self._usually_positive)
            form = near_form(expression, x, a, self._vanishes)
            if form is not None and len(body := self.ball(form)) <= _LONGEST_NEAR_FORM:
                found.append((f"{variable} = {place}", body))
        return found[:_MOST_NEAR_FORMS]

    def _elementary(self, expression: Expr) -> tuple[Graph, Node] | None:
        if tm.contains(expression, (tm.Binder, tm.Call)):
            return None
        graph, root = self._cheapest(fast_form, expression, absorbing=False)
        calls = {x.name for x in reachable([root]) if x.kind == "call"}
        return (graph, root) if calls <= FAST_CALLS else None

    def _cheapest(
        self, rewrite: Callable[[Expr], Expr], expression: Expr, absorbing: bool
    ) -> tuple[Graph, Node]:
        """The best of several ways to factor. Ball arithmetic makes do with the first."""
        shapes = [expression] if absorbing else [expression, flat_exponents(expression)]
        size = len(set(tm.subterms(expression)))
        tries = 1 if absorbing or size < 12 else max(1, min(_STRATEGIES, 10_000 // size))
        graphs = []
        for shape, strategy in product(dict.fromkeys(map(rewrite, shapes)), range(tries)):
            way = Lowering(self.formula, self.names, rewrite, absorbing, strategy)
            graphs.append((way.graph, way.root(shape)))
        return min(graphs, key=lambda found: cost(found[1]))

    @cached_property
    def _points(self) -> Points:
        return self._sampler.ordinary(32)

    def _term(self, expression: Expr) -> Term | None:
        """None if it cannot be evaluated, as when it is cut from the body of an integral."""
        expression = tm.substitute(expression, {new: old for old, new in self._signed.items()})
        if not tm.free(expression) <= set(self.formula.inputs):
            return None
        return term_of(self.formula, expression) if unsupported(expression) is None else None

    def _usually_positive(self, expression: Expr) -> bool:
        if (term := self._term(expression)) is None:
            return False
        with np.errstate(all="ignore"):
            return bool(np.all(term.at(Double(), self._sampler.inputs(self._points)).value > 0))

    def _vanishes(self, expression: Expr) -> bool:
        if (term := self._term(expression)) is None:
            return False
        for row in list(zip(*self._points.values(), strict=True))[:3]:
            point = dict(zip(self._points, map(Fraction, row), strict=True))
            with mpmath.workprec(200), np.errstate(all="ignore"):
                ball = term.at(Precise(), self._sampler.inputs(point))
                if not abs(ball.value.item()) <= ball.error.item() < 1e-30:
                    return False
        return True


def _signed_symbols(formula: Formula) -> dict[Any, Any]:
    """For each input that the hypotheses make positive, a symbol that sympy knows to be so."""
    signed: dict[Any, Any] = {}
    for _, op, difference in formula.tests:
        x = difference if op[0] == ">" else -difference
        if x.is_Symbol and op[0] in "<>" and (len(op) == 1 or x not in signed):
            signed[x] = sympy.Symbol(x.name, nonnegative=True, positive=len(op) == 1 or None)
    return signed
