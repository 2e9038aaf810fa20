"""The inferences. Every fact comes from a function of this module."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from itertools import pairwise
from typing import Any, TypeVar

from sympy import Add, Expr, Pow, Symbol

from symcalc import terms as tm
from symcalc.algebra import indicators, order, powers, zero
from symcalc.algebra import normal as nf
from symcalc.errors import Refusal
from symcalc.kernel import instances
from symcalc.kernel.fact import SEAL, Choice, Citation, Fact, Obligation, Regularity
from symcalc.kernel.rules import Rule, registry
from symcalc.model import filtrations, judge
from symcalc.model.consistency import ensure_consistent
from symcalc.model.context import Context, Missing
from symcalc.model.knowledge import knowledge
from symcalc.model.model import Model
from symcalc.terms import Relation, Statement

T = TypeVar("T")
Reason = Rule | Fact
_RECURSION = 20_000


def context(model: Model, *reasons: Reason) -> Context:
    """The setting in which the kernel would work with these rules and facts.

    Of the facts that the model knows, equations at fixed times count only if they are named here.
    """
    sys.setrecursionlimit(max(sys.getrecursionlimit(), _RECURSION))
    ensure_consistent(model)
    for reason in reasons:
        if isinstance(reason, Rule):
            cited = reason.citation is not None and reason.name in registry()
            if not cited and reason.check is not instances.rewrite:
                raise Refusal("a rule is either cited or an instance of a derived result")
        elif not isinstance(reason, Fact):
            raise Refusal(f"{reason!r} is neither a rule nor a fact")
    standing = (fact for fact in model.facts if not isinstance(fact.statement, Relation))
    facts = tuple(dict.fromkeys((*standing, *(x for x in reasons if isinstance(x, Fact)))))
    _require_in_scope(model, facts)
    known = knowledge((*model.hypotheses, *facts, *model.filtrations.values()))
    return known.root.using(reason for reason in reasons if isinstance(reason, Rule))


def establish(model: Model, statement: Any, *reasons: Reason) -> Fact:
    """Check a statement with the given rules and facts, or raise `Refusal`."""
    statement = tm.statement(statement)
    ctx = context(model, *reasons)
    plain = tm.unfold(statement)

    def work() -> bool:
        inner = ctx
        if isinstance(plain, Relation):
            if judge.as_differentials(ctx, plain):
                return True
            inner = _where_defined(ctx, judge.in_integral_form(plain).args[::2])
        if judge.follows(inner, plain):
            return True
        judge.explain(inner, plain)
        return False

    holds, trace = ctx.traced(work)
    if not holds:
        raise refusal(trace, f"cannot show that {statement}")
    return _fact(model, ctx, statement, trace)


def rewrite(
    model: Model, value: Any, *reasons: Reason, shown: Callable[[Context, Expr], Expr] | None = None
) -> Fact:
    """`value` equals its normal form under the rules and facts, as `shown` rearranges it."""
    value = tm.term(value)
    ctx = context(model, *reasons)

    def work() -> Expr:
        inner = _where_defined(ctx, [tm.unfold(value)])
        form = nf.normal(inner, tm.unfold(value))
        plain = inner.bare
        nicer = plain.traced(lambda: shown(plain, form))[0] if shown else form
        same = nicer != form and plain.attempt(
            lambda: zero.vanishes(plain, tm.unfold(nicer) - form)
        )
        return nicer if same else form

    result, trace = ctx.traced(work)
    return _fact(model, ctx, tm.equal(value, result), trace)


def instantiate(model: Model, lemma: Fact, mapping: Mapping[Any, Any], *reasons: Reason) -> Fact:
    """A fact of another model with its names replaced, once all its hypotheses are checked here."""
    ctx = context(model, *reasons)
    images = tuple((old, instances.image_of(old, new)) for old, new in mapping.items())

    def work() -> Statement:
        for _, new in images:
            instances.require_values(ctx, new)
        values = [tm.unfold(new) for old, new in images if isinstance(old, Symbol | tm.Variable)]
        _where_defined(ctx, (x for x in values if x.has(Pow)))
        return instances.instance(ctx, lemma, mapping)

    statement, trace = ctx.traced(work)
    fact = _fact(model, ctx, statement, trace)
    return replace(fact, choices=(Choice(lemma, images), *fact.choices), seal=SEAL)


def apply_to_sides(model: Model, fact: Fact, function: Callable[[Expr], Expr]) -> Fact:
    """From `a = b`, the fact `function(a) = function(b)`."""
    ctx = context(model, fact)
    hole = tm.Variable("#hole")
    template = tm.term(function(hole))

    def work() -> None:
        if fact.statement.op != "=" or tm.contains(fact.statement, tm.Differential):
            raise Refusal(f"'{fact.statement}' is not an equation between variables")
        for node in tm.subterms(template):
            if isinstance(node, tm.Expectation) and node.has(hole):
                for side in fact.left, fact.right:
                    if not filtrations.determined(ctx, tm.unfold(side), node.measure):
                        raise Refusal(f"nothing is known of {side} under {node.measure}")
        ctx.note(fact)

    trace = ctx.traced(work)[1]
    sides = (tm.substitute(template, {hole: side}) for side in (fact.left, fact.right))
    return _fact(model, ctx, tm.equal(*sides), trace)


def mirror(fact: Fact) -> Fact:
    """A relation read from right to left, line by line if it is a calculation."""
    if fact.rule == "chain":
        return _joined([mirror(line) for line in reversed(fact.premises)], fact.scope)
    statement = Relation(fact.left, fact.statement.op, fact.right).mirrored
    if fact.rule == "result":
        return _sealed(statement, "symmetry", (), (fact,), fact.scope, (), ())
    return replace(fact, statement=statement, seal=SEAL)


def chain(model: Model, *lines: Fact) -> Fact:
    """Join the lines of a calculation, each of which starts where the one before it ends."""
    _require_in_scope(model, lines)
    flat = [x for line in lines for x in (line.premises if line.rule == "chain" else [line])]
    return _joined([x for x in flat if x.left != x.right] or flat[:1], model.hypotheses)


def publish(fact: Fact, label: str) -> Fact:
    """The same fact under a name by which proofs refer to it."""
    return _sealed(fact.statement, "result", (), (fact,), fact.scope, (), (), label)


def with_denominators(model: Model, fact: Fact, denominators: Iterable[Expr]) -> Fact:
    """The same fact, obliged also to denominators that were cancelled before it was stated."""
    ctx = context(model)
    trace = ctx.traced(lambda: _where_defined(ctx, [tm.unfold(1 / x) for x in denominators]))[1]
    owed = tuple(
        dict.fromkeys((*fact.obligations, *(x for x in trace if isinstance(x, Obligation))))
    )
    return fact if owed == fact.obligations else replace(fact, obligations=owed, seal=SEAL)


def refusal(trace: Iterable[Any], reason: str) -> Refusal:
    """A refusal that names what the rules in a trace were missing."""
    for item in trace:
        if isinstance(item, Missing):
            detail = ": ".join(filter(None, [f"{item.rule} does not apply", item.reason]))
            return Refusal(f"{reason}: {detail}", needs=item.needs)
    return Refusal(reason)


def _joined(lines: list[Fact], scope: tuple[Statement, ...]) -> Fact:
    if len(lines) == 1:
        return lines[0]
    for before, after in pairwise(lines):
        if before.right != after.left:
            raise Refusal(f"a line ends in {before.right} but the next starts from {after.left}")
    ops = {line.statement.op for line in lines} - {"="}
    if "!=" in ops or len({op[0] for op in ops}) > 1:
        raise Refusal("the relations of a calculation must all point the same way")
    statement = Relation(lines[0].left, min(ops, key=len, default="="), lines[-1].right)
    return _sealed(statement, "chain", (), tuple(lines), scope, (), ())


def _where_defined(ctx: Context, terms: Iterable[Expr]) -> Context:
    """Denominators are obliged not to vanish, and from then on supposed not to."""
    parts = [x for whole in terms for x in Add.make_args(whole) if _may_divide(x)]
    trace = ctx.traced(lambda: [nf.normal(ctx.bare, x) for x in parts])[1]
    owed = [x for x in trace if isinstance(x, Obligation) and x.kind == Regularity.NONZERO]
    owed = [x for x in owed if isinstance(x.statement, Relation)]
    ctx.note(*owed)
    return ctx.assume(*(x.statement for x in owed))


def _may_divide(value: Expr) -> bool:
    return any(isinstance(x, tm.Derivative) or powers.is_singular(x) for x in tm.subterms(value))


def _require_in_scope(model: Model, facts: Iterable[Fact]) -> None:
    hypotheses = set(model.hypotheses)
    for fact in facts:
        for hypothesis in fact.scope:
            if hypothesis not in hypotheses:
                raise Refusal(f"'{fact.statement}' belongs to another model", needs=hypothesis)


def _fact(model: Model, ctx: Context, statement: Statement, trace: tuple[Any, ...]) -> Fact:
    obligations = tuple(x for x in trace if isinstance(x, Obligation))
    for obligation in obligations:
        owed = obligation.statement
        if isinstance(owed, Relation) and ctx.traced(lambda x=owed: order.holds(ctx, x.negated))[0]:  # type: ignore[misc]
            raise Refusal(needs=owed)
    uses = sorted((x for x in trace if isinstance(x, instances.Used)), key=lambda x: x.same_model)
    lemmas = tuple(use.lemma for use in uses)
    named = [rule.citation for rule in ctx.rules]
    cites = tuple(
        sorted((x for x in trace if isinstance(x, Citation)), key=lambda x: x not in named)
    )
    rule = cites[0].name if cites else "algebra"
    if uses and not uses[0].same_model:
        rule = "instance"
    if statement in model.hypotheses:
        rule = "hypothesis"
    premises = tuple(x for x in trace if isinstance(x, Fact))
    used = tuple(x for x in trace if isinstance(x, Statement))
    fact = _sealed(
        statement, rule, cites, premises, model.hypotheses, used, obligations, None, lemmas
    )
    applied = (x for x in ctx.rules if x.citation in cites or (lemmas and x.citation is None))
    return replace(fact, choices=tuple(x.choice for x in applied), seal=SEAL)


def _sealed(
    statement: Statement,
    rule: str,
    cites: tuple[Citation, ...],
    premises: tuple[Fact, ...],
    scope: tuple[Statement, ...],
    hypotheses: tuple[Statement, ...],
    obligations: tuple[Obligation, ...],
    label: str | None = None,
    lemmas: tuple[Fact, ...] = (),
) -> Fact:
    """Premises pass on all that they rest on. Lemmas, checked afresh, pass on their citations."""
    used = {*hypotheses, *(x for premise in premises for x in premise.hypotheses)}
    owed = (*(x for premise in premises for x in premise.obligations), *obligations)
    cited = {*cites, *(x for premise in (*lemmas, *premises) for x in premise.citations)}
    return Fact(
        statement,
        rule,
        cites,
        (*lemmas, *premises),
        scope,
        tuple(hypothesis for hypothesis in scope if hypothesis in used),
        _strongest(owed),
        tuple(sorted(cited, key=lambda citation: citation.name)),
        label,
        seal=SEAL,
    )


def _strongest(obligations: Iterable[Obligation]) -> tuple[Obligation, ...]:
    """The obligations, less those that only add indicators to another integrable variable."""
    owed = dict.fromkeys(obligations)

    def is_implied(obligation: Obligation) -> bool:
        claim = obligation.statement
        if not isinstance(claim, tm.Integrable):
            return False
        bare = indicators.split(claim.variable)[1]
        return (
            bare != claim.variable
            and replace(obligation, statement=tm.Integrable(bare, claim.measure)) in owed
        )

    return tuple(x for x in owed if not is_implied(x))
