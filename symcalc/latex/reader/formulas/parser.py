"""Sums, products and brackets, and the choice of the rule that reads each factor."""

from __future__ import annotations

from collections.abc import Callable

from sympy import Add, Expr, Max, Min, Mul, Rational, S

from symcalc.latex.reader import limits
from symcalc.latex.reader import vocabulary as v
from symcalc.latex.reader.cursor import Cursor, Tokens, unexpected
from symcalc.latex.reader.formulas import (
    derivatives,
    elementary,
    evaluations,
    events,
    extremes,
    integrals,
    processes,
    sums,
    symbols,
)
from symcalc.latex.reader.formulas.context import Context
from symcalc.latex.reader.tokens import Token, Unreadable

_TIMES = (r"\cdot", r"\times", "*")
_DIVIDED = ("/", r"\div")
_LATTICE = {r"\wedge": Min, r"\vee": Max}
_DIGITS = frozenset("0123456789")
_ENDS = {"", "+", "-", ",", ";", r"\mid", *_LATTICE, *_TIMES, *_DIVIDED, *v.RELATIONS}


class Parser(Context):
    """Reads one formula. It consumes every token or raises `Unreadable`."""

    def expression(self, tokens: Tokens, owner: Token) -> Expr:
        """The value of a whole list of tokens."""
        return Mul(*self.factors(tokens, owner))

    def factors(self, tokens: Tokens, owner: Token) -> list[Expr]:
        """The same, as factors that are not yet multiplied, so that no number is distributed."""
        cursor = Cursor(tokens, owner)
        factors = self._sum(cursor)
        cursor.finish()
        return factors

    def inside(self, group: Token, part: int = 0) -> Expr:
        return self.expression(group.parts[part], group)

    def continues(self, cursor: Cursor) -> bool:
        """Whether another factor follows without a sign between."""
        text = cursor.next()
        return text not in _ENDS and not (text == "|" and cursor.in_bars)

    def product(
        self, cursor: Cursor, stop: Callable[[list[Expr]], bool] | None = None
    ) -> list[Expr]:
        """The factors of one term. `stop` is asked after each."""
        factors = self._factor(cursor)
        while stop is None or not stop(factors):
            if cursor.next() in _TIMES and cursor.next(1) != "":
                sign = cursor.take()
                if cursor.accept("-"):
                    factors.append(S.NegativeOne)
                bare = self.bare_uses
                factors += self._factor(cursor)
                if self.in_process and self.bare_uses > bare and sign.text != r"\times":
                    processes.refuse_dot_integral(sign, factors)
            elif cursor.next() in _DIVIDED:
                sign = cursor.take()
                factors += (self.reciprocal(each, sign) for each in self._factor(cursor))
                if self.continues(cursor) and not self.at_differential(cursor):
                    raise Unreadable(sign, "a/bc has two readings: write a/(bc) or (a/b)c")
            elif self.continues(cursor):
                factors += self._factor(cursor)
            else:
                break
        return factors

    def factor(self, cursor: Cursor) -> Expr:
        return Mul(*self._factor(cursor))

    def _sum(self, cursor: Cursor) -> list[Expr]:
        terms: list[list[Expr]] = []
        while not terms or cursor.next() in ("+", "-"):
            sign = cursor.accept("+", "-")
            negative = sign is not None and sign.text == "-"
            if sign is not None and sign.text == "+" and cursor.accept("-"):
                negative = True
            factors = self.product(cursor)
            if cursor.next() in _LATTICE:
                factors = [self._lattice(cursor, factors, negative and not terms)]
            terms.append([S.NegativeOne, *factors] if negative else factors)
        return terms[0] if len(terms) == 1 else [Add(*(Mul(*factors) for factors in terms))]

    def _lattice(self, cursor: Cursor, first: list[Expr], negated: bool) -> Expr:
        sign, operands = cursor.token, [first]
        while cursor.accept(sign.text):
            operands.append(self.product(cursor))
        if negated or cursor.next() in _LATTICE or any(len(each) > 1 for each in operands):
            raise Unreadable(sign, f"brackets must show what {sign.text} applies to")
        return _LATTICE[sign.text](*(each[0] for each in operands))

    def _factor(self, cursor: Cursor) -> list[Expr]:
        self.spend(cursor.token)
        token = cursor.token
        if cursor.next() == r"\frac" and not derivatives.is_derivative(self, token):
            cursor.take()
            above, below = (self.factors(part, token) for part in token.parts)
            factors = [*above, *(self.reciprocal(each, token) for each in below)]
            scripts = cursor.scripts()
            if (
                scripts
                or cursor.next() in _LATTICE
                or cursor.tokens[cursor.at - 2].text in _LATTICE
            ):
                return [self.raised(Mul(*factors), scripts)]
            return factors
        self.depth += 1
        try:
            if self.depth > 2 * limits.NESTING:
                raise Unreadable(token, f"nested more than {limits.NESTING} deep")
            value = self._primary(cursor)
        finally:
            self.depth -= 1
        if sign := cursor.accept("!"):
            value = elementary.factorial(value, sign, cursor)
        return [value]

    def _primary(self, cursor: Cursor) -> Expr:
        text = cursor.next()
        if events.at_indicator(self, cursor):
            return events.indicator(self, cursor)
        if v.is_letter(text):
            return symbols.named(self, cursor)
        if text in _DIGITS or (text == "." and cursor.next(1) in _DIGITS):
            return self.raised(_number(cursor), cursor.scripts())
        if text in _RULES:
            return _RULES[text](self, cursor)
        if text in (r"\max", r"\min") and cursor.next(1) == "_":
            return extremes.extremum(self, cursor)
        if text in elementary.COMMANDS:
            return symbols.standard(self, cursor.take(), cursor.scripts(), cursor)
        token = cursor.take()
        if text in v.GROUPS:
            return self._group(token, cursor)
        if text == "|":
            value = elementary.absolute(self._between_bars(token, cursor))
        elif text == r"\infty":
            value = S.Infinity
        elif text == r"\cdot" and self.in_process:
            value = self.running_time(token)
        elif text in elementary.ENCLOSING:
            value = elementary.enclosed(self, token)
        elif text == "cases":
            value = events.cases(self, token)
        else:
            raise unexpected(token)
        return self.raised(value, cursor.scripts())

    def _group(self, group: Token, cursor: Cursor) -> Expr:
        scripts = cursor.scripts()
        if not scripts and (value := symbols.at_one_point(self, group, cursor)) is not None:
            return value
        if evaluations.is_bracketed(self, group, scripts):
            return evaluations.evaluated(self, group, scripts)
        if processes.is_process_group(self, group, scripts):
            return processes.grouped(self, group, scripts, cursor)
        return self.raised(self.inside(group), scripts)

    def _between_bars(self, bar: Token, cursor: Cursor) -> Expr:
        outer, cursor.in_bars = cursor.in_bars, True
        value = Mul(*self._sum(cursor))
        cursor.in_bars = outer
        if not cursor.accept("|"):
            raise Unreadable(bar, "this | is not closed")
        return value


def _number(cursor: Cursor) -> Expr:
    """A decimal is the exact fraction that it spells."""
    first = cursor.take()
    text = first.text
    while cursor.next() in _DIGITS or (
        cursor.next() == "." and "." not in text and cursor.next(1) in _DIGITS
    ):
        if cursor.token.spaced and cursor.next() != "." and text[-1] != ".":
            if cursor.next(1) in ("_", "^"):
                break
            if [cursor.next(k) in _DIGITS for k in range(4)] != [True, True, True, False]:
                raise Unreadable(cursor.token, r"two numbers stand side by side: put \cdot between")
        text += cursor.take().text
        if len(text) > limits.DIGITS:
            raise Unreadable(first, f"a number may have {limits.DIGITS:,} digits at most")
    whole, _, decimals = text.partition(".")
    percent = 2 if cursor.accept(r"\%") else 0
    return Rational(int(whole + decimals), 10 ** (len(decimals) + percent))


_RULES: dict[str, Callable[[Parser, Cursor], Expr]] = {
    r"\int": integrals.integral,
    r"\sum": sums.big_operator,
    r"\prod": sums.big_operator,
    r"\sup": extremes.extremum,
    r"\inf": extremes.extremum,
    r"\lim": extremes.limit,
    r"\partial": derivatives.partial,
    r"\frac": derivatives.quotient,
    "<>": processes.bracket,
    "^": processes.projection,
    v.EMPTY: processes.projection,
    v.EVALUATE: lambda p, cursor: evaluations.evaluated(p, cursor.take(), cursor.scripts()),
}
