"""Read the members of a relation, and make sure that together they are a claim."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from sympy import Expr, S
from sympy.polys.polyerrors import BasePolynomialError

from symcalc import terms as tm
from symcalc.errors import ModelError
from symcalc.latex.reader import vocabulary as v
from symcalc.latex.reader.cursor import Tokens, shown, unexpected, walk
from symcalc.latex.reader.formulas import differentials
from symcalc.latex.reader.formulas.parser import Parser
from symcalc.latex.reader.nodes import nodes
from symcalc.latex.reader.scope import Scope
from symcalc.latex.reader.tokens import Token, Unreadable

_UNDEFINED = {S.NaN, S.ComplexInfinity, S.ImaginaryUnit}


@contextmanager
def blamed_on(token: Token) -> Iterator[None]:
    """Give a place to what the terms, the model or sympy refuse."""
    try:
        yield
    except ModelError as error:
        raise Unreadable(token, str(error)) from None
    except RecursionError:
        raise Unreadable(token, "the formula is nested too deeply") from None
    except (ValueError, TypeError, ArithmeticError, BasePolynomialError) as error:
        raise Unreadable(token, f"the formula has no real value: {error}") from None


def real_valued(value: Expr, token: Token) -> Expr:
    if _UNDEFINED.isdisjoint(nodes(value, (tm.Defined, tm.Abbreviation))):
        return value
    raise Unreadable(token, "the formula has no real value")


@dataclass(frozen=True)
class Member:
    """One side of a relation. `bare` is a process that was written without its time."""

    value: Expr
    nonzero: tuple[Expr, ...]
    bare: Token | None
    bare_function: Token | None

    def alone(self, owner: Token) -> Expr:
        """The value of a formula that stands in no relation."""
        if self.bare is not None and not tm.contains(self.value, tm.Differential):
            raise _timeless(self.bare)
        if tm.contains(self.value, tm.Differential) and not differentials.is_form(self.value):
            raise Unreadable(owner, "some terms have a differential as a factor and others do not")
        return self.value


def member(scope: Scope, tokens: Tokens, owner: Token) -> Member:
    if fault := next((token for token in walk(tokens) if token.text == v.FAULT), None):
        raise unexpected(fault)
    p = Parser(scope)
    first = (tokens or [owner])[0]
    with blamed_on(first):
        value = real_valued(p.expression(tokens, owner), first)
        return Member(value, p.nonzero(value), p.bare, p.bare_functions)


def relation(left: Member, sign: Token, right: Member, *, defines: bool = False) -> tm.Relation:
    """The claim that a sign makes of its two members."""
    if sign.text in v.OTHER_RELATIONS:
        raise Unreadable(sign, f"the relation {shown([sign])} cannot be checked")
    if (defines or sign.text == v.DEFINES) and not (_is_defined(left) or _is_defined(right)):
        raise Unreadable(sign, "this is a definition: state it in a 'define' or 'assume' line")
    claim = tm.Relation(left.value, v.RELATIONS.get(sign.text, "="), right.value)
    bare, function = left.bare or right.bare, left.bare_function or right.bare_function
    time = differential_time(claim, sign)
    if bare is not None and time != tm.TIME:
        raise _timeless(bare)
    if function is not None and time is not None:
        raise Unreadable(function, f"the function {shown([function])} needs its arguments here")
    return claim


def differential_time(claim: tm.Relation, sign: Token) -> Expr | None:
    """The time of an equation between differentials, after checking its form."""
    if not tm.contains(claim, tm.Differential):
        return None
    if claim.op != "=":
        raise Unreadable(sign, "only equations are read between differentials")
    if not (differentials.is_form(claim.left) and differentials.is_form(claim.right)):
        raise Unreadable(sign, "some terms have a differential as a factor and others do not")
    times = differentials.times(claim)
    if len(times) > 1:
        raise Unreadable(sign, "the differentials are taken in different times")
    return times.pop()


def _timeless(process: Token) -> Unreadable:
    return Unreadable(process, f"{shown([process])} needs its time here, as in X_t")


def _is_defined(side: Member) -> bool:
    value = side.value
    return isinstance(value, tm.Alias) or isinstance(getattr(value, "process", None), tm.Defined)
