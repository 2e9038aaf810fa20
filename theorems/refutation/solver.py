"""Points that z3 proposes. What it cannot express it treats as free, so each must be verified."""

from __future__ import annotations

import operator
from collections.abc import Mapping, Sequence
from functools import reduce
from typing import Any

import sympy
from sympy import Expr, Rational, Symbol

from symcalc import terms as tm

_RESOURCES = 30_000
_HIGHEST_POWER = 8
_OPERATORS = {
    "=": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}


def propose(
    constraints: Sequence[tm.Statement], wishes: Mapping[Symbol, Sequence[Rational]]
) -> dict[Symbol, Expr] | None:
    """Rational values for the symbols, each the first of its wishes that is still possible."""
    problem = _Problem()
    for constraint in constraints:
        problem.add(constraint)
    if not problem.is_possible():
        return None
    values = {}
    for symbol, wished in wishes.items():
        found = problem.value(symbol)
        rounded = [
            Rational(n, d) for d in (1, 2, 10, 100) for n in (int(found * d), int(found * d) + 1)
        ]
        chosen = next((x for x in (*wished, *rounded, found) if problem.fix(symbol, x)), None)
        if chosen is None:
            return None
        values[symbol] = chosen
    return values


class _Problem:
    def __init__(self) -> None:
        import z3

        self.z3, self.context = z3, z3.Context()
        self.solver = z3.SimpleSolver(ctx=self.context)
        self.solver.set("rlimit", _RESOURCES)
        self.atoms: dict[Expr, Any] = {}

    def add(self, constraint: tm.Statement) -> None:
        is_integer = isinstance(constraint, tm.Integer)
        self.solver.add(
            self.z3.IsInt(self._term(constraint.args[0]))
            if is_integer
            else self._relation(constraint)
        )

    def is_possible(self) -> bool:
        if self.solver.check() != self.z3.sat:
            return False
        self.model = self.solver.model()
        return True

    def fix(self, symbol: Symbol, value: Rational) -> bool:
        self.solver.push()
        self.solver.add(self._term(symbol) == self._term(value))
        if self.is_possible():
            return True
        self.solver.pop()
        return False

    def value(self, symbol: Symbol) -> Rational:
        found = self.model.eval(self._term(symbol), model_completion=True)
        found = found.approx(6) if self.z3.is_algebraic_value(found) else found
        return Rational(found.numerator_as_long(), found.denominator_as_long())

    def _relation(self, relation: Any) -> Any:
        return _OPERATORS[relation.op](self._term(relation.left), self._term(relation.right))

    def _term(self, term: Expr) -> Any:
        z3 = self.z3
        if term.is_Rational:
            return z3.RealVal(f"{term.p}/{term.q}", self.context)
        if term.is_Add or term.is_Mul:
            return reduce(operator.add if term.is_Add else operator.mul, map(self._term, term.args))
        if term.is_Pow and term.exp.is_Integer and 0 < term.exp <= _HIGHEST_POWER:
            return reduce(operator.mul, [self._term(term.base)] * int(term.exp))
        if isinstance(term, sympy.Abs | sympy.Max):
            parts = term.args if isinstance(term, sympy.Max) else (term.args[0], -term.args[0])
            return reduce(lambda a, b: z3.If(a > b, a, b), map(self._term, parts))
        if isinstance(term, sympy.Min):
            return reduce(lambda a, b: z3.If(a < b, a, b), map(self._term, term.args))
        if isinstance(term, tm.Indicator):
            return z3.If(self._relation(term.event), *map(self._term, (sympy.S.One, sympy.S.Zero)))
        if term not in self.atoms:
            atom = self.atoms[term] = z3.Real(f"x{len(self.atoms)}", self.context)
            if isinstance(term, sympy.exp):
                self.solver.add(atom > 0)
            elif term.is_Pow and term.exp.is_Rational and term.exp < 0:
                self.solver.add(atom * self._term(term.base**-term.exp) == 1)
            elif term.is_Pow and term.exp == sympy.S.Half:
                self.solver.add(atom >= 0, atom * atom == self._term(term.base))
        return self.atoms[term]
