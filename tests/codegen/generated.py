"""Generated functions for tests, and plain high-precision values to compare them with."""

from functools import cache

import mpmath
import pytest
import sympy

from codegen.source import load, module_text, units_for


@cache
def built(formula):
    """The unit and the module for one formula, without the numerical check."""
    (unit,) = units_for([formula])
    return unit, load(module_text([unit], {}))


def function(formula, twin=""):
    unit, module = built(formula)
    return module[unit.name + twin]


def brute_force(formula, point, digits=500):
    """The formula through sympy's own mpmath printer, at a fixed and generous precision."""
    with mpmath.workdps(digits):
        return _lambdified(formula)(*(mpmath.mpf(point[x.name]) for x in formula.needed))


@cache
def _lambdified(formula):
    return sympy.lambdify(
        formula.needed, formula.expression, [{"NormalCdf": mpmath.ncdf}, "mpmath"]
    )


def close(value, tolerance=1e-11):
    """Equal to a relative tolerance, with no absolute one."""
    return pytest.approx(float(value), rel=tolerance, abs=0)
