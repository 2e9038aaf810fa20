"""How a normal form depends on some of its symbols."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping
from typing import Any, TypeVar

from sympy import Add, Expr, Mul, S, Symbol, exp, log

from symcalc import terms as tm
from symcalc.algebra import normal as nf
from symcalc.algebra import order
from symcalc.errors import Refusal
from symcalc.kernel.fact import Obligation
from symcalc.model.context import Context
from symcalc.terms import Relation

T = TypeVar("T")


def separated(monomial: Expr, symbols: Collection[Symbol]) -> tuple[Expr, Expr, list[Expr]]:
    """A product as `constant * exp(exponent) * factors`, where only the last two vary."""
    constant, exponent, factors = [], [], []
    for factor in Mul.make_args(monomial):
        if tm.free(factor).isdisjoint(symbols):
            constant.append(factor)
        elif isinstance(factor, exp):
            exponent.append(factor.args[0])
        else:
            factors.append(factor)
    return Mul(*constant), Add(*exponent), factors


def collected(form: Expr, symbols: Collection[Symbol]) -> dict[Expr, Expr]:
    """The coefficient of each product of factors that vary."""
    found: dict[Expr, Expr] = {}
    for monomial in Add.make_args(form):
        constant, exponent, factors = separated(monomial, symbols)
        key = Mul(*map(exp, Add.make_args(exponent)), *factors)
        found[key] = found.get(key, S.Zero) + constant
    return found


def polynomial(form: Expr, x: Symbol) -> list[Expr] | None:
    """The coefficients from the constant term up, if the form is a polynomial in `x`."""
    found = {}
    for key, coefficient in collected(form, [x]).items():
        base, degree = (x, S.Zero) if key == 1 else key.as_base_exp()
        if base != x or not degree.is_Integer or degree < 0:
            return None
        found[int(degree)] = coefficient
    return [found.get(k, S.Zero) for k in range(max(found) + 1)]


def is_affine(form: Expr, symbols: Collection[Symbol]) -> bool:
    return all(key == 1 or key in symbols for key in collected(form, symbols))


def half_space(ctx: Context, event: Relation, symbols: Collection[Symbol]) -> Relation | None:
    """The event as `0 op Y`, with Y affine in the symbols. It may compare two exponentials."""
    event, ctx = event.ascending, ctx.bare
    if event.left.is_infinite or event.right.is_infinite:
        return None
    gap = nf.normal(ctx, event.right - event.left)
    if not is_affine(gap, symbols):
        sides = {}
        for key, scale in collected(gap, symbols).items():
            _, exponent, factors = separated(key, symbols)
            sign = strict_sign(ctx, scale)
            if factors or not sign or sign in sides:
                return None
            sides[sign] = exponent + log(sign * scale)
        if len(sides) != 2:
            return None
        gap = nf.normal(ctx, sides[1] - sides[-1])
    return Relation(0, event.op, gap) if is_affine(gap, symbols) else None


def map_atoms(value: Any, change: Callable[[Expr], Expr]) -> Any:
    """Change the random atoms that a term is a function of, and nothing inside them."""
    if not tm.is_random(value):
        return value
    if isinstance(value, tm.Record) and not isinstance(value, tm.Indicator | tm.Call | Relation):
        return change(value)
    return value.func(*(map_atoms(part, change) for part in value.args))


def with_atoms(value: Expr, images: Mapping[Expr, Expr]) -> Expr:
    return map_atoms(value, lambda atom: images.get(atom, atom))


def strict_sign(ctx: Context, value: Expr) -> int:
    """1 if the term is positive, -1 if it is negative, and 0 if neither is known."""
    return 1 if order.positive(ctx, value) else -1 if order.positive(ctx, -value) else 0


def outright(ctx: Context, work: Callable[[], T], granted: Collection[object] = ()) -> T:
    """Do work that may leave no condition open, but for those that are `granted`."""
    result, trace = ctx.traced(work)
    for item in trace:
        if isinstance(item, Obligation) and item not in granted:
            raise Refusal(needs=item.statement)
    ctx.note(*trace)
    return result
