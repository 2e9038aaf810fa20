"""Expressions as numpy functions of simulated paths.

This shares no code with the generated evaluators, so that each is a check on the other.
"""

from __future__ import annotations

import operator
from collections.abc import Callable, Mapping
from functools import lru_cache, reduce
from typing import Any

import numpy as np
import scipy.special
import sympy
from sympy import Expr, Symbol

from codegen.simulation.laws import NotSimulable
from symcalc import terms as tm

Formula = Callable[[Any, Mapping[Symbol, Any]], Any]

_COMPARISONS = {
    "=": np.equal,
    "!=": np.not_equal,
    "<": np.less,
    "<=": np.less_equal,
    ">": np.greater,
    ">=": np.greater_equal,
}
_FOLDS: dict[Any, Any] = {
    sympy.Add: operator.add,
    sympy.Mul: operator.mul,
    sympy.Min: np.minimum,
    sympy.Max: np.maximum,
    sympy.And: np.logical_and,
    sympy.Or: np.logical_or,
}
_FUNCTIONS = {
    sympy.Pow: np.power,
    sympy.Not: np.logical_not,
    tm.NormalCdf: scipy.special.ndtr,
    tm.NormalPdf: lambda x: np.exp(-x * x / 2) / np.sqrt(2 * np.pi),
    tm.Exprel: scipy.special.exprel,
}
_POINTS, _WEIGHTS = np.polynomial.legendre.leggauss(8)
_BLOCK = 1 << 18


@lru_cache(4096)
def formula(node: Any, compared: bool = False) -> Formula:
    """A function of the paths and of the values of the free symbols.

    Inside a comparison a time that has not come is infinite; elsewhere it is the horizon.
    """
    if isinstance(node, Symbol):
        return lambda paths, at: at[node]
    if node.is_Atom:
        value = np.float64(bool(node) if node.is_Boolean else _real(node))
        return lambda paths, at: value
    if isinstance(node, tm.RandomTime):
        return lambda paths, at: paths.arrival(node, compared)
    if isinstance(node, tm.Barrier):
        return lambda paths, at: paths.noise.thresholds[node.time]
    if isinstance(node, tm.Evaluation):
        process, time, left = node.process, formula(node.time), isinstance(node, tm.Left)
        return lambda paths, at: paths.read(process, time(paths, at), left)
    if isinstance(node, tm.Indicator | sympy.Rel):
        event = node.event if isinstance(node, tm.Indicator) else tm.statement(node)
        compare = _COMPARISONS[event.op]
        first, second = formula(event.left, True), formula(event.right, True)
        return lambda paths, at: 1.0 * compare(first(paths, at), second(paths, at))
    if isinstance(node, tm.Integral):
        return _quadrature(node)
    if isinstance(node, sympy.Piecewise):
        return _cases(node)
    if isinstance(node, sympy.Mul) and node.has(tm.Indicator):
        return _absorbing([formula(x, compared) for x in node.args])
    if node.func in _FOLDS:
        fold, terms = _FOLDS[node.func], [formula(x, compared) for x in node.args]
        return lambda paths, at: reduce(fold, [term(paths, at) for term in terms])
    function = _FUNCTIONS.get(node.func) or _library_function(node)
    arguments = [formula(x, compared) for x in node.args]
    return lambda paths, at: function(*[argument(paths, at) for argument in arguments])


def _real(number: Expr) -> float:
    return float(number) if number.is_extended_real else float("nan")


def _library_function(node: Any) -> Callable[..., Any]:
    if isinstance(node, sympy.Function) and node.func.__module__.startswith("sympy."):
        arguments = sympy.symbols(f"x:{len(node.args)}")
        return sympy.lambdify(arguments, node.func(*arguments), ["scipy", "numpy"])
    raise NotSimulable(f"{node} has no value on a simulated path")


def _absorbing(factors: list[Formula]) -> Formula:
    """A product with an indicator that is zero is zero, even if another factor is undefined."""

    def product(paths: Any, at: Mapping[Symbol, Any]) -> Any:
        values = [factor(paths, at) for factor in factors]
        result = reduce(operator.mul, values)
        if np.isnan(result).any():
            return np.where(reduce(np.logical_or, [x == 0 for x in values]), 0.0, result)
        return result

    return product


def _cases(node: sympy.Piecewise) -> Formula:
    cases = [(formula(value), formula(condition)) for value, condition in node.args]

    def select(paths: Any, at: Mapping[Symbol, Any]) -> Any:
        result: Any = np.nan
        for value, condition in reversed(cases):
            result = np.where(condition(paths, at), value(paths, at), result)
        return result

    return select


def switching_points(node: Any, varying: Callable[[Expr], bool]) -> set[float]:
    """The finite numbers at which comparisons with a `varying` term change their answer."""
    points = set()
    for part in tm.subterms(node):
        if isinstance(part, tm.Relation | sympy.Rel):
            event = tm.statement(part)
            gaps = [event.left - event.right]
        elif isinstance(part, sympy.Min | sympy.Max):
            gaps = [x - part.args[0] for x in part.args[1:]]
        else:
            continue
        for gap in gaps:
            constant, rest = gap.as_coeff_Add()
            slope, subject = rest.as_coeff_Mul()
            if varying(subject) and constant.is_finite:
                points.add(float(-constant / slope))
    return points


def _quadrature(node: tm.Integral) -> Formula:
    """Gauss-Legendre panels for a deterministic integrand, between limits that may be random."""
    u, body, _ = node.open()
    integrand, lower, upper = formula(body), formula(node.lower), formula(node.upper)
    kinks = np.array(sorted(switching_points(body, lambda x: x == u)))
    outer = tm.free(body) - {u}

    def integrate(paths: Any, at: Mapping[Symbol, Any]) -> Any:
        a, b, *_ = np.broadcast_arrays(lower(paths, at), upper(paths, at), *(at[x] for x in outer))
        # An infinite range is mapped to a finite one by u = tan(s).
        infinite = np.isinf(a).any() or np.isinf(b).any()
        a, b, cuts = (np.arctan(x) if infinite else x for x in (a, b, kinks))
        low, high, leading = np.minimum(a, b), np.maximum(a, b), (-1, *[1] * a.ndim)
        even = np.linspace(low, high, paths.grid.panels * (4 if infinite else 1) + 1)
        edges = np.sort(np.concatenate([even, np.clip(cuts.reshape(leading), low, high)]), axis=0)
        halves = np.diff(edges, axis=0)[:, None] / 2
        points = (edges[:-1, None] + halves * (1 + _POINTS.reshape(leading))).reshape(-1, *a.shape)
        weights = (halves * _WEIGHTS.reshape(leading)).reshape(points.shape)
        if infinite:
            points, weights = np.tan(points), weights / np.cos(points) ** 2
        total, size = 0.0, max(1, _BLOCK // a.size)
        for k in range(0, len(points), size):
            weight, values = (
                weights[k : k + size],
                integrand(paths, {**at, u: points[k : k + size]}),
            )
            total += np.where(weight > 0, weight * values, 0.0).sum(axis=0)
        return np.sign(b - a) * total

    return integrate
