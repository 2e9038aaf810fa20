"""Carrying a derived result to another model, where it serves as a rule."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

from sympy import Expr, S, Symbol

from symcalc import terms as tm
from symcalc.algebra import equations, powers
from symcalc.algebra import normal as nf
from symcalc.errors import Refusal
from symcalc.kernel.fact import Fact, Regularity
from symcalc.kernel.rules import Rewrite
from symcalc.model import filtrations, judge, levy
from symcalc.model.context import Context
from symcalc.terms import P, Relation, Statement
from symcalc.terms.base import require_plain

Proposal = tuple[Fact, Mapping[Any, Any]]
_TIED_TO_P = (
    tm.Brownian,
    tm.Poisson,
    tm.Levy,
    tm.Cox,
    tm.Normal,
    tm.ConditionalDensity,
    tm.ContinuousMartingales,
    tm.TrivialStart,
)


@dataclass(frozen=True)
class Used:
    """A note in a trace: this fact was used with other names, its hypotheses checked afresh."""

    lemma: Fact
    same_model: bool = False


def derived(
    shape: Any, nested: bool = False
) -> Callable[[Callable[..., Proposal | None]], Rewrite]:
    """Make a rule of a function that, given a node, proposes a lemma and a mapping for it.

    The function is not trusted. The instance is checked, and then solved for the node.
    """
    return lambda propose: Rewrite(None, shape, rewrite, (propose,), nested)


def rewrite(ctx: Context, node: Expr, propose: Callable[..., Proposal | None]) -> Expr | None:
    proposal = ctx.traced(lambda: propose(ctx, node))[0]
    if proposal is None:
        return None
    equation = instance(ctx.fixed, *proposal)
    if not isinstance(equation, Relation) or equation.op != "=":
        return None
    return equations.solved(ctx, nf.normal(ctx.bare, equation.left - equation.right), node)


def instance(ctx: Context, lemma: Fact, mapping: Mapping[Any, Any]) -> Statement:
    """The statement of the lemma under the mapping, if every hypothesis of its model follows."""
    images = {old: image_of(old, new) for old, new in mapping.items()}
    whole = (lemma.statement, *lemma.scope)
    for node in (x for part in whole for x in tm.subterms(part)):
        if isinstance(node, tm.Enlarged):
            images[node] = ctx.knowledge.enlargement(tm.substitute(node, _without(images, node)))
    _require_distinct(lemma, images)
    if images.get(P, P) != P:
        _require_equivalent(ctx, lemma, images)
    for hypothesis in lemma.scope:
        carried = tm.unfold(_carried(hypothesis, images))
        if isinstance(carried, tm.Integrable):
            _owe(ctx, Regularity.INTEGRABILITY, carried)
        else:
            judge.require(ctx, carried)
    ctx.note(Used(lemma))
    return _concluded(ctx, lemma, images)


def at_values(ctx: Context, fact: Fact, values: Mapping[Symbol, Expr]) -> Statement:
    """A fact of this model, proved for symbols of its own, at other values of those symbols."""
    images = {old: image_of(old, new) for old, new in values.items()}
    ctx = ctx.sure  # a hypothesis must hold almost surely, not just on the supposed events
    for new in images.values():
        require_values(ctx, new)
    for hypothesis in fact.scope:
        carried = tm.unfold(tm.substitute(hypothesis, images))
        if hypothesis in fact.hypotheses:
            judge.require(ctx, carried)
        else:
            ctx.traced(partial(judge.require, ctx, carried))
    ctx.note(Used(fact, same_model=True))
    return _concluded(ctx, fact, images)


def _concluded(ctx: Context, lemma: Fact, images: dict[Any, Any]) -> Statement:
    _require_same_jumps(ctx, lemma, images)
    _require_own_time(lemma.statement, images)
    for obligation in lemma.obligations:
        _owe(ctx, obligation.kind, tm.unfold(tm.substitute(obligation.statement, images)))
    return tm.substitute(lemma.statement, images)


def _require_own_time(statement: Statement, images: dict[Any, Any]) -> None:
    """The time of a differential is integrated over, so nothing else may come to depend on it."""
    times = {x.time for x in tm.subterms(statement) if isinstance(x, tm.Differential)}
    for time in times & tm.free(statement):
        new = images.get(time, time)
        others = {x: images.get(x, x) for x in (*tm.free(statement), *images) if x != time}
        if not new.is_Symbol or any(
            new in tm.free(tm.unfold(image)) for old, image in others.items() if statement.has(old)
        ):
            raise Refusal(f"the time of the differentials in '{statement}' must stay apart")


def require_values(ctx: Context, image: Any) -> None:
    """A process must have a value at all times, and a function at all points."""
    if isinstance(image, tm.Process):
        ctx, u = ctx.bind()
        image = image(u)
    elif isinstance(image, tm.Abbreviation):
        points = []
        for _ in image.parameters:
            ctx, x = ctx.bind(S.NegativeInfinity)
            points.append(x)
        image = image(*points)
    if isinstance(image, Expr):
        require_value(ctx, image)


def require_value(ctx: Context, value: Expr) -> None:
    """A term that is only proposed is not taken to have a value, as one in a claim is."""
    value = tm.unfold(value)
    if value.has(S.ImaginaryUnit, S.NaN, S.ComplexInfinity):
        raise Refusal(f"{value} has no real value")
    free = tm.free(value)
    for node in tm.subterms(value):
        if isinstance(node, tm.Integral) and tm.free(node) <= free:
            inside = (x for part in tm.subterms(node.body) for x in powers.real_where(part))
            if not all(tm.free(x) <= free for x in inside):
                judge.require(ctx, Relation(node.lower, "<=", node.upper))
                inner, u = ctx.bind(*node.outside, ends="()")
                require_value(inner, node.open(u)[1])
        for needed in (x for x in powers.real_where(node) if tm.free(x) <= free):
            if not (node.is_Pow and ctx.attempt(partial(judge.follows, ctx, tm.Integer(node.exp)))):
                judge.require(ctx, needed)


def _require_same_jumps(ctx: Context, lemma: Fact, images: dict[Any, Any]) -> None:
    """What hypotheses say of a Levy measure only in passing: that an integral with a value
    converges, and that a density fills the whole of the declared range."""
    for hypothesis in lemma.hypotheses:
        for node in levy.taken_finite(tm.unfold(hypothesis)):
            carried = tm.unfold(tm.substitute(tm.Integrable(node, P), images))
            _owe(ctx, Regularity.INTEGRABILITY, carried)
    spread = {x.against for x in lemma.scope if isinstance(x, tm.LevyDensity)}
    for theirs in (x for x in lemma.scope if isinstance(x, tm.Levy) and x.against in spread):
        wanted = tm.unfold(tm.substitute(theirs, images))
        ours = levy.owner(ctx, wanted.against)
        for first, second in (wanted.lower, ours.lower), (wanted.upper, ours.upper):
            if first != second:
                judge.require(ctx, tm.equal(first, second))


def _owe(ctx: Context, kind: Regularity, statement: Statement) -> None:
    if not ctx.attempt(partial(judge.follows, ctx, statement)):
        ctx.oblige(kind, statement)


def _without(images: dict[Any, Any], node: Any) -> dict[Any, Any]:
    return {old: new for old, new in images.items() if old != node}


def _carried(hypothesis: Statement, images: dict[Any, Any]) -> Statement:
    if isinstance(hypothesis, tm.FunctionSign):
        function = images.get(hypothesis.function, hypothesis.function)
        points = [tm.fresh() for _ in hypothesis.function.parameters]
        claim: Statement = Relation(
            0, "<" if hypothesis.sign == "positive" else "<=", function(*points)
        )
        for point in points:
            claim = tm.ForAll(point, claim, S.NegativeInfinity, S.Infinity)
        return claim
    return tm.substitute(hypothesis, images)


def image_of(old: Any, new: Any) -> Any:
    """A name can only stand for something of its own kind."""
    if isinstance(old, tm.Named):
        return tm.path(new)
    if isinstance(old, tm.Function):
        points = tuple(tm.fresh() for _ in old.parameters)
        body = tm.unfold(
            tm.term(new(*points) if callable(new) and not isinstance(new, Expr) else new)
        )
        if tm.is_random(body) or not all(
            powers.is_smooth(body, x) and not powers.has_singularities(body, x) for x in points
        ):
            raise Refusal(f"{old} must be a smooth deterministic function, not {new}")
        return new if isinstance(new, tm.Function) else tm.abbreviation(old.name, points, body)
    new = tm.term(new)
    if isinstance(old, Symbol):
        require_plain(old)
        fits = isinstance(new, Expr) and not tm.is_random(new) and not new.is_infinite
    elif isinstance(old, tm.Variable):
        fits = isinstance(new, Expr) and not new.is_infinite
    elif type(old) is tm.Filtration:
        fits = isinstance(new, tm.Filtration) and old != tm.TRIVIAL
    else:
        fits = isinstance(old, tm.RandomTime | tm.Measure | tm.LevyMeasure) and type(new) is type(
            old
        )
    if not fits:
        raise Refusal(f"{new} cannot stand for {old}")
    return new


def _require_distinct(lemma: Fact, images: dict[Any, Any]) -> None:
    """Drivers and Cox times that are declared apart are independent, so they must stay apart."""
    groups: list[list[Any]] = []
    for hypothesis in lemma.scope:
        if isinstance(hypothesis, tm.Brownian):
            groups.append(list(hypothesis.processes))
        elif isinstance(hypothesis, tm.Poisson | tm.Levy | tm.Cox):
            groups.append([hypothesis.args[0]])
    mapped = [tm.unfold(images.get(x, x)) for group in groups for x in group]
    if len(set(mapped)) < len(mapped):
        raise Refusal("independent drivers cannot be identified")
    if sum(isinstance(x, tm.Brownian) for x in lemma.scope) > 1:
        raise Refusal("a lemma with several Brownian motions must declare them together")


def _require_equivalent(ctx: Context, lemma: Fact, images: dict[Any, Any]) -> None:
    """With another measure for P, all must lie where that measure has the null sets of P."""
    measure = images[P]
    inner, u = ctx.bare.bind()
    for node in (x for part in (lemma.statement, *lemma.scope) for x in tm.subterms(part)):
        image = images.get(node, node)
        if isinstance(node, tm.Filtration | tm.Named):
            probe = image(u)
        elif isinstance(node, tm.RandomTime):
            probe = tm.indicator(Relation(image, "<=", u))
        elif isinstance(node, tm.Variable):
            probe = image
        elif isinstance(node, _TIED_TO_P) or (
            not isinstance(node, tm.Has | tm.ForAll) and S.Infinity in node.args
        ):
            raise Refusal(f"'{node}' does not carry over to {measure}")
        else:
            continue
        if not filtrations.determined(inner, tm.unfold(probe), measure):
            raise Refusal(f"nothing is known of {image} under {measure}")
