"""Finite limits of explicit functions at the end of a range."""

from __future__ import annotations

import sympy
from sympy import Add, Expr, Mul, Pow, S, Symbol, exp, log, pi

from symcalc import terms as tm
from symcalc.algebra import normal as nf
from symcalc.algebra import order, rational, zero
from symcalc.errors import Refusal
from symcalc.model import paths
from symcalc.model.context import Context
from theorems.rules.dependence import collected, outright, separated, strict_sign


def limit(ctx: Context, value: Expr, u: Symbol, end: Expr, side: int) -> Expr:
    """The limit as `u` rises to `end` (`side` 1) or falls to it (`side` -1)."""
    far, x = ctx.bare.bind(1)
    approaches = [side * x, side * exp(x)] if end.is_infinite else [end - side * exp(-x)]
    # Square roots of the distance to the end become powers.
    approaches.append(side * x**2 if end.is_infinite else end - side / x**2)
    for point in approaches:

        def work(point: Expr = point) -> Expr | None:
            found = _at_infinity(far, nf.normal(far, tm.substitute(value, {u: point})), x)
            return None if found is None else nf.normal(ctx.bare, found)

        found = ctx.attempt(lambda work=work: outright(ctx, work))  # type: ignore[misc]
        if found is not None:
            return found
    raise Refusal(f"no finite limit of {tm.Path(u, value)} at {end} is known")


def diverges(ctx: Context, value: Expr, x: Symbol) -> bool:
    """Whether a polynomial in `x` and 1 / `x` tends to plus infinity with `x`."""
    return _leading(ctx, nf.normal(ctx, value), x)[1] > 0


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
            terms = _laurent(key.args[0], x) or {}
            degree, key = degree + scale * max(terms), log(terms[max(terms)])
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
    terms = _laurent(form, x)
    if terms is None or max(terms) <= 0:
        return 0, 0
    return max(terms), strict_sign(ctx, terms[max(terms)])


def _laurent(form: Expr, x: Symbol) -> dict[int, Expr] | None:
    """The coefficient of each power, if the form is a polynomial in `x` and 1 / `x`."""
    terms = {}
    for key, coefficient in collected(form, [x]).items():
        base, degree = (x, S.Zero) if key == 1 else key.as_base_exp()
        if base != x or not degree.is_Integer:
            return None
        terms[int(degree)] = coefficient
    return terms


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
            if sign < 0:
                # Mills' ratio: Phi(-y) is at most the normal density at y, over y.
                exponent -= power * base.args[0] ** 2 / 2
                degree -= power * inner_degree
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
    terms = _laurent(Add(*rest), x)
    if terms is None:
        return False
    for k in sorted((k for k in terms if k > 0), reverse=True):
        if order.positive(ctx, decay := -rational.cancelled(terms[k])):
            return True
        if not order.nonnegative(ctx, decay):
            return False
    # Without an exponential, an oscillating integrand may converge only conditionally.
    return not oscillates and order.positive(ctx, -degree)
