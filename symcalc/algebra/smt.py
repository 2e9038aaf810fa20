"""Entailment between polynomial inequalities, decided by z3 with a fixed budget of work.

Everything that is not arithmetic is an unknown real number to z3. Only its proofs are used:
its counterexamples may be spurious.
"""

from __future__ import annotations

import re
from collections.abc import Sequence
from functools import cache, lru_cache
from itertools import count
from typing import Any

import z3
from sympy import Add, Expr, Mul, Pow, S, exp

from symcalc.algebra import chains
from symcalc.terms import Indicator, Relation

Clause = tuple[Relation, ...]  # a disjunction
WORK = 40_000
GLANCE, GLANCE_MS, GLANCE_UNKNOWNS = 4_000, 200, 100
MAX_POWER = 12
MAX_TEXT = 17_000
# Some of z3's procedures do not count their work. This is far beyond what WORK allows the others.
BACKSTOP_MS = 3000

_NUMBERS = count()


@cache
def _name(atom: Expr) -> str:
    return f"a{next(_NUMBERS)}"


@lru_cache(1 << 16)
def _encode(value: Any) -> tuple[str, tuple[Expr, ...]]:
    """SMT-LIB text for a term or a relation, and the atoms in it."""
    if isinstance(value, Relation):
        return _applied("distinct" if value.op == "!=" else value.op, [value.left, value.right])
    if value.is_Rational:
        size = f"(/ {abs(value.p)}.0 {value.q}.0)"
        return (size if value >= 0 else f"(- {size})"), ()
    if isinstance(value, Add):
        return _applied("+", value.args)
    if isinstance(value, Mul):
        exponents = [x.args[0] for x in value.args if isinstance(x, exp)]
        if len(exponents) < 2:
            return _applied("*", value.args)
        others = [x for x in value.args if not isinstance(x, exp)]
        return _applied("*", [S.One, *others, exp(Add(*exponents), evaluate=False)])
    if isinstance(value, Pow) and value.exp.is_Rational and abs(value.exp.p) <= MAX_POWER:
        if value.exp.p != 1:
            root = value.base if value.exp.q == 1 else Pow(value.base, S.One / value.exp.q)
            text, found = _applied("*", [S.One, *[root] * abs(value.exp.p)])
            return (text if value.exp > 0 else f"(/ 1.0 {text})"), found
    if isinstance(value, Indicator):
        text, found = _encode(value.event)
        return f"(ite {text} 1.0 0.0)", found
    return _name(value), (value,)


def _applied(operator: str, operands: Sequence[Any]) -> tuple[str, tuple[Expr, ...]]:
    parts = [_encode(operand) for operand in operands]
    found = tuple(dict.fromkeys(atom for _, inner in parts for atom in inner))
    return f"({operator} {' '.join(text for text, _ in parts)})", found


def atoms(value: Expr | Relation) -> tuple[Expr, ...]:
    """The subterms that z3 sees as unknowns."""
    return _encode(value)[1]


@lru_cache(1 << 14)
def contradiction(clauses: tuple[Clause, ...], work: int = WORK) -> tuple[int, ...] | None:
    """The positions of some clauses that cannot all hold, if z3 finds any."""

    plain = {i: m for i, c in enumerate(clauses) if len(c) == 1 and (m := chains.members(c[0]))}
    if (core := chains.contradiction(list(plain.values()))) is not None:
        return tuple(list(plain)[k] for k in core)
    sides = (side for a, _, b in plain.values() for side in (a, b))
    if len(plain) == len(clauses) and all(x.is_Rational or atoms(x) == (x,) for x in sides):
        return None
    return _solved(clauses, work)


def _solved(clauses: tuple[Clause, ...], work: int) -> tuple[int, ...] | None:
    unknowns = dict.fromkeys(a for clause in clauses for r in clause for a in atoms(r))
    # Names that depend on the problem alone keep the answer independent of earlier questions.
    names = {_name(atom): f"x{i}" for i, atom in enumerate(unknowns)}
    text = "\n".join(" ".join(_encode(r)[0] for r in clause) for clause in clauses)
    if len(text) > MAX_TEXT:
        return None
    return _core(re.sub(r"\ba\d+\b", lambda match: names[match[0]], text), len(names), work)


@lru_cache(1 << 15)
def _core(text: str, unknowns: int, work: int) -> tuple[int, ...] | None:
    """The text has the members of one clause on each line."""
    lines, clauses = _declarations(unknowns), text.split("\n")
    if unknowns <= GLANCE_UNKNOWNS and _has_a_model(clauses):
        return None
    for i, clause in enumerate(clauses):
        lines += [f"(declare-const c{i} Bool)", f"(assert (or (not c{i}) {clause}))"]
    # In a context of its own, what z3 finds within its budget does not depend on what came before.
    own = z3.Context()
    solver = z3.SimpleSolver(ctx=own)
    solver.set("rlimit", work)
    solver.set("timeout", BACKSTOP_MS)
    solver.from_string("\n".join(lines))
    if solver.check(*(z3.Bool(f"c{i}", own) for i in range(len(clauses)))) != z3.unsat:
        return None
    return tuple(sorted(int(flag.decl().name()[1:]) for flag in solver.unsat_core()))


@cache
def _lasting_solver() -> z3.Solver:
    solver = z3.SimpleSolver(ctx=z3.Context())
    solver.set("rlimit", GLANCE)
    solver.set("timeout", GLANCE_MS)
    solver.from_string("".join(_declarations(GLANCE_UNKNOWNS)))
    return solver


def _declarations(unknowns: int) -> list[str]:
    return [f"(declare-const x{i} Real)" for i in range(unknowns)]


def _has_a_model(clauses: list[str]) -> bool:
    """Most questions have one, and a glance in a context that lasts is much cheaper than a new
    context. Whether the glance succeeds changes the time taken, but no answer."""
    solver = _lasting_solver()
    solver.push()
    try:
        solver.from_string("".join(f"(assert (or {clause}))" for clause in clauses))
        return bool(solver.check() == z3.sat)
    finally:
        solver.pop()
