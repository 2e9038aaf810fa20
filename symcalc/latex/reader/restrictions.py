r"""Conditions written beside a relation: `\text{for } t \le T`, `\text{on } \{\tau > t\}`."""

from __future__ import annotations

import re
from dataclasses import dataclass

from sympy import Expr, S, Symbol

from symcalc import terms as tm
from symcalc.latex.reader.claims import blamed_on
from symcalc.latex.reader.contradictions import contradiction
from symcalc.latex.reader.cursor import Tokens, shown, texts
from symcalc.latex.reader.formulas import events, lookup
from symcalc.latex.reader.formulas.parser import Parser
from symcalc.latex.reader.nodes import nodes
from symcalc.latex.reader.orders import is_declared
from symcalc.latex.reader.scope import Scope
from symcalc.latex.reader.suggestions import Undeclared
from symcalc.latex.reader.tokens import Token, Unreadable
from symcalc.model.model import Model


@dataclass(frozen=True)
class Restriction:
    """The names and hypotheses in force for a chain, and the event on which it is claimed.

    `limits` are the deterministic conditions, which are among the hypotheses too.
    """

    scope: Scope
    event: Expr = S.One
    limits: tuple[tm.Relation, ...] = ()

    def applied(self, claim: tm.Relation, sign: Token) -> tm.Relation:
        if self.event == 1:
            return self._from_its_start(claim)
        if claim.op not in ("=", "<=", ">=") or tm.contains(claim, tm.Differential):
            raise Unreadable(sign, "multiply both sides by the indicator of the event instead")
        return tm.Relation(self.event * claim.left, claim.op, self.event * claim.right)

    def _from_its_start(self, claim: tm.Relation) -> tm.Relation:
        """Differentials that are equated for t > s say nothing of the times before s."""
        if not tm.contains(claim, tm.Differential):
            return claim
        time = tm.differential_time(claim)
        starts = (
            x for x in self.limits if x.op[0] == "<" and x.left != 0 and time in tm.free(x.right)
        )
        late = tm.indicator(*starts)
        return tm.equal(late * claim.left, late * claim.right)

    def guarded(self, denominator: Expr) -> Expr:
        """What must not be zero, given that a denominator matters only on the event."""
        return self.event * denominator + 1 - self.event


def restriction(scope: Scope, conditions: list[Tokens]) -> Restriction:
    """A variable that a condition introduces is a constant of the step's own model."""
    if not conditions:
        return Restriction(scope)
    own = scope.copy()
    event: Expr = S.One
    limits = []
    for tokens in conditions:
        with blamed_on(tokens[0]):
            holds = _event(own, tokens)
            factors = [x for x in holds.as_ordered_factors() if x != 1]
            for factor in factors:
                if isinstance(factor, tm.Indicator) and not tm.is_random(factor):
                    own.model.assume(factor.event)
                    limits.append(factor.event.ascending)
                else:
                    event *= factor
    if own.model.hypotheses != scope.model.hypotheses and contradiction(own.model):
        raise Unreadable(conditions[0][0], "this condition contradicts the declarations")
    return Restriction(own, event, tuple(limits))


def _event(scope: Scope, tokens: Tokens) -> Expr:
    while True:
        p = Parser(scope)
        try:
            with p.setting(now=None):
                if events.is_event(tokens):
                    return events.event(p, tokens, tokens[0])
                p.expression(tokens, tokens[0])
        except Undeclared as fault:
            if fault.kind not in ("constant", "time") or fault.token not in tokens:
                raise
            is_time = fault.kind == "time" and r"\mathbb{R}" not in texts(tokens)
            if is_time and not _starts_at_zero(tokens, fault.token):
                raise
            (scope.model.time if is_time else scope.model.constant)(fault.latex)
            scope.refresh()
            continue
        if not isinstance(lookup.whole(p, tokens), Symbol):
            raise Unreadable(tokens[0], "this condition is not a relation")
        return S.One


def _starts_at_zero(tokens: Tokens, variable: Token) -> bool:
    """Whether a range keeps its variable above 0 or t, so that it can be a time."""
    name = re.escape(variable.text)
    pattern = rf"[0t] ?(<|\\le) ?{name}.*|{name}(>|\\ge ?|\\in[(\[])[0t](,.*)?"
    return re.fullmatch(pattern, shown(tokens, tight=True)) is not None


def may_be_a_condition(claim: tm.Relation, earlier: set[Symbol], model: Model) -> bool:
    """Whether a bare inequality may restrict what precedes it, and it would make a difference."""
    sides = claim.left, claim.right
    plain = all(x.is_Atom or isinstance(x, tm.RandomTime | tm.Variable) for x in sides)
    if claim.op == "=" or not plain or earlier.isdisjoint(sides):
        return False
    return not is_declared(claim.ascending, model)


def mentioned(claim: tm.Relation) -> set[Symbol]:
    return {x for x in nodes(claim) if isinstance(x, Symbol | tm.RandomTime | tm.Variable)}
