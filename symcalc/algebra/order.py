"""Signs and orders: what the hypotheses and the supposed events imply."""

from __future__ import annotations

from functools import lru_cache, partial
from itertools import combinations, permutations, product
from typing import Any

from sympy import Add, Expr, Min, Mul, Pow, S, exp

from symcalc import terms as tm
from symcalc.algebra import bounds, equations, expectations, indicators, rational, smt, zero
from symcalc.algebra import normal as nf
from symcalc.errors import Refusal
from symcalc.kernel.fact import Obligation
from symcalc.model import convergence, processes
from symcalc.model.context import Context, query
from symcalc.terms import Relation
from symcalc.terms.roots import Root

MAX_ATOMS = 60
_COMPARE = {"<": S.Zero.__lt__, "<=": S.Zero.__le__, "=": S.Zero.__eq__, "!=": S.Zero.__ne__}


def holds(ctx: Context, relation: Relation) -> bool:
    """Whether a relation follows. False means only that no proof was found."""
    return bool(_holds(ctx.bare, relation.ascending))


def at_most(ctx: Context, smaller: Expr, larger: Expr) -> bool:
    return smaller == larger or holds(ctx, Relation(smaller, "<=", larger))


def positive(ctx: Context, value: Expr) -> bool:
    return holds(ctx, Relation(0, "<", value))


def nonnegative(ctx: Context, value: Expr) -> bool:
    return at_most(ctx, S.Zero, value)


def nonzero(ctx: Context, value: Expr) -> bool:
    return holds(ctx, Relation(0, "!=", value))


def direction(ctx: Context, value: Expr) -> int:
    """1 if the term is nonnegative, -1 if it is nonpositive, and 0 if neither is known."""
    return 1 if nonnegative(ctx, value) else -1 if nonnegative(ctx, -value) else 0


def require(ctx: Context, relation: Relation) -> None:
    if not holds(ctx, relation):
        raise Refusal(needs=relation)


def ceiling(ctx: Context, value: Expr) -> Expr | None:
    """A finite deterministic upper bound."""
    if not tm.is_random(value):
        return None if tm.is_infinite(value) else value
    related = [e.statement for a in smt.atoms(value) for e in ctx.knowledge.relations.get(a, ())]
    sides = [side for r in (*ctx.given, *related) for side in (r.left, r.right)]
    if tm.contains(value, tm.Process):
        subjects = map(processes.subject, smt.atoms(value))
        entries = (e for x in subjects for e in ctx.knowledge.universals.get(x, ()))
        cores = (equations.core(entry.statement) for entry in entries)
        sides += [x for r in cores if isinstance(r, Relation) for x in (r.left, r.right)]
    members = value.args if isinstance(value, Min) else ()
    for side in dict.fromkeys((*members, *sides, S.One)):
        closed = not any(symbol.name.startswith("#") for symbol in tm.free(side))
        if closed and not tm.is_random(side) and not tm.is_infinite(side):
            for bound in side, -side:
                if at_most(ctx, value, bound):
                    return bound
    return None


@query
def _holds(ctx: Context, relation: Relation) -> bool:
    if relation in ctx.given:
        return True
    left, op, right = relation.left, relation.op, relation.right
    if tm.is_infinite(left) or tm.is_infinite(right):
        return _with_infinity(ctx, left, op, right)
    if op in ("<", "!=") and may_tie_at_infinity(ctx, relation):
        return False
    try:
        gap, trace = ctx.traced(lambda: nf.normal(ctx, right - left))
    except Refusal:
        return False
    if any(isinstance(item, Obligation) and ctx.variables for item in trace):
        return False
    ctx.note(*trace)
    if gap.is_Rational:
        return bool(_COMPARE[op](gap))
    if op != "=" and not gap.is_Add and bounds.settles_sign(ctx, gap, op):
        return True
    if op in ("=", "<=") and gap.is_Add and rational.is_zero(gap):
        return True
    if op == "!=" and not gap.is_Add and not indicators.split(gap)[0] and len(gap.args) > 1:
        bases = [x.base if isinstance(x, Pow) else x for x in Mul.make_args(gap)]
        if bases != [gap] and all(nonzero(ctx, base) for base in bases):
            return True
    if op in ("<", "<=") and ctx.attempt(lambda: _by_terms(ctx, gap, op == "<")):
        return True
    if refutes(ctx, Relation(0, op, gap).negated):
        return True
    if op != "=" and gap.is_Add and _by_larger_exponential(ctx, gap, op):
        return True
    return op != "=" and gap.is_Add and bool(ctx.attempt(lambda: _by_factors(ctx, gap, op)))


def _with_infinity(ctx: Context, left: Expr, op: str, right: Expr) -> bool:
    if left == right:
        return op in ("=", "<=")
    if tm.is_infinite(left) and tm.is_infinite(right):
        return op == "!=" or (op != "=" and left == S.NegativeInfinity)
    if op in ("<", "<=") and (left == S.Infinity or right == S.NegativeInfinity):
        return refutes(ctx, Relation(left, op, right).negated)
    if op == "<=":
        return True
    other = right if tm.is_infinite(left) else left
    if not may_be_infinite(other) or (
        not isinstance(other, tm.RandomTime) and is_finite(ctx, other)
    ):
        return op != "=" and convergence.is_finite(ctx, other)
    return smt.atoms(other) == (other,) and refutes(ctx, Relation(left, op, right).negated)


def may_be_infinite(value: Expr) -> bool:
    """Whether a term involves a random time, or something read at infinity."""
    ends = S.Infinity, S.NegativeInfinity
    atoms = (x for x in smt.atoms(value) if not isinstance(x, Root))
    return any(expectations.random_times(x) or x.has(*ends) for x in atoms)


def is_finite(ctx: Context, value: Expr) -> bool:
    """Whether no random time or range that may be infinite makes the term so."""
    if tm.is_infinite(value):
        return False
    if isinstance(value, tm.RandomTime):
        return holds(ctx, Relation(value, "<", S.Infinity)) or ceiling(ctx, value) is not None
    if isinstance(value, Min):
        return any(is_finite(ctx, part) for part in value.args)
    if isinstance(value, tm.Evaluation):
        return is_finite(ctx, value.time)
    if isinstance(value, tm.Binder | tm.Call) and not isinstance(value, Root):
        parts = value.arguments if isinstance(value, tm.Call) else value.outside
        return all(is_finite(ctx, x) for x in parts if isinstance(x, Expr))
    if isinstance(value, tm.Record):
        return True
    events, rest = indicators.split(value)
    if events:
        return is_finite(ctx.assume(*events), rest)
    return all(is_finite(ctx, part) for part in value.args if isinstance(part, Expr))


def may_tie_at_infinity(ctx: Context, relation: Relation) -> bool:
    """Whether a time that may be infinite stands on both sides, where it cannot be cancelled."""
    if not all(tm.contains(side, tm.RandomTime) for side in (relation.left, relation.right)):
        return False
    shared = set(zero.outer_atoms(relation.left)) & set(zero.outer_atoms(relation.right))
    return any(isinstance(x, tm.RandomTime) for x in shared) and not (
        is_finite(ctx, relation.left) or is_finite(ctx, relation.right)
    )


def _by_terms(ctx: Context, gap: Expr, strict: bool) -> bool:
    """Every monomial is a product of nonnegative factors, on its own events."""
    if isinstance(gap, exp):
        return not strict or is_finite(ctx, gap)
    if not (gap.is_Add or gap.is_Mul or gap.is_Pow) or len(smt.atoms(gap)) > MAX_ATOMS:
        return False
    parts = Add.make_args(gap)
    if len(parts) > 1:
        if all(atom.is_Symbol for atom in smt.atoms(gap)) or any(
            part.as_coeff_Mul()[0] < 0 for part in parts
        ):
            return False
        return all(nonnegative(ctx, part) for part in parts) and (
            not strict or any(positive(ctx, part) for part in parts)
        )
    events, rest = indicators.split(gap)
    if events:
        return not strict and nonnegative(ctx.assume(*events), rest)
    return _signed_product(ctx, *rational.factor(gap), strict)


def _signed_product(ctx: Context, content: Expr, factors: list[Any], strict: bool) -> bool:
    sign = 1 if content > 0 else -1
    op = "<" if strict else "<="
    for base, k in factors:
        if k.is_even:
            if strict and not nonzero(ctx, base):
                return False
        elif not holds(ctx, Relation(0, op, base)):
            if not k.is_Integer or not holds(ctx, Relation(base, op, 0)):
                return False
            sign = -sign
    return sign > 0


def _by_larger_exponential(ctx: Context, gap: Expr, op: str) -> bool:
    """a exp(x) + b exp(y) is at least (a + b) exp(y) if a >= 0 and x >= y."""
    weights: dict[Expr, Expr] = {}
    for part in gap.args:
        growth = [x for x in Mul.make_args(part) if x.as_base_exp()[0] == S.Exp1]
        exponent = Add(*(x.as_base_exp()[1] for x in growth))
        weights[exponent] = weights.get(exponent, S.Zero) + part / Mul(*growth)
    if len(weights) != 2 or may_be_infinite(gap) or indicators.events_of(gap):
        return False
    total, strict = Add(*weights.values()), "<=" if op == "<=" else "<"

    def dominates(x: Expr, y: Expr, sign: int) -> bool:
        return (
            at_most(ctx, y, x)
            and nonnegative(ctx, sign * weights[x])
            and holds(ctx, Relation(0, strict, sign * total))
        )

    signs = (1, -1) if op == "!=" else (1,)
    cases = product(permutations(weights), signs)
    return any(ctx.attempt(partial(dominates, x, y, sign)) for (x, y), sign in cases)


def _by_factors(ctx: Context, gap: Expr, op: str) -> bool:
    if indicators.events_of(gap) or len(smt.atoms(gap)) > MAX_ATOMS:
        return False
    content, factors = rational.factor(gap)
    if len(factors) == 1 and factors[0][1] == 1:
        return False
    if op == "!=":
        return content != 0 and all(nonzero(ctx, base) for base, _ in factors)
    return _signed_product(ctx, content, factors, op == "<")


def refutes(ctx: Context, *relations: Relation, work: int = smt.WORK) -> bool:
    """Whether relations in normal form contradict what is known of their atoms."""
    clauses: dict[smt.Clause, tuple[Any, ...]] = {(r,): () for r in relations}
    seen: dict[Expr, None] = {}
    plain = all(map(_is_plain, relations))
    queue = [atom for r in relations for atom in smt.atoms(r)]

    def add(found: Any) -> None:
        for clause, trace in found or ():
            if clause not in clauses and (not plain or all(map(_is_plain, clause))):
                clauses[clause] = trace
                queue.extend(atom for r in clause for atom in smt.atoms(r))

    paired: set[tuple[Expr, Expr]] = set()
    while queue and len(seen) < MAX_ATOMS:
        atom = queue.pop(0)
        if atom not in seen:
            seen[atom] = None
            add(((r,), ()) for r in ctx.given if atom in smt.atoms(r))
            add(((e.statement,), e.trace) for e in ctx.knowledge.relations.get(atom, ()))
            add(bounds.of_atom(ctx, atom))
        if not queue:
            for pair in combinations(list(seen), 2):
                if pair not in paired:
                    paired.add(pair)
                    add(bounds.of_pair(ctx, *pair))
    listed = tuple(clauses)
    core = smt.contradiction(listed, work)
    return core is not None and ctx.note(*(item for i in core for item in clauses[listed[i]]))


@lru_cache(1 << 14)
def _is_plain(relation: Relation) -> bool:
    """A question about constants and times is answered from what is known of such things alone."""
    return all(
        not tm.is_random(atom) or isinstance(atom, tm.RandomTime) or getattr(atom, "time", 1) == 0
        for atom in smt.atoms(relation)
    )
