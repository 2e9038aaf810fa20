"""Powers, exponentials and logarithms in the normal form, and where they are singular."""

from __future__ import annotations

from collections.abc import Iterator

import sympy
from sympy import Add, Expr, Mul, Pow, S, Symbol, exp, log

from symcalc import terms as tm
from symcalc.algebra import indicators, order, rational
from symcalc.algebra import normal as nf
from symcalc.errors import Refusal
from symcalc.model import paths
from symcalc.model.context import Context
from symcalc.terms import Relation

MAX_POWER = 64


def power(ctx: Context, base: Expr, exponent: Expr) -> Expr:
    if exponent.is_Integer and 0 < exponent <= MAX_POWER:
        form = nf.normal(ctx, base)
        return nf.multiply(ctx, [form] * int(exponent))
    return nf.branch(ctx, (base, exponent), _power)


def _power(ctx: Context, base: Expr, exponent: Expr) -> Expr:
    if exponent.is_Integer and 0 <= exponent <= MAX_POWER:
        return nf.multiply(ctx, [base] * int(exponent))
    if base == 0 and not order.positive(ctx, exponent):
        raise Refusal("a division by zero")
    if base in (0, 1):
        return base
    if not exponent.is_Rational:
        if order.positive(ctx, base):
            return exponential(ctx, nf.multiply(ctx, [exponent, logarithm(ctx, base)]))
        return Pow(base, exponent)
    if abs(exponent) > MAX_POWER:
        return Pow(base, exponent, evaluate=False)
    content, factors = rational.factor(base)
    if exponent < 0:
        for factor, multiplicity in factors:
            if multiplicity > 0:
                require_nonzero(ctx, factor)
    if exponent.is_Integer:
        return nf.multiply(
            ctx, [content**exponent, *(_raised(f, k * exponent) for f, k in factors)]
        )
    apart, rest = _by_sign(ctx, content, factors, strict=False)
    parts = [_raised(factor, k * exponent) for factor, k in apart]
    if rest.is_Pow and rest.exp.is_even:
        parts.append(nf.normal(ctx, sympy.Abs(rest.base) ** (rest.exp * exponent)))
    elif rest != 1:
        parts.append(Pow(nf.normal(ctx, rest), exponent))
    if any(part.has(S.ImaginaryUnit) for part in parts) or rest.is_negative:
        raise Refusal(f"{base} is negative, so its root is not real")
    return nf.multiply(ctx, parts)


def _raised(factor: Expr, exponent: Expr) -> Expr:
    if isinstance(factor, exp):
        return exp(factor.args[0] * exponent)
    return factor**exponent


def _by_sign(
    ctx: Context, content: Expr, factors: list[tuple[Expr, Expr]], strict: bool
) -> tuple[list[tuple[Expr, Expr]], Expr]:
    """The factors whose sign is known, made positive, and the product of the others.

    A factor that may vanish is split off only if no factor of unknown sign is left.
    """
    apart, weak, rest = [(abs(content), S.One)], [], [sympy.sign(content)]
    for factor, k in factors:
        if order.positive(ctx, factor):
            apart.append((factor, k))
        elif k.is_Integer and order.positive(ctx, -factor):
            apart.append((-factor, k))
            rest.append(S.NegativeOne**k)
        elif sign := (order.direction(ctx, factor) if k.is_Integer else 1):
            weak.append((factor, k, sign))
        else:
            rest.append(factor**k)
    if Mul(*rest, *(S(sign) ** k for _, k, sign in weak)) == 1 and not (strict and len(weak) > 1):
        return apart + [(sign * factor, k) for factor, k, sign in weak], S.One
    return apart, Mul(*rest, *(factor**k for factor, k, _ in weak))


def require_nonzero(ctx: Context, value: Expr) -> None:
    """Prove that a denominator is not zero, or else leave that as an obligation."""
    if not order.nonzero(ctx, value):
        ctx.oblige_nonzero(value)


def exponential(ctx: Context, exponent: Expr) -> Expr:
    if tm.is_infinite(exponent):
        return exp(exponent)
    factors = [exp(part) for part in Add.make_args(exponent)]
    return nf.multiply(ctx, [x if isinstance(x, exp) else nf.normal(ctx, x) for x in factors])


def logarithm(ctx: Context, argument: Expr) -> Expr:
    if argument.is_Rational and argument <= 0:
        raise Refusal(f"the logarithm of {argument} is undefined")
    apart, rest = _by_sign(ctx, *rational.factor(argument), strict=True)
    if rest.is_negative:
        raise Refusal(f"{argument} is negative, so its logarithm is undefined")
    total = [k * _log_of_factor(ctx, factor) for factor, k in apart]
    if rest != 1:
        total.append(nf.atom(ctx, log(nf.normal(ctx, rest), evaluate=False)))
    return Add(*total)


def _log_of_factor(ctx: Context, factor: Expr) -> Expr:
    if isinstance(factor, exp):
        return factor.args[0]
    if factor.is_Rational:
        primes = sympy.factorrat(factor, limit=1000)
        return Add(*(k * log(prime) for prime, k in primes.items()))
    return S.One if factor == S.Exp1 else nf.atom(ctx, log(factor))


def is_singular(node: Expr) -> bool:
    return isinstance(node, log | sympy.tan) or (
        isinstance(node, Pow) and not (node.exp.is_Integer and node.exp > 0)
    )


def _operands(node: Expr) -> tuple[Expr, ...]:
    if isinstance(node, tm.Call):
        return tuple(node.arguments)
    return () if isinstance(node, tm.Record) else node.args


def has_singularities(value: Expr, u: Symbol) -> bool:
    """Whether a quotient, root or logarithm in the term varies with `u`, integrands apart."""
    if u not in tm.free(value):
        return False
    if is_singular(value) and u in tm.free(value.args[0]):
        return True
    return any(has_singularities(part, u) for part in _operands(value))


def domain(
    ctx: Context, value: Expr, u: Symbol, smooth: bool
) -> Iterator[tuple[Context, Relation]]:
    """The conditions that make a term finite, and if `smooth` differentiable, as `u` varies."""
    if not has_singularities(value, u):
        return
    events, rest = indicators.split(value)
    if events:
        yield from domain(ctx.assume(*(nf.relation(ctx, e) for e in events)), rest, u, smooth)
        return
    if is_singular(value) and u in tm.free(base := value.args[0]):
        op = ">"
        if isinstance(value, Pow) and value.exp.is_Integer:
            op = "!="
        elif isinstance(value, Pow) and not smooth and order.positive(ctx, value.exp):
            op = ">="
        elif isinstance(value, sympy.tan):
            base, op = sympy.cos(base), "!="
        yield ctx, Relation(base, op, 0)
    for part in _operands(value):
        yield from domain(ctx, part, u, smooth)


def real_where(node: Expr) -> list[Relation]:
    """What a root, a logarithm or an inverse function asks of its argument."""
    if isinstance(node, log) or (isinstance(node, Pow) and not node.exp.is_Integer):
        is_root = isinstance(node, Pow) and node.exp.is_positive
        return [Relation(0, "<=" if is_root else "<", node.args[0])]
    if isinstance(node, sympy.asin | sympy.acos | sympy.atanh):
        op = "<" if isinstance(node, sympy.atanh) else "<="
        return [Relation(-1, op, node.args[0]), Relation(node.args[0], op, 1)]
    return [Relation(1, "<=", node.args[0])] if isinstance(node, sympy.acosh) else []


def is_continuous(value: Expr) -> bool:
    """Whether a term is a continuous function of its symbols and times wherever it is defined."""
    if isinstance(value, (Add, Mul, Pow, log, tm.Call, *paths.ENTIRE)):
        return all(map(is_continuous, _operands(value)))
    return not value.args or isinstance(value, tm.RandomTime)


def is_smooth(value: Expr, x: Symbol) -> bool:
    """Whether a term is differentiable in `x` wherever it and its formal derivative are defined."""
    if x not in tm.free(value) or value == x:
        return True
    if isinstance(value, tm.Integral) and value.is_lebesgue:
        u, body, _ = value.open()
        finite = not any(limit.is_infinite for limit in value.outside)
        return (
            (finite or x not in tm.free(body))
            and all(is_smooth(part, x) for part in (body, *value.outside))
            and is_smooth(body, u)
            and (x not in tm.free(body) or not has_singularities(body, u))
        )
    smooth = (Add, Mul, Pow, log, sympy.tan, tm.Call, tm.BivariateNormalCdf, *paths.ENTIRE)
    return isinstance(value, smooth) and all(is_smooth(part, x) for part in _operands(value))
