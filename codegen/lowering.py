"""From a sympy expression to a graph of the runtime's operations."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from fractions import Fraction
from functools import reduce
from typing import Any

import sympy
from sympy import Expr

from codegen.error_bound import WEIGHTED_NCDF
from codegen.formula import Formula
from codegen.graph import Graph, Monomial, Node, number, single
from codegen.landmarks import frequencies, landmarks
from codegen.rewrites import Expm1, Log1p, NormalMass, ScaledNcdf, WeightedNcdf
from codegen.singularities import ExpTail, LogTail
from codegen.vocabulary import gated, special
from symcalc import terms as tm
from symcalc.terms.laplace import InverseLaplace
from symcalc.terms.roots import Root

# A name with braces is a template for the call. Any other is a method of the arithmetic.
_CALLS: dict[Any, tuple[str, int]] = {
    sympy.exp: ("exp", 1),
    sympy.log: ("log", 0),
    sympy.Abs: ("abs", 1),
    sympy.floor: ("floor", 0),
    tm.NormalCdf: ("ncdf", 1),
    Expm1: ("expm1", 0),
    Log1p: ("log1p", 0),
    tm.Exprel: ("_exp_tail(_f, 1, {})", 1),
    tm.BivariateNormalCdf: ("_bivariate_ncdf(_f, {}, {}, {})", 1),
    ScaledNcdf: ("_scaled_ncdf(_f, {}, {})", 1),
    WeightedNcdf: (WEIGHTED_NCDF, 1),
    NormalMass: ("_normal_mass(_f, {}, {}, {})", 0),
}
_BINDERS: dict[Any, tuple[str, Any]] = {
    tm.Integral: ("_integral", landmarks),
    tm.Sum: ("_summation", None),
    Root: ("_zero_between", None),
    InverseLaplace: ("_inverse_laplace", frequencies),
}


class Lowering:
    """Builds one graph. `names` spells the inputs, and `rewrite` is applied to each body.

    Unless `absorbing`, an indicator is an ordinary factor, and its zero hides no NaN.
    """

    def __init__(
        self,
        formula: Formula,
        names: Mapping[str, str],
        rewrite: Callable[[Expr], Expr],
        absorbing: bool = True,
        strategy: int = 0,
    ) -> None:
        self.graph, self.rewrite, self.absorbing = Graph(strategy), rewrite, absorbing
        self._depth = 0
        self._exponentials: dict[Any, dict[Fraction, Monomial]] = {}
        self._known: dict[Any, Monomial] = {}
        self._leaves = {x.name: self.graph.leaf(names[x.name]) for x in formula.inputs}
        for _, op, difference in sorted(formula.tests, key=lambda test: len(test[2].args)):
            if (
                op[0] in "<>"
                and difference.is_polynomial()
                and not tm.contains(difference, tm.Node)
            ):
                self._note_sign(self(difference), 1 if op[0] == ">" else -1)
        self._known.clear()

    def _note_sign(self, monomial: Monomial, sign: int) -> None:
        if list(monomial.powers.values()) == [1]:
            next(iter(monomial.powers)).sign = sign if monomial.coefficient > 0 else -sign

    def root(self, expression: Expr) -> Node:
        """The node for a whole expression."""
        if not self.absorbing:
            for x in sorted(tm.ordered(expression.atoms(sympy.exp)), key=_multiple):
                self(x)
        root = self.graph.node(self(expression))
        self.graph.share_pairs([root])
        return root

    def __call__(self, node: Any) -> Monomial:
        if node not in self._known:
            self._known[node] = self._lower(node)
        return self._known[node]

    def _lower(self, node: Any) -> Monomial:
        graph = self.graph
        if node.is_Rational:
            return number(Fraction(node.p, node.q))
        if node.is_Symbol or isinstance(node, tm.Function):
            return single(self._leaves[node.name])
        if node is sympy.E:
            return graph.call("exp", number(1), sign=1)
        if node is sympy.pi:
            return single(graph.leaf("_f.pi", sign=1))
        if node.is_Atom:
            return single(graph.leaf("math.inf" if node > 0 else "-math.inf"))
        if node.is_Add:
            return graph.add(map(self, node.args))
        if node.is_Mul:
            return self._product(node)
        if node.is_Pow:
            return self._power(node)
        if isinstance(node, tm.Binder):
            return self._binder(node)
        if isinstance(node, tm.Indicator):
            return self._indicator(node.event.ascending)
        return self._function(node)

    def _product(self, node: Any) -> Monomial:
        gate, rest = gated(node)
        if gate == 1 or not self.absorbing:
            return reduce(Monomial.times, map(self, node.args))
        inside = self(rest)
        for factor in sympy.Mul.make_args(gate):
            inside = self.graph.call("when", self(factor), inside)
        return inside

    def _power(self, node: Any) -> Monomial:
        base, exponent = self(node.base), node.exp
        if not (exponent.is_Rational and exponent.q <= 2):
            return self.graph.call("power", base, self(exponent))
        if exponent.q == 2:
            outside = sympy.sqrt(abs(sympy.Rational(base.coefficient)))
            factor = number(
                Fraction(outside.p, outside.q) if outside.is_Rational and outside else 1
            )
            base = self.graph.call("sqrt", base.times(factor.raised(-2)), sign=1).times(factor)
        if not base.coefficient:
            base = self.graph.call("abs", base)
        return base.raised(exponent.p)

    def _indicator(self, event: tm.Relation) -> Monomial:
        gap = self(event.left - event.right if event.op == "<=" else event.right - event.left)
        if "<" not in event.op:
            gap = self.graph.call("abs", gap, sign=1)
        holds = self.graph.call("positive", gap, sign=1)
        if event.op in ("<", "!="):
            return holds
        return self.graph.add([number(1), holds.times(number(-1))])

    def _function(self, node: Any) -> Monomial:
        call = self.graph.call
        if isinstance(node, tm.Call):
            slots = ", {}" * len(node.arguments)
            orders = [int(order) for order in node.orders]
            template = (
                f"{{}}.derivative(_f, {orders}{slots})" if any(orders) else f"{{}}(_f{slots})"
            )
            return call(template, self(node.function), *map(self, node.arguments))
        if isinstance(node, ExpTail | LogTail):
            name = "_exp_tail" if isinstance(node, ExpTail) else "_log_tail"
            return call(f"{name}(_f, {node.args[0]}, {{}})", self(node.args[1]))
        if isinstance(node, sympy.Min | sympy.Max):
            name = type(node).__name__.lower()
            return reduce(lambda a, b: call(name, a, b), map(self, node.args))
        if named := special(node):
            template = f'_f.special("{named[0]}"{", {}" * len(named[1])})'
            return call(template, *map(self, named[1]))
        name, sign = _CALLS[node.func]
        if name == "exp" and not self.absorbing:
            return self._exponential(self(node.exp))
        return call(name, *map(self, node.args), sign=sign)

    def _exponential(self, exponent: Monomial) -> Monomial:
        """exp(2 x) and exp(3 x) are powers of exp(x), if that is there already."""
        known = self._exponentials.setdefault(frozenset(exponent.powers.items()), {})
        for coefficient, value in known.items():
            if (ratio := exponent.coefficient / coefficient) in (2, 3):
                return value.raised(int(ratio))
        value = self.graph.call("exp", exponent, sign=1)
        if exponent.coefficient:
            known[exponent.coefficient] = value
        return value

    def _binder(self, node: Any) -> Monomial:
        """Bound variables are told apart by their depth, so that equal binders are one node."""
        self._depth += 1
        variable, body = node.open(tm.real(f"#u{self._depth}"))[:2]
        leaf = self._leaves[variable.name] = self.graph.leaf(f"_u{self._depth}")
        function = self.graph.function(leaf, self(self.rewrite(body)))
        self._depth -= 1
        name, find_marks = _BINDERS[type(node)]
        arguments = [function, *map(self, node.outside)]
        marks = [self(x) for x in find_marks(node.body, node.variable)] if find_marks else []
        listed = f", [{', '.join(['{}'] * len(marks))}]" if marks else ""
        return self.graph.call(f"{name}(_f{', {}' * len(arguments)}{listed})", *arguments, *marks)


def _multiple(exponential: Any) -> Any:
    return abs(exponential.exp.as_content_primitive()[0])
