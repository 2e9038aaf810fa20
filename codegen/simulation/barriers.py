"""The local Brownian structure of a model, which tells how a barrier is met between two nodes."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from itertools import product

import numpy as np
from sympy import Add, Expr, Mul, S, exp, log

from codegen.simulation.laws import NODE, Equation, LastVisit, Law, Motion, Passage, Source
from symcalc import terms as tm

Laws = Mapping[Source, Law]
Loadings = Mapping[tm.Named, Expr]


def covariance(laws: Laws, first: Loadings, second: Loadings) -> Expr:
    """The covariation rate of two sums of integrals against Brownian motions."""
    total = S.Zero
    for (x, a), (y, b) in product(first.items(), second.items()):
        one, other = laws[x], laws[y]
        if isinstance(one, Motion) and isinstance(other, Motion) and one.family == other.family:
            total += tm.term(round(float(np.dot(one.loadings, other.loadings)), 14)) * a * b
    return total


def with_bridges(laws: Laws) -> dict[Source, Law]:
    """The laws, with the variance and the exposures of each barrier time filled in."""
    return {x: _bridged(laws, law) for x, law in laws.items()}


def _bridged(laws: Laws, law: Law) -> Law:
    if not isinstance(law, Passage | LastVisit):
        return law
    distance = _straightened(laws, law.distance)
    own = _loadings(laws, distance)
    variance = covariance(laws, own, own)
    if isinstance(law, LastVisit):
        return replace(law, distance=distance, variance=variance)
    exposures = {}
    for process in (x for x in laws if isinstance(x, tm.Named)):
        logarithmic = _is_geometric(laws, process)
        value = log(process(NODE)) if logarithmic else process(NODE)
        if (shared := covariance(laws, _loadings(laws, value), own)) != 0:
            exposures[process] = (shared / variance, logarithmic)
    return replace(law, distance=distance, variance=variance, exposures=exposures)


def _straightened(laws: Laws, distance: Expr) -> Expr:
    """A difference of positive, exponential terms is nearer a Brownian motion in logarithms."""
    above, below = S.Zero, S.Zero
    for summand in Add.make_args(distance.expand(power_exp=False, deep=False)):
        number, rest = summand.as_coeff_Mul()
        for base, _ in (x.as_base_exp() for x in Mul.make_args(rest) if not isinstance(x, exp)):
            if not (
                base.is_positive
                or (isinstance(base, tm.Value) and _is_geometric(laws, base.process))
            ):
                return distance
        above, below = (above + summand, below) if number > 0 else (above, below - summand)
    return distance if 0 in (above, below) else log(above / below)


def _is_geometric(laws: Laws, process: tm.Named) -> bool:
    law = laws[process]
    return isinstance(law, Equation) and law.variance is not None and bool(law.start.is_positive)


def _loadings(laws: Laws, value: Expr) -> Loadings:
    """The integrand of each Brownian motion in the differential of an expression in `NODE`."""
    hidden = {x: tm.fresh() for x in tm.subterms(value) if isinstance(x, tm.Node)}
    shown = {symbol: x for x, symbol in hidden.items()}
    total: dict[tm.Named, Expr] = defaultdict(lambda: S.Zero)
    for read, symbol in hidden.items():
        if not isinstance(read, tm.Value) or read.time != NODE:
            continue
        slope, law = value.xreplace(hidden).diff(symbol).xreplace(shown), laws[read.process]
        if isinstance(law, Motion):
            total[read.process] += slope
        elif isinstance(law, Equation):
            slope *= 1 if law.variance is None else read
            for driver, integrand in law.noises:
                for motion, loading in _loadings(laws, driver).items():
                    total[motion] += slope * integrand * loading
    return total
