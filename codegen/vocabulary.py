"""The terms that can be evaluated, and the reduction of their synonyms."""

from __future__ import annotations

from functools import lru_cache
from typing import Any

import sympy
from sympy import Add, Expr, Mul, Pow, S

from symcalc import terms as tm
from symcalc.terms.laplace import InverseLaplace
from symcalc.terms.roots import Root

# Functions that are called by their name in mpmath.
_SAME_NAME = (
    "sin cos tan asin acos atan atan2 sinh cosh tanh asinh acosh atanh erf erfi erfinv "
    "gamma loggamma polygamma lowergamma beta binomial expint zeta besseli besselj besselk bessely"
)
_SPECIAL = {getattr(sympy, name): name for name in _SAME_NAME.split()} | {
    sympy.uppergamma: "gammainc",
    sympy.Ei: "ei",
}
_HYPERGEOMETRIC = {(0, 1), (1, 1), (1, 2), (2, 1), (2, 2), (2, 3), (3, 2)}
_ELEMENTARY = (
    *(Add, Mul, Pow, sympy.exp, sympy.log, sympy.Abs, sympy.Min, sympy.Max, sympy.floor),
    *(tm.NormalCdf, tm.BivariateNormalCdf, tm.Exprel),
)


def special(node: Any) -> tuple[str, tuple[Expr, ...]] | None:
    """The name in mpmath and the arguments, if the node is a special function."""
    if isinstance(node, sympy.hyper):
        shape = len(node.ap), len(node.bq)
        known = shape in _HYPERGEOMETRIC
        return ("hyp{}f{}".format(*shape), (*node.ap, *node.bq, node.argument)) if known else None
    if isinstance(node, sympy.LambertW):
        return "lambertw", (*node.args, S.Zero)[:2]
    return (_SPECIAL[node.func], node.args) if node.func in _SPECIAL else None


def operands(node: Any) -> tuple[Expr, ...] | None:
    """The numbers that a node's value is computed from. None if it cannot be evaluated."""
    if node.is_Symbol or node.is_Rational or node is sympy.pi:
        return ()
    if isinstance(node, _ELEMENTARY):
        return node.args
    if isinstance(node, tm.Indicator):
        return node.event.left, node.event.right
    if isinstance(node, tm.Call):
        return tuple(node.arguments)
    if isinstance(node, tm.Sum | Root | InverseLaplace) or (
        isinstance(node, tm.Integral) and node.is_lebesgue
    ):
        return node.body, *(limit for limit in node.outside if limit not in (sympy.oo, -sympy.oo))
    named = special(node)
    return named[1] if named else None


@lru_cache(1 << 14)
def unsupported(node: Any) -> Any:
    """The first part of a term that cannot be evaluated, if there is one."""
    if node is sympy.E:
        return None
    if (parts := operands(node)) is None:
        return node
    return next((found for part in parts if (found := unsupported(part)) is not None), None)


@lru_cache(1 << 14)
def nesting(node: Any) -> int:
    """How deeply integrals, sums, roots and inverse transforms lie within each other."""
    depths = [nesting(part) for part in operands(node) or ()]
    if isinstance(node, tm.Binder):
        depths[0] += 1
    return max(depths, default=0)


def is_gate(node: Any) -> bool:
    """Whether a factor is made of indicators alone, so that its zero absorbs what is undefined."""
    if isinstance(node, Add | Mul) or (isinstance(node, Pow) and node.exp.is_positive):
        parts = [part for part in node.args if not part.is_Rational]
        return bool(parts) and all(map(is_gate, parts))
    return isinstance(node, tm.Indicator)


def gated(node: Expr) -> tuple[Expr, Expr]:
    """A term as its gates times the rest."""
    factors = Mul.make_args(node)
    gates = [factor for factor in factors if is_gate(factor)]
    if not gates:
        return S.One, node
    return Mul(*gates), Mul(*(factor for factor in factors if factor not in gates))


@lru_cache(1 << 14)
def plain(node: Any) -> Any:
    """The same term in the smaller vocabulary that `operands` knows."""
    if isinstance(node, sympy.Float):
        return sympy.Rational(str(node))
    if isinstance(node, sympy.Piecewise):
        total: Any = S.Zero
        for value, condition in reversed(node.args):
            gate = S.One if condition is S.true else plain(tm.indicator(condition))
            total = _both(gate, plain(value)) + _both(1 - gate, total)
        return total
    if isinstance(node, tm.Derivative):
        variable, body = node.open()
        return plain(tm.substitute(body.diff(variable), {variable: node.point}))
    node = tm.map_parts(node, plain)
    if isinstance(node, tm.Indicator) and node.event.left.is_infinite:
        node = tm.Indicator(node.event.mirrored)
    if isinstance(node, tm.Indicator) and node.event.right.is_infinite:
        true = ("<", "<=", "!=") if node.event.right > 0 else (">", ">=", "!=")
        return sympy.Integer(node.event.op in true)
    meaning = _SYNONYMS.get(node.func)
    return meaning(*node.args) if meaning else node


def _both(gate: Expr, value: Expr) -> Expr:
    return S.Zero if gate == 0 else gate * value


def _sign(x: Expr) -> Expr:
    return tm.indicator(tm.Relation(x, ">", 0)) - tm.indicator(tm.Relation(x, "<", 0))


_SYNONYMS: dict[Any, Any] = {
    tm.NormalPdf: lambda x: tm.NormalPdf(x).meaning,
    tm.Kummer: lambda a, b, x: sympy.hyper([a], [b], x),
    sympy.erfc: lambda x: 2 * tm.NormalCdf(-sympy.sqrt(2) * x),
    sympy.factorial: lambda n: sympy.gamma(n + 1),
    sympy.ceiling: lambda x: -sympy.floor(-x),
    sympy.coth: lambda x: 1 / sympy.tanh(x),
    sympy.cot: lambda x: 1 / sympy.tan(x),
    sympy.sign: _sign,
    sympy.Heaviside: lambda x, at_zero: (
        tm.indicator(tm.Relation(x, ">", 0)) + at_zero * tm.indicator(tm.equal(x, 0))
    ),
}
