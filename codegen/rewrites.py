"""General rewrites that remove cancellation and spurious overflow."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import lru_cache
from itertools import product
from typing import Any

import sympy
from sympy import Add, Expr, Mul, S, exp, log

from symcalc import terms as tm

_MOST_FACTORED = 60


class Expm1(sympy.Function):
    """exp(x) - 1."""


class Log1p(sympy.Function):
    """log(1 + x)."""


class ScaledNcdf(sympy.Function):
    """exp(a) N(x), of (a, x)."""


class WeightedNcdf(sympy.Function):
    """w N(x), of (w, x), where w is an exponential that may be large."""


class NormalMass(sympy.Function):
    """exp(a) (N(y) - N(x)), of (a, x, y)."""


def bottom_up(rule: Callable[[Any], Any]) -> Callable[[Any], Any]:
    """Apply a rule everywhere but inside binders, whose bodies are rewritten on their own."""

    @lru_cache(1 << 12)
    def visit(node: Any) -> Any:
        if isinstance(node, tm.Binder) or not node.args:
            return node
        return rule(tm.map_parts(node, visit))

    return visit


def distributed(node: Expr) -> Expr:
    """Products of sums multiplied out, with the insides of roots and functions left alone."""
    if node.is_Add:
        return Add(*map(distributed, node.args))
    if not node.is_Mul:
        return node
    sums = [Add.make_args(distributed(factor)) for factor in node.args]
    if math.prod(map(len, sums)) > _MOST_FACTORED:
        return node
    return Add(*(Mul(*factors) for factors in product(*sums)))


def split_exponential(term: Expr) -> tuple[Expr, Expr]:
    """A term as (a, rest) with term = exp(a) * rest."""
    exponents, rest = [], []
    for factor in Mul.make_args(term):
        if isinstance(factor, exp) or factor is sympy.E:
            exponents.append(factor.as_base_exp()[1])
        else:
            rest.append(factor)
    return Add(*exponents), Mul(*rest)


def _merge(node: Any) -> Any:
    """exp(a) exp(b) is exp(a + b), and a polynomial that divides is factored."""
    if node.is_Mul:
        exponent, rest = split_exponential(node)
        if sum(isinstance(factor, exp) for factor in node.args) > 1:
            return rest * exp(joined_integrals(exponent), evaluate=exponent == 0)
    if node.is_Pow and node.exp.is_negative and node.exp.is_Integer and node.base.is_Add:
        simple = all(x.is_Atom or x.is_Add or x.is_Mul or x.is_Pow for x in tm.subterms(node.base))
        if simple and node.base.is_polynomial() and len(node.base.args) <= 40:
            factored = sympy.factor(node.base)
            return factored**node.exp
    return node


def _pair_off(
    total: Expr, split: Callable[[Expr], tuple[Any, Expr] | None], join: Callable[[Any, Any], Any]
) -> Expr:
    """Replace each c * a - c * b by c * join(a, b), where `split` gives (a, c) and join agrees."""
    done = []
    waiting: list[tuple[Any, Expr, Expr]] = []
    for term in Add.make_args(total):
        if (pieces := split(term)) is None:
            done.append(term)
            continue
        part, cofactor = pieces
        for entry in waiting:
            if entry[1] == -cofactor and (joined := join(part, entry[0])) is not None:
                waiting.remove(entry)
                done.append(cofactor * joined)
                break
        else:
            waiting.append((part, cofactor, term))
    if len(done) + len(waiting) == len(total.args):
        return total
    return Add(*done, *(term for _, _, term in waiting))


def _factor_of(kind: type, term: Expr) -> tuple[Any, Expr] | None:
    factors = Mul.make_args(term)
    found = next((x for x in factors if isinstance(x, kind)), None)
    return None if found is None else (found, Mul(*(x for x in factors if x is not found)))


def _integral_part(term: Expr) -> tuple[Any, Expr] | None:
    return _factor_of(tm.Integral, term)


def _join_integrals(first: Any, second: Any) -> Expr | None:
    if first.args[:3] != second.args[:3]:
        return None
    if first.lower == second.lower:
        return tm.Integral(*first.args[:3], second.upper, first.upper)
    if first.upper == second.upper and first.upper.is_finite:
        return tm.Integral(*first.args[:3], first.lower, second.lower)
    return None


def _exponential_power(node: Any) -> Any:
    if node.is_Pow and not (node.exp.is_Rational and node.exp.q <= 2):
        return exp(node.exp * log(node.base), evaluate=False)
    return node


def _merge_logarithms(total: Any, base: Any) -> Any:
    """Logarithms with like coefficients become one, and those of inputs become those of ratios."""
    if not total.is_Add:
        return total
    others, cofactors = [], dict[Any, Any]()
    for term in total.args:
        if pieces := _factor_of(log, term):
            cofactors[pieces[0].args[0]] = cofactors.get(pieces[0].args[0], 0) + pieces[1]
        else:
            others.append(term)
    inputs = [x for x in cofactors if x.is_Symbol]
    scaled = len(inputs) > 1 and Add(*(cofactors[x] for x in inputs)) == 0
    if scaled:
        for x in inputs:
            cofactors[x / base] = cofactors.pop(x) + cofactors.get(x / base, 0)
        cofactors = {x: c for x, c in cofactors.items() if x != 1 and c != 0}
    groups: dict[Any, list[tuple[Any, Any]]] = {}
    for x, cofactor in cofactors.items():
        size, shape = cofactor.as_content_primitive()
        sign = -1 if shape.could_extract_minus_sign() else 1
        groups.setdefault((shape * sign, scaled and x), []).append((x, size * sign))
    if not scaled and len(groups) == len(cofactors):
        return total
    for (shape, _), members in groups.items():
        unit = max(abs(size) for _, size in members)
        if len(members) > 1 and all(abs(size) in (unit, unit / 2) for _, size in members):
            members = [(Mul(*(x ** (size / unit) for x, size in members)), unit)]
        for x, size in members:
            others += (size * part * log(x, evaluate=x == 1) for part in Add.make_args(shape))
    return Add(*others)


def _conjugates(total: Any) -> Any:
    """sqrt(a^2 + b) - a is b / (sqrt(a^2 + b) + a), for a positive a and a product b."""
    for term in total.args if total.is_Add else ():
        for root in Mul.make_args(term):
            if root.is_Pow and root.exp == S.Half and root.base.is_Add:
                for square in root.base.args:
                    a = sympy.sqrt(square)
                    if a.is_positive and (other := -term / root * a) in total.args:
                        small = sympy.factor_terms(root.base - square)
                        if small.as_coeff_Mul()[1].is_Add:
                            continue
                        quotient = small / (root + a)
                        rest = (x for x in total.args if x not in (term, other))
                        return _conjugates(Add(*rest, term / root * quotient))
    return total


def _weigh(node: Any) -> Any:
    """An exponential that may be huge stays with each N(x) that may be tiny."""
    if not node.is_Mul:
        return node
    exponent, rest = split_exponential(node)
    if not any(x.is_Pow and x.exp.is_negative for x in tm.subterms(exponent)):
        return node
    if pieces := _factor_of(tm.NormalCdf, rest):
        return pieces[1] * WeightedNcdf(exp(exponent, evaluate=False), *pieces[0].args)
    for factor in Mul.make_args(rest):
        if factor.is_Add and factor.has(tm.NormalCdf):
            terms = (_weigh(_merge(exp(exponent) * x)) for x in factor.args)
            return rest / factor * Add(*terms)
    return node


def _factor_numerators(total: Any) -> Any:
    """Factor the terms over each denominator, where that splits them into several sums."""
    if not total.is_Add or not 4 <= len(total.args) <= _MOST_FACTORED:
        return total
    groups: dict[Expr, list[Expr]] = {}
    for term in total.args:
        top, bottom = _over(term)
        groups.setdefault(bottom, []).append(top)
    parts = []
    for bottom, tops in groups.items():
        atoms = tm.ordered(_atom(x) for top in tops for x in Mul.make_args(top) if not x.is_number)
        stand_ins = {x: sympy.Symbol(f"x{k}") for k, x in enumerate(atoms)}
        hidden = Add(*(Mul(*(_hide(x, stand_ins) for x in Mul.make_args(top))) for top in tops))
        factored = sympy.factor(hidden) if len(tops) > 3 and len(atoms) <= 12 else hidden
        if factored.is_Mul and sum(x.as_base_exp()[0].is_Add for x in factored.args) > 1:
            parts.append(factored.xreplace({y: x for x, y in stand_ins.items()}) * bottom)
        else:
            parts += (top * bottom for top in tops)
    return Add(*parts)


def _over(term: Expr) -> tuple[Expr, Expr]:
    """A term as the product of its positive powers, and that of its negative ones."""
    below, above = sympy.sift(
        Mul.make_args(term), lambda x: x.is_Pow and x.exp.is_negative is True, binary=True
    )
    return Mul(*above), Mul(*below)


def _atom(factor: Expr) -> Expr:
    return factor.base if factor.is_Pow and factor.exp.is_Integer else factor


def _hide(factor: Expr, stand_ins: Any) -> Expr:
    if factor.is_number:
        return factor
    return stand_ins[_atom(factor)] ** (1 if _atom(factor) is factor else factor.exp)


def _normal_part(term: Expr) -> tuple[Any, Expr]:
    """A term as (x, c) with term = c N(x). A term without N has x = oo."""
    pieces = _factor_of(tm.NormalCdf, term)
    return (sympy.oo, term) if pieces is None else (pieces[0].args[0], pieces[1])


def _join_normals(upper: Any, lower: Any) -> Expr | None:
    if sympy.oo not in (upper, lower):
        return NormalMass(0, lower, upper)
    if upper == lower:
        return None
    return tm.NormalCdf(-lower) if upper == sympy.oo else -tm.NormalCdf(-upper)


def _pair_normals(node: Any) -> Any:
    return _pair_off(node, _normal_part, _join_normals) if node.is_Add else node


def _join_exponentials(first: Expr, second: Expr) -> Expr | None:
    if first == 0:
        return None if second == 0 else -Expm1(second)
    return Expm1(first) if second == 0 else None


def _shifted_logarithm(node: Any) -> Any:
    """The largest exponent leaves a sum under a logarithm, if an exponent is itself exponential."""
    if not isinstance(node, log) or not node.args[0].is_Add:
        return node
    parts = [split_exponential(term) for term in node.args[0].args]
    if not any(exponent.has(exp) for exponent, _ in parts):
        return node
    top = sympy.Max(*(exponent for exponent, _ in parts), evaluate=False)
    return top + log(Add(*(exp(exponent - top) * rest for exponent, rest in parts)))


def _stabilise(node: Any) -> Any:
    if node.is_Pow and node.base.is_positive:
        return _exponential_power(node)
    if isinstance(node, log) and node.args[0].is_Add and S.One in node.args[0].args:
        return Log1p(node.args[0] - 1)
    if node.is_Add:
        node = _pair_normals(node)
        return _pair_off(node, split_exponential, _join_exponentials) if node.is_Add else node
    return _merge(node) if node.is_Mul else node


def _absorb(node: Any) -> Any:
    """exp(a) N(x) stays whole, because either factor alone may be out of range."""
    if not node.is_Mul:
        return node
    exponent, rest = split_exponential(node)
    if exponent == 0 or exponent.is_nonpositive:
        return node
    if pieces := _factor_of(tm.NormalCdf, rest):
        return pieces[1] * ScaledNcdf(exponent, *pieces[0].args)
    if pieces := _factor_of(NormalMass, rest):
        return pieces[1] * NormalMass(exponent + pieces[0].args[0], *pieces[0].args[1:])
    return node


@lru_cache(1 << 12)
def joined_integrals(node: Any) -> Any:
    """The same term with each difference of two integrals from one limit as one integral."""
    if not tm.contains(node, tm.Integral):
        return node
    node = tm.map_parts(node, joined_integrals)
    return _pair_off(node, _integral_part, _join_integrals) if node.is_Add else node


merged = bottom_up(_merge)
paired_normals = bottom_up(_pair_normals)
_stabilised = bottom_up(_stabilise)
_shifted_logarithms = bottom_up(_shifted_logarithm)
_absorbed = bottom_up(_absorb)
_exponential_powers = bottom_up(_exponential_power)


def flat_exponents(expression: Expr) -> Expr:
    """Every exponent multiplied out, so that it can be factored afresh."""
    return expression.replace(exp, lambda x: exp(distributed(x), evaluate=False))


def logarithmic_gammas(node: Any) -> Any:
    """Each gamma function as an exponential. It is undefined where an argument is negative."""
    if not tm.contains(node, sympy.gamma):
        return node
    node = tm.map_parts(node, logarithmic_gammas)
    return exp(sympy.loggamma(*node.args)) if isinstance(node, sympy.gamma) else node


def exponential_form(expression: Expr) -> Expr:
    """Powers as exponentials, one in each product. It is undefined where a base is negative."""
    return merged(_exponential_powers(expression))


def _tidied(expression: Expr) -> Expr:
    logarithms = [x.args[0] for x in tm.subterms(expression) if isinstance(x, log)]
    inputs = tm.ordered(x for x in logarithms if x.is_Symbol)
    base = max(inputs, key=logarithms.count, default=None)
    return bottom_up(lambda node: _conjugates(_merge_logarithms(node, base)))(expression)


def stable_form(expression: Expr) -> Expr:
    """An equal expression with less cancellation."""
    return _absorbed(_stabilised(_shifted_logarithms(_tidied(merged(expression)))))


def fast_form(expression: Expr) -> Expr:
    """An equal expression in few elementary functions, whose error is easy to bound."""
    expression = expression.replace(tm.Exprel, lambda x: (exp(x) - 1) / x)
    return bottom_up(_weigh)(bottom_up(_factor_numerators)(_tidied(exponential_form(expression))))
