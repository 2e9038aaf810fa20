"""Values of the constants and times that satisfy the constraints: round ones, and special ones."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import suppress
from functools import lru_cache
from itertools import combinations, pairwise
from random import Random
from typing import Any

import sympy
from sympy import Expr, Rational, S, Symbol

from symcalc import terms as tm
from symcalc.numeric import Budget, Exhausted, Undecided
from theorems.refutation.blueprint import Blueprint, is_numeric
from theorems.refutation.explicit.expansion import monomials
from theorems.refutation.explicit.order import Order
from theorems.refutation.explicit.walker import Walker
from theorems.refutation.solver import propose

Point = tuple[tuple[Symbol, Expr], ...]


def _numbers(text: str) -> list[Rational]:
    return [Rational(word) for word in text.split()]


_ROUND = _numbers("1 2 1/2 3 1/4 3/2 4 3/4 5 1/3")
_SIGNED = _numbers("-1 -2 -3 -1/2 -3/2 -1/4 1 2 3 1/2 3/2 1/4")
_EXTREME = _numbers("10 -10 1/10 -1/10 100 -100 1/100 9/10 -9/10 30 1 -1 2 1/2")
_TIMES = _numbers("1/4 1/2 1 3/2 2 3 4 5")
PLAIN = -1
"""The seed of the point at which every constant that can be is 1."""
_STEPS = 50_000
_ATTEMPTS = 4
_SOLVER_COST = 15_000


def point(plan: Blueprint, seed: int, wanted: tm.Relation | None, budget: Budget) -> Point | None:
    """A point that satisfies the constraints, and `wanted` too. Low seeds give the roundest."""
    budget.spend(_ATTEMPTS * 100 * len(plan.symbols))
    constraints = plan.constraints if wanted is None else (*plan.constraints, wanted)
    rng = Random(seed)
    for attempt in range(_ATTEMPTS):
        order = list(plan.symbols)
        if attempt:
            rng.shuffle(order)
        if wanted is not None:
            order.sort(key=lambda symbol: symbol not in tm.free(wanted))
        wishes = _wishes(plan, seed, rng)
        values, stuck = _greedy(constraints, {symbol: wishes[symbol] for symbol in order})
        if stuck is None:
            return tuple((symbol, values[symbol]) for symbol in plan.symbols)
        if wanted == tm.equal(stuck, 0) and not values:
            return None
    budget.spend(_SOLVER_COST + 500 * len(constraints))
    proposed = propose(constraints, {symbol: wishes[symbol][:4] for symbol in plan.symbols})
    if proposed is None or not all(_satisfied(each, proposed) for each in constraints):
        return None
    return tuple(proposed.items())


def _wishes(plan: Blueprint, seed: int, rng: Random) -> dict[Symbol, list[Rational]]:
    """The values to try for each symbol. Times are first tried in increasing order."""
    pool = _ROUND if seed in (0, 2) else _EXTREME if seed > 5 and seed % 3 == 0 else _SIGNED
    wishes = {}
    for k, symbol in enumerate(x for x in plan.symbols if x not in plan.times):
        if seed > 0:
            wishes[symbol] = [*rng.sample(pool, len(pool)), *rng.sample(_ROUND, len(_ROUND))]
        else:
            wishes[symbol] = [S.One if seed == PLAIN else _ROUND[(k + 1) % len(_ROUND)], *_ROUND]
        if seed == 1:
            wishes[symbol].sort(key=lambda value: bool(value > 0))
    chain = _ascending(plan, rng)
    steps = [S(k + 1) for k in range(len(chain))]
    if seed > 0 and len(chain) <= len(_TIMES):
        scale = rng.choice(_numbers("1/10 1 10")) if pool is _EXTREME else 1
        steps = sorted(scale * time for time in rng.sample(_TIMES, len(chain)))
    wishes.update({time: [step, *_TIMES] for time, step in zip(chain, steps, strict=True)})
    return wishes


def _ascending(plan: Blueprint, rng: Random) -> list[Symbol]:
    relations = [c.ascending for c in plan.constraints if isinstance(c, tm.Relation)]
    edges = [
        (r.left, r.right)
        for r in relations
        if r.op[0] == "<" and {r.left, r.right} <= {*plan.times}
    ]
    depth = {time: rng.random() for time in plan.times}
    for _ in plan.times:
        for earlier, later in edges:
            depth[later] = max(depth[later], depth[earlier] + 0.01)
    return sorted(plan.times, key=depth.__getitem__)


def _greedy(
    constraints: tuple[tm.Statement, ...], wishes: Mapping[Symbol, list[Rational]]
) -> tuple[dict[Symbol, Expr], Any]:
    """Values chosen one symbol at a time, and what could not be settled, if anything."""
    rank = {symbol: k for k, symbol in enumerate(wishes)}
    due: dict[Symbol | None, list[tm.Statement]] = {}
    for constraint in constraints:
        due.setdefault(max(tm.free(constraint), key=rank.__getitem__, default=None), []).append(
            constraint
        )
    values: dict[Symbol, Expr] = {}
    if not all(_satisfied(constraint, values) for constraint in due.get(None, ())):
        return values, S.false
    for symbol, wished in wishes.items():
        own = due.get(symbol, [])
        for value in _candidates(symbol, wished, own, values):
            if all(_satisfied(constraint, {**values, symbol: value}) for constraint in own):
                values[symbol] = value
                break
        else:
            return values, symbol
    return values, None


def _candidates(
    symbol: Symbol, wished: list[Rational], constraints: list[Any], values: Mapping[Symbol, Expr]
) -> Iterator[Expr]:
    relations = [c for c in constraints if isinstance(c, tm.Relation)]
    for relation in relations:
        if relation.op == "=" and (roots := _roots(relation, symbol, values)):
            yield from roots
            return
    yield from wished
    edges = sorted(x for r in relations for x in _roots(r, symbol, values) if x.is_Rational)
    yield from (edge + step for edge in edges for step in (1, -1))
    yield from ((a + b) / 2 for a, b in pairwise(edges))
    yield from (*edges, S.Zero)


def _walker(values: Mapping[Symbol, Expr]) -> Walker:
    return Walker(Order(Budget(_STEPS))).within(values)


def _roots(relation: tm.Relation, symbol: Symbol, values: Mapping[Symbol, Expr]) -> list[Expr]:
    """Where the two sides agree, if their gap is of degree 1 or 2 in the symbol."""
    walker = _walker(values)
    with suppress(Undecided, Exhausted):
        gap = walker.value(relation.left - relation.right)
        parts = monomials(gap, lambda part: symbol in tm.free(part), walker.budget)
        c, b, a = (parts.pop((symbol**k, S.Zero), S.Zero) for k in range(3))
        if not parts and walker.order.sign(a):
            root = walker.power(b**2 - 4 * a * c, S.Half)
            return [(root - b) / (2 * a), (-root - b) / (2 * a)]
        if not parts and walker.order.sign(b):
            return [-c / b]
    return []


def _satisfied(constraint: tm.Statement, values: Mapping[Symbol, Expr]) -> bool:
    return _is_true(constraint, frozenset((x, values[x]) for x in tm.free(constraint)))


@lru_cache(1 << 14)
def _is_true(constraint: Any, values: frozenset[tuple[Symbol, Expr]]) -> bool:
    walker = _walker(dict(values))
    with suppress(Undecided, Exhausted):
        if isinstance(constraint, tm.Integer):
            return bool(walker.value(constraint.value).is_Integer)
        return bool(walker.value(tm.Indicator(constraint)) == 1)
    return False


def special_cases(plan: Blueprint, claim: tm.Statement) -> list[tm.Relation]:
    """Where a claim may behave unlike anywhere else: thresholds, zeros, boundaries, ties."""
    numeric = plan.numeric(claim)
    names = plan.outline.reach(claim)
    symbols = [symbol for symbol in plan.symbols if symbol in names]
    gaps = [gap for part in tm.subterms(numeric) for gap in _thresholds(part)]
    gaps = [g for g in gaps if is_numeric(g) and tm.free(g) and tm.free(g) <= {*plan.symbols}]
    cases = [tm.Relation(gap, op, 0) for gap in gaps for op in ("=", ">", "<")]
    cases += [tm.equal(symbol, 0) for symbol in symbols]
    for each in plan.constraints:
        if isinstance(each, tm.Relation) and each.op in ("<=", ">=") and 0 not in each.args:
            cases.append(tm.equal(each.left, each.right))
    if isinstance(numeric, tm.Relation) and is_numeric(numeric):
        cases.append(numeric.negated)
    cases += [
        tm.equal(a, b)
        for a, b in combinations(symbols, 2)
        if (a in plan.times) == (b in plan.times)
    ]
    return list(dict.fromkeys(cases))


def _thresholds(node: Any) -> list[Expr]:
    if isinstance(node, tm.Indicator):
        return [node.event.left - node.event.right]
    if isinstance(node, sympy.Max | sympy.Min):
        return [a - b for a, b in combinations(node.args, 2)]
    if isinstance(node, tm.Integral | tm.Sum):
        return [] if {S.Infinity, -S.Infinity} & {*node.outside} else [node.upper - node.lower]
    if isinstance(node, sympy.Rel):
        return [node.lhs - node.rhs]
    return [node.args[0]] if isinstance(node, sympy.Abs | sympy.sign) else []
