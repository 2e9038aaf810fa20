"""A formula for the case that every input function is a constant."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from sympy import S

from codegen.antiderivatives import antiderivative
from codegen.formula import Formula
from symcalc import terms as tm


def constant_case(formula: Formula) -> Formula:
    """The same formula with a symbol for each function, and the integrals done that then can be.

    The result may divide by a rate of growth. Where that is zero, it has no value.
    """
    bounds = (tm.Relation(tm.real(x.function.name), x.op, x.number) for x in formula.ranges)
    return replace(
        formula,
        expression=_constant(formula.expression),
        inputs=tuple(x if x.is_Symbol else tm.real(x.name) for x in formula.inputs),
        conditions=(*map(_constant, formula.conditions), *bounds),
        ranges=(),
    )


def _constant(node: Any) -> Any:
    if isinstance(node, tm.Call):
        return S.Zero if any(node.orders) else tm.real(node.function.name)
    node = tm.map_parts(node, _constant)
    if isinstance(node, tm.Integral) and not any(x.is_infinite for x in node.outside):
        u, body, _ = node.open()
        if (primitive := antiderivative(body, u, any_rate=True)) is not None:
            upper, lower = (tm.substitute(primitive, {u: x}) for x in (node.upper, node.lower))
            return upper - lower
    return node
