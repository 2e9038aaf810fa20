"""Finite limits of explicit functions at the end of a range."""

from __future__ import annotations

import sympy
from sympy import Add, Expr, Mul, Pow, S, Symbol, exp, log, pi

from symcalc import terms as tm
from symcalc.algebra import normal as nf
from symcalc.algebra import order, zero
from symcalc.errors import Refusal
from symcalc.model import paths
from symcalc.model.context import Context
from theorems.rules.dependence import collected, outright, polynomial, separated, strict_sign


def limit(ctx: Context, value: Expr, u: Symbol, end: Expr, side: int) -> Expr:
    """The limit as `u` rises to `end` (`side` 1) or falls to it (`side` -1)."""
    far, x = ctx.bare.bind(1)
    approaches = [side * x, side * exp(x)] if end.is_infinite else [end - side * exp(-x)]
    for point in approaches:

        def work(point: Expr = point) -> Expr | None:
            found = _at_infinity(far, nf.normal(far, tm.substitute(value, {u: point})), x)
            return None if found is None else nf.normal(ctx.bare, found)

        found = ctx.attempt(lambda work=work: outright(ctx, work))  # type: ignore[misc]
        if found is not None:
            return found
    raise Refusal(f"no finite limit of {tm.Path(u, value)} at {end} is known")


def in_tails(ctx: Context, form: Expr, x: Symbol) -> Expr:
    """A normal form in which no value of Phi tends to 1 as `x` grows."""
    rising = (y for y in zero.outer_atoms(form) if isinstance(y, tm.NormalCdf))
    for node in [y for y in rising if _leading(ctx, y.args[0], x)[1] > 0]:
        form = nf.normal(ctx, zero.replaced(form, node, 1 - tm.NormalCdf(-node.args[0])))
    return form


def _logarithms_cancelled(ctx: Context, form: Expr, x: Symbol) -> Expr:
    """A sum with its logarithms of polynomials at their joint limit, if their growth cancels."""
    degree, total = S.Zero, S.Zero
    for key, scale in collected(form, [x]).items():
        if isinstance(key, log) and _leading(ctx, key.args[0], x)[1] > 0:
            coefficients = polynomial(key.args[0], x) or []
            degree, key = degree + scale * (len(coefficients) - 1), log(coefficients[-1])
        total += scale * key
    return nf.normal(ctx, total) if zero.vanishes(ctx, degree) else form


def _at_infinity(ctx: Context, form: Expr, x: Symbol) -> Expr | None:
    if x not in tm.free(form):
        return form
    if (tails := in_tails(ctx, form, x)) != form:
        return _at_infinity(ctx, tails, x)
    if form.is_Add and (rest := _logarithms_cancelled(ctx, form, x)) != form:
        return _at_infinity(ctx, rest, x)
    if not form.is_Add and _decays(ctx, form, x):
        return S.Zero
    if isinstance(form, sympy.atan | sympy.tanh | sympy.erf):
        sign = _leading(ctx, form.args[0], x)[1]
        if sign:
            return sign * (pi / 2 if isinstance(form, sympy.atan) else S.One)
    if not isinstance(form, (Add, Mul, Pow, log, *paths.ENTIRE)):
        return None
    parts = [_at_infinity(ctx, part, x) for part in form.args]
    if any(part is None for part in parts):
        return None
    if isinstance(form, Pow | log):
        whole = isinstance(form, Pow) and form.exp.is_Integer
        if not (order.nonzero if whole else order.positive)(ctx, parts[0]):
            return parts[0] ** form.exp if whole and form.exp > 0 else None
    return form.func(*parts)


def _leading(ctx: Context, form: Expr, x: Symbol) -> tuple[int, int]:
    """The degree of a polynomial that tends to infinity, and its sign there. Else the sign is 0."""
    coefficients = polynomial(form, x)
    if coefficients is None or len(coefficients) == 1:
        return 0, 0
    return len(coefficients) - 1, strict_sign(ctx, coefficients[-1])


def _decays(ctx: Context, monomial: Expr, x: Symbol) -> bool:
    """Whether a product is at most a power of `x` times an exponential, and tends to zero."""
    _, exponent, factors = separated(monomial, [x])
    degree, oscillates = S.Zero, False
    for factor in factors:
        base, power = factor.as_base_exp()
        if not power.is_Rational:
            return False
        inner_degree, sign = _leading(ctx, base.args[0] if base.is_Function else base, x)
        if isinstance(base, sympy.sin | sympy.cos) and power > 0:
            oscillates = True
        elif isinstance(base, tm.NormalCdf) and power > 0:
            exponent -= power * base.args[0] ** 2 / 2 if sign < 0 else 0
        elif sign and not base.is_Function:
            degree += power * inner_degree
        elif sign > 0 and isinstance(base, log):
            continue
        elif factor == monomial or _at_infinity(ctx, factor, x) is None:
            return False
    rest = []
    for part in Add.make_args(nf.normal(ctx, exponent)):
        scale, inside, varying = separated(part, [x])
        if inside == 0 and len(varying) == 1 and isinstance(varying[0], log):
            inner_degree, sign = _leading(ctx, varying[0].args[0], x)
            if sign > 0:
                degree += scale * inner_degree
                continue
        rest.append(part)
    if x in tm.free(Add(*rest)):
        return _leading(ctx, Add(*rest), x)[1] < 0
    # Without an exponential, an oscillating integrand may converge only conditionally.
    return not oscillates and order.positive(ctx, -degree)
