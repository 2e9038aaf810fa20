"""The normal form: a sum of monomials in atoms.

Indicators stand only as factors of monomials, and the other factors are simplified on their
events. Exponentials are split, so are integrals (at time 0), and expectations are linear with
what is known taken out. The rewrite rules of the context are applied to every atom.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from typing import Any

import sympy
from sympy import Abs, Add, Expr, Max, Min, Mul, Piecewise, Pow, S, exp, log

from symcalc import terms as tm
from symcalc.algebra import (
    equations,
    expectations,
    indicators,
    integrals,
    levy_integrals,
    limits,
    order,
    powers,
    zero,
)
from symcalc.errors import Refusal
from symcalc.kernel.rules import Rewrite, Rule
from symcalc.model import passages, paths
from symcalc.model.context import Context, Missing, query
from symcalc.terms import Relation
from symcalc.terms.products import product

MAX_TERMS = 20_000


def normal(ctx: Context, value: Expr) -> Expr:
    """A term equal to `value` on the supposed events, wherever `value` is defined."""
    if value.is_Rational or (value.is_Symbol and _is_left_alone(ctx, value)):
        return value
    form = _normal(ctx, value)
    return value if form is None else form


def _is_left_alone(ctx: Context, symbol: Expr) -> bool:
    """Whether plainly no equation eliminates a symbol. No rule rewrites one."""
    return all(x.head != symbol for x in ctx.knowledge.equations) and all(
        x.op != "=" for x in ctx.given
    )


@query
def _normal(ctx: Context, value: Expr) -> Expr:
    if isinstance(value, Add):
        return Add(*(normal(ctx, part) for part in value.args))
    if isinstance(value, Mul):
        return _product(ctx, value)
    if value in (S.NaN, S.ComplexInfinity):
        raise Refusal("a term is undefined")
    if value.is_Float:
        return sympy.Rational(str(value))
    if isinstance(value, Pow):
        return powers.power(ctx, value.base, value.exp)
    if isinstance(value, exp):
        return branch(ctx, value.args, powers.exponential)
    if isinstance(value, log):
        return branch(ctx, value.args, powers.logarithm)
    if isinstance(value, tm.Alias | tm.NormalPdf):
        return normal(ctx, value.meaning)
    if isinstance(value, Min | Max) and (member := _extreme(ctx, value)) is not None:
        return normal(ctx, member)
    if isinstance(value, Min | Max | Abs | sympy.sign | Piecewise):
        return normal(ctx, indicators.by_cases(value))
    if isinstance(value, tm.Indicator):
        return indicators.indicator(ctx, value.event)
    if isinstance(value, tm.Evaluation | tm.Frozen):
        return limits.evaluation(ctx, value)
    if isinstance(value, tm.Integral | tm.JumpSum | tm.JumpProduct | tm.Sum):
        return integrals.accumulation(ctx, value)
    if isinstance(value, tm.LevyIntegral):
        return levy_integrals.normal(ctx, value)
    if isinstance(value, tm.Extremum):
        return passages.extremum(ctx, value)
    if isinstance(value, tm.Expectation):
        return expectations.expectation(ctx, value)
    if isinstance(value, tm.Derivative):
        return _derivative(ctx, value)
    if isinstance(value, tm.Call):
        head = value.function, value.orders
        return branch(ctx, value.arguments, lambda c, *xs: atom(c, tm.Call(*head, xs)))
    if isinstance(value, sympy.Function) and all(isinstance(x, Expr) for x in value.args):
        return branch(ctx, value.args, lambda c, *xs: _application(c, value.func, xs))
    return atom(ctx, value)


def _extreme(ctx: Context, value: Expr) -> Expr | None:
    """The member of a minimum or a maximum that is known to be it."""
    way = 1 if isinstance(value, Min) else -1
    for x in value.args:
        if ctx.attempt(lambda x=x: all(order.at_most(ctx, *(x, y)[::way]) for y in value.args)):  # type: ignore[misc]
            return x
    return None


def _application(ctx: Context, function: Any, arguments: tuple[Expr, ...]) -> Expr:
    applied = function(*arguments)
    if isinstance(applied, function) and applied.args == arguments:
        return atom(ctx, applied)
    return normal(ctx, applied)


def _derivative(ctx: Context, node: tm.Derivative) -> Expr:
    result, (x, body) = _differentiated(tm.unfold(node)), tm.unfold(node).open()
    for root in tm.ordered(y for y in zero.outer_atoms(body) if y.is_Pow and x in tm.free(y)):
        # The pole of its derivative may meet a factor that is zero, and be lost.
        if root.exp.is_negative or isinstance(result, tm.Derivative):
            continue
        if not root.exp.is_Integer and not order.at_most(ctx, S.One, root.exp):
            powers.require_nonzero(ctx, normal(ctx, tm.substitute(root.base, {x: node.point})))
    return atom(ctx, node) if isinstance(result, tm.Derivative) else normal(ctx, result)


def _differentiated(value: Any) -> Any:
    """The term with its derivatives of smooth terms worked out."""
    if not tm.contains(value, tm.Derivative):
        return value
    value = tm.map_parts(value, _differentiated)
    if isinstance(value, tm.Derivative):
        x, body = value.open()
        if powers.is_smooth(body, x):
            return tm.substitute(body.diff(x), {x: value.point})
    return value


def _product(ctx: Context, value: Expr) -> Expr:
    events, rest = indicators.split(value)
    if not events:
        return multiply(ctx, [normal(ctx, factor) for factor in value.args])
    # The events that bound a random time come first, since others may read something at it.
    later = [event for event in events if indicators.read_at_random_times(event)]
    if 0 < len(later) < len(events):
        events, rest = [x for x in events if x not in later], rest * tm.indicator(*later)
    total = []
    for case in Add.make_args(multiply(ctx, [indicators.indicator(ctx, e) for e in events])):
        if case != 0:
            inner = ctx.assume(*indicators.split(case)[0])
            total.append(multiply(ctx, [case, normal(inner, rest)]))
    return Add(*total)


def multiply(ctx: Context, factors: Iterable[Expr]) -> Expr:
    """The product of normal forms."""
    factors = list(factors)
    total = product(*(factor for factor in factors if not factor.is_Add))
    for factor in factors:
        if factor.is_Add:
            summands = Add.make_args(total)
            if len(summands) * len(factor.args) > MAX_TERMS:
                raise Refusal("the expression is too large to expand")
            total = Add(*(product(a, b) for a in summands for b in factor.args))
    return Add(*(_settle(ctx, monomial) for monomial in Add.make_args(total)))


def _settle(ctx: Context, monomial: Expr) -> Expr:
    """Mend what multiplying can spoil: roots that pair up, and indicators that meet."""
    factors = Mul.make_args(monomial)
    for factor in factors:
        base, exponent = (factor.base, factor.exp) if isinstance(factor, Pow) else (factor, S.One)
        if base.is_Add and exponent.is_Rational and exponent >= 1:
            others = Mul(*(x for x in factors if x is not factor), base ** (exponent % 1))
            return multiply(ctx, [others, *[base] * int(exponent)])
    events, rest = indicators.split(monomial)
    if not events:
        return monomial
    kept = indicators.reduce(ctx, events)
    if kept is None:
        return S.Zero
    flags = product(*map(tm.Indicator, kept))
    form = normal(ctx.assume(*kept), rest)
    if tm.contains(form, tm.Indicator) and form != rest:
        return Add(*(_with_flags(ctx, flags, part) for part in Add.make_args(form)))
    return Add(*(product(flags, part) for part in Add.make_args(form)))


def _with_flags(ctx: Context, flags: Expr, monomial: Expr) -> Expr:
    events, rest = indicators.split(product(flags, monomial))
    kept = indicators.reduce(ctx, events)
    return S.Zero if kept is None else product(*map(tm.Indicator, kept), rest)


def branch(ctx: Context, arguments: Sequence[Expr], build: Callable[..., Expr]) -> Expr:
    """`build(ctx, *normal forms)`, in each case of the indicators that the arguments hold."""
    forms = [normal(ctx, argument) for argument in arguments]
    event = next((event for form in forms for event in indicators.events_of(form)), None)
    if event is None:
        return build(ctx, *forms)
    total = []
    for case, flag in (event, S.One), (event.negated.ascending, S.Zero):
        decided = [indicators.decide(form, event, flag) for form in forms]
        inside = branch(ctx.assume(case), decided, build)
        total.append(multiply(ctx, [tm.Indicator(case), inside]))
    return Add(*total)


def atom(ctx: Context, node: Expr) -> Expr:
    """An atom with normal parts, after the known equations and the rewrite rules."""
    if (replacement := equations.eliminate(ctx, node)) is not None:
        return normal(ctx, replacement)
    for rule in ctx.rules:
        if isinstance(rule, Rewrite) and isinstance(node, rule.shape):
            replacement = apply(ctx.plain, rule, node)
            if replacement is not None:
                return normal(ctx, replacement)
    return node


def apply(ctx: Context, rule: Rule, node: Any) -> Any:
    """Try a rule on a node or a statement. A refusal leaves a note of what was missing."""
    try:
        result, trace = ctx.traced(lambda: _checked(ctx, rule, node))
    except Refusal as refusal:
        ctx.note(Missing(rule.name, refusal.reason, refusal.needs))
        return None
    if result is None or result is False:
        return None
    ctx.note(*filter(None, [rule.citation]), *trace)
    return result


def _checked(ctx: Context, rule: Rule, node: Any) -> Any:
    result = rule.check(ctx, node, *rule.arguments)
    if result is None or not isinstance(rule, Rewrite):
        return result
    result = tm.term(result)
    if result == node:
        return None
    if not same_version(ctx, node, result):
        raise Refusal(f"{node} is needed at all times at once", needs="right-continuous paths")
    return result


def same_version(ctx: Context, old: Expr, new: Expr) -> bool:
    """Whether terms that agree almost surely at each time agree at all times at once."""
    if not tm.contains(old, tm.Expectation) or not (tm.is_random(old) or tm.is_random(new)):
        return True
    return all(
        paths.right_continuous(ctx, side, u) for u in ctx.pathwise(old) for side in (old, new)
    )


def relation(ctx: Context, statement: Relation) -> Relation:
    """A relation with both sides in normal form."""
    return Relation(normal(ctx, statement.left), statement.op, normal(ctx, statement.right))
