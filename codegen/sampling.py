"""Seeded points of a formula's domain: ordinary, extreme, at its edges and at its singularities."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from sympy import Add, Expr, Symbol

from codegen.formula import Formula
from codegen.interpreter import hypotheses_of, term_of
from codegen.runtime.curves import Curve
from codegen.runtime.double import Double
from codegen.runtime.hypotheses import violated
from codegen.singularities import singular_places
from symcalc import terms as tm
from symcalc.errors import SymcalcError

Points = dict[str, Any]  # an array of values for each input; a function is a constant one
_CANDIDATES = 4096
_ROUNDS = 40


class Sampler:
    """Draws points that meet the hypotheses. An input that an equality fixes is left out.

    An equality that is linear in no input cannot be met. `formula` is then without it.
    """

    def __init__(self, formula: Formula, seed: int = 0) -> None:
        solved: dict[Symbol, Expr] = {}
        kept = []
        for condition, (_, op, difference) in zip(formula.conditions, formula.tests, strict=True):
            if op == "=":
                rest = tm.substitute(difference, solved)
                if (solution := next(formula.solutions(rest), None)) is None:
                    continue
                solved = {x: tm.substitute(y, dict([solution])) for x, y in solved.items()}
                solved.update([solution])
            kept.append(condition)
        self.formula = formula = replace(formula, conditions=tuple(kept))
        self.random, self.hypotheses = np.random.default_rng(seed), hypotheses_of(formula)
        self.fixed = {x.name: term_of(formula, value) for x, value in solved.items()}
        self.free = [x for x in formula.inputs if x.name not in self.fixed]
        self.whole = {x for _, op, x in formula.tests if op == "integer"}
        self.edges = [
            solution
            for _, op, difference in formula.tests
            if op not in ("=", "integer")
            for solution in list(formula.solutions(difference))[:2]
        ]

    def ordinary(self, count: int) -> Points:
        """Values of the sizes that rates, times and prices have."""
        return self._draw(count, 0, ())

    def extreme(self, count: int, decades: int = 9) -> Points:
        """Values spread evenly over many decades."""
        return self._draw(count, decades, ())

    def critical(self, count: int, decades: int = 9) -> Points:
        """Points on or close to an edge of the domain, a switch, or a zero of a denominator."""
        formula = self.formula
        singular = singular_places(formula, formula.expression)
        for gate in tm.ordered(formula.expression.atoms(tm.Indicator)):
            if tm.free(gate) <= set(formula.inputs):
                singular += list(formula.solutions(gate.event.left - gate.event.right))[:1]
        return self._draw(count, decades // 3, [*self.edges, *singular * 3], closest=2 * decades)

    def _draw(
        self, count: int, decades: int, places: Sequence[tuple[Symbol, Expr]], closest: int = 0
    ) -> Points:
        kept: list[Points] = []
        found, size = 0, max(_CANDIDATES, 2 * count)
        with np.errstate(all="ignore"):
            for attempt in range(_ROUNDS):
                points = {x.name: self._values(x, size, decades + attempt // 8) for x in self.free}
                if places:
                    self._approach(points, places, closest, np.full(size, True))
                    self._approach(points, places, closest, self.random.random(size) < 0.25)
                elif attempt and not found:
                    self._approach(points, self.edges, 4, np.full(size, True))
                valid = self._valid(points, size)
                kept.append({name: values[valid] for name, values in points.items()})
                found += int(valid.sum())
                if found >= count:
                    break
        if not found:
            listed = ", ".join(map(str, self.formula.conditions))
            raise SymcalcError(f"found no inputs of {self.formula.name} for which {listed}")
        return {name: np.concatenate([part[name] for part in kept])[:count] for name in kept[0]}

    def _limits(self, x: Any) -> tuple[float, float]:
        """The constant bounds on an input."""
        bounds = [(r.op[0], r.number) for r in self.formula.ranges if r.function == x]
        for _, op, difference in self.formula.tests:
            if tm.free(difference) == {x} and difference.is_polynomial(x) and op[0] in "<>":
                for _, value in self.formula.solutions(difference):
                    rising = difference.diff(x).is_positive
                    if value.is_Rational:
                        bounds.append((">" if rising == (op[0] == ">") else "<", value))
        lows, highs = ([float(v) for op, v in bounds if op == side] for side in "><")
        return max(lows, default=-math.inf), min(highs, default=math.inf)

    def _values(self, x: Any, size: int, decades: int) -> Any:
        low, high = self._limits(x)
        uniform = self.random.random
        wide = uniform(size) < (0.5 if decades else 0)
        spread = self.random.uniform(-decades, decades / 3, size)
        offset = 10 ** np.where(wide, spread, self.random.uniform(-1.7, 0.5, size))
        if x in self.whole:
            offset = offset * 4
        if math.isfinite(low) and math.isfinite(high):
            share = np.where(wide, np.minimum(offset, 1), uniform(size)) * (high - low)
            values = np.where(uniform(size) < 0.5, low + share, high - share)
        elif math.isfinite(low) or math.isfinite(high):
            values = low + offset if math.isfinite(low) else high - offset
        else:
            values = np.where(uniform(size) < 0.3, -offset, offset)
        return np.round(values) if x in self.whole else values

    def _approach(
        self, points: Points, places: Sequence[tuple[Symbol, Expr]], closest: int, chosen: Any
    ) -> None:
        """Move one input of each chosen point onto one of the places, or close to it."""
        size = len(chosen)
        choice = self.random.integers(max(len(places), 1), size=size)
        gap = 10 ** self.random.uniform(-closest, -1, size) * self.random.choice([-1, 0, 1], size)
        for k, (x, place) in enumerate(places):
            if x.name in points:
                value = term_of(self.formula, place).at(Double(), self.inputs(points)).value
                moved = value + (x not in self.whole) * gap * np.where(value == 0, 1, abs(value))
                points[x.name] = np.where(chosen & (choice == k), moved, points[x.name])

    def inputs(self, points: Points) -> dict[str, Any]:
        """The points as the runtime takes them."""
        curves = {x.name: Curve(x.name, points[x.name]) for x in self.formula.functions}
        return {**points, **curves, **self.fixed}

    def _valid(self, points: Points, size: int) -> Any:
        valid, inputs = np.full(size, True), self.inputs(points)
        for values in points.values():
            valid &= np.isfinite(values)
        for _, op, difference in self.hypotheses:
            ball = difference.at(Double(), inputs)
            valid &= ~violated(op, ball) & np.isfinite(ball.value)
            if op not in ("=", "integer"):  # Rounding must not decide on which side a point lies.
                valid &= (abs(ball.value) > ball.error * 8) | (ball.error <= Double.tiny * 16)
        for _, op, total in self.formula.tests:
            if op in ("<", ">", "!=") and len(Add.make_args(total)) > 2:
                # Nor may the order in which a sum is taken.
                parts = [term_of(self.formula, x).at(Double(), inputs).value for x in total.args]
                valid &= abs(sum(parts)) > sum(map(abs, parts)) * Double.eps * 4 * len(parts)
        for bound in self.formula.ranges:
            gap = Double().number(points[bound.function.name]) - float(bound.number)
            valid &= ~violated(bound.op, gap)
        return valid
