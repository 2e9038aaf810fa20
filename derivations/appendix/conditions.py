"""The regularity conditions that a proof leaves open, as few and as short as they can be put."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from itertools import product
from typing import Any

from sympy import Abs, Add, Expr, Mul, S, exp

from derivations.appendix.typesetting import LIST, Typesetter
from symcalc import terms as tm
from symcalc.algebra import indicators, zero
from symcalc.algebra import normal as nf
from symcalc.algebra.tidy import tidy
from symcalc.errors import Refusal
from symcalc.kernel.fact import Fact, Obligation, Regularity
from symcalc.latex.polish import polished
from symcalc.latex.printer.spelling import TIMES
from symcalc.model.context import Context
from symcalc.model.knowledge import knowledge

_MOST_INDICATORS = 6


def conditions(fact: Fact, fold: Callable[[Any], Any]) -> list[tm.Statement]:
    """Statements that together say what the obligations do. `fold` puts names into them."""
    owed = [x.statement for x in fact.obligations]
    if not owed:
        return []
    ctx = knowledge(fact.scope).root
    same: dict[tm.Statement, list[tm.Statement]] = {}
    for statement in owed:
        if not any(_dominates(x, statement) for x in owed) and not _by_cases(statement, owed):
            plain = _rearranged(ctx, statement)
            same.setdefault(plain, [plain]).append(statement)
    shortest = (min((fold(polished(x)) for x in forms), key=_size) for forms in same.values())
    return list(dict.fromkeys(shortest))


def stated_conditions(owed: Sequence[tm.Statement], shared: str, page: Typesetter) -> Iterator[str]:
    """The end of a proposition. `shared` refers to an earlier one whose conditions it also has."""
    if not owed:
        yield from [f"This is subject to the regularity conditions of {shared}."] * bool(shared)
        return
    items = [f"those of {shared}"] * bool(shared)
    means = [x for x in owed if isinstance(x, tm.Integrable) and x.measure == tm.P]
    if len(means) > 1:
        variables = page.gathered([page.formulas.text(x.variable) for x in means])
        if not shared and len(means) == len(owed):
            yield f"This is subject to the integrability, which is not proved here, of{variables}."
            return
        items.append(f"the following variables are integrable:{variables}")
        owed = [x for x in owed if x not in means]
    lasting: list[Any] = [x for x in owed if _is_lasting_mean(x)]
    if len(lasting) > 2:
        time = tm.real(page.formulas.letters.unused(TIMES))
        with page.formulas.reserving([time]):
            shown = [page.formulas.text(x.open(time)[1].variable) for x in lasting]
        when = rf"for all ${page.inline.text(time)} \ge 0$"
        items.append(f"{when}, the following variables are integrable:{page.gathered(shown)}")
        owed = [x for x in owed if x not in lasting]
    items += map(page.said, owed)
    if len(items) == 1:
        yield f"This is subject to a regularity condition that is not proved here: {items[0]}."
        return
    yield "This is subject to regularity conditions that are not proved here:"
    yield from (LIST, ";\n".join(rf"\item {x}" for x in items) + ".", r"\end{itemize}")


def _is_lasting_mean(statement: Any) -> bool:
    if not isinstance(statement, tm.ForAll) or statement.outside != (0, S.Infinity):
        return False
    return isinstance(statement.body, tm.Integrable) and statement.body.measure == tm.P


def _size(node: Any) -> int:
    """About how many signs it takes to write a term."""
    if isinstance(node, tm.Defined | tm.Abbreviation | tm.Filtration):
        return 1
    return 1 + sum(map(_size, node.args))


def _rearranged(ctx: Context, statement: Any) -> tm.Statement:
    if isinstance(statement, tm.Integrable):
        return tm.Integrable(_tidied(ctx, statement.variable), statement.measure)
    if isinstance(statement, tm.Relation):
        return tm.Relation(_tidied(ctx, statement.left), statement.op, statement.right)
    return statement


def _tidied(ctx: Context, value: Expr) -> Expr:
    """The tidy normal form, if it equals the value wherever that has a meaning."""

    def work() -> Expr:
        form = nf.normal(ctx, tm.unfold(value))
        return nicer if zero.vanishes(ctx, (nicer := tidy(form)) - form) else value

    with suppress(Refusal):
        result, trace = ctx.traced(work)
        if not any(isinstance(x, Obligation) and x.kind != Regularity.NONZERO for x in trace):
            return result
    return value


def _by_cases(statement: Any, owed: Sequence[tm.Statement]) -> bool:
    """Whether a denominator is a number or one of the others, whatever its indicators are."""
    inner = statement.body if isinstance(statement, tm.ForAll) else statement
    if not (isinstance(inner, tm.Relation) and inner.op == "!=" and inner.right == 0):
        return False
    terms = Add.make_args(inner.left)
    flags = list({x for term in terms for x in Mul.make_args(term) if isinstance(x, tm.Indicator)})
    if not 0 < len(flags) <= _MOST_INDICATORS:
        return False

    def holds(values: tuple[Expr, ...]) -> bool:
        case = dict(zip(flags, values, strict=True))
        value = Add(*(Mul(*(case.get(x, x) for x in Mul.make_args(term))) for term in terms))
        if value.is_Number:
            return bool(value != 0)
        claim: Any = tm.Relation(value, "!=", 0)
        if inner is not statement and statement.variable in tm.free(value):
            claim = tm.ForAll(statement.variable, claim, *statement.outside)
        return claim in owed

    return all(map(holds, product((S.Zero, S.One), repeat=len(flags))))


def _dominates(larger: Any, smaller: Any) -> bool:
    """Whether `smaller` only adds indicators to an integrable variable, or to its integrand."""
    if not (isinstance(larger, tm.Integrable) and isinstance(smaller, tm.Integrable)):
        return False
    (few, bound), (more, value) = _split(larger.variable), _split(smaller.variable)
    if larger.measure != smaller.measure or bound != value or not few < more:
        return False
    return not isinstance(bound, tuple) or all(
        isinstance(x, Abs | exp) for x in Mul.make_args(bound[0])
    )


def _split(value: Expr) -> tuple[set[tm.Relation], Any]:
    """The indicators of a product or of a Lebesgue integrand, and what else determines it."""
    if isinstance(value, tm.Integral) and value.is_lebesgue:
        flags, body = _without_indicators(value.body)
        return flags, (body, value.variable, *value.outside)
    return _without_indicators(value)


def _without_indicators(value: Expr) -> tuple[set[tm.Relation], Expr]:
    events, rest = indicators.split(polished(value))
    return {x.ascending for x in events}, rest
