"""Numbers, sums, products, powers and elementary functions."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import sympy
from sympy import Add, Expr, Mul, Pow, Rational, S
from sympy.printing.latex import LatexPrinter

from symcalc import terms as tm
from symcalc.latex.printer.layout import GAP, Level, Piece, fence, size_for
from symcalc.latex.printer.order import Place, factors_in_order, is_negative, place, terms_in_order
from symcalc.latex.printer.spelling import Letters, script, split_scripts
from symcalc.latex.printer.width import width

RELATION_SIGNS = {"=": "=", "==": "=", "!=": r"\ne", "<=": r"\le", ">=": r"\ge", "<": "<", ">": ">"}
_LONGEST_EXPONENT = 150.0
_WORD = re.compile(r"(?<![_^{])\\mathrm\{[A-Za-z]{2,}\}")
_FUNCTIONS = {
    **{name: f"\\{name}" for name in ("sin", "cos", "tan", "cot", "sinh", "cosh", "tanh", "coth")},
    **{f"a{name}": f"\\arc{name}" for name in ("sin", "cos", "tan")},
    **{f"a{name}": rf"\operatorname{{ar{name}}}" for name in ("sinh", "cosh", "tanh")},
    "log": r"\ln",
    "sign": r"\operatorname{sgn}",
    "erf": r"\operatorname{erf}",
    "Exprel": r"\operatorname{exprel}",
    "besseli": r"\operatorname{besseli}",
    "Kummer": r"\operatorname{kummer}",
    "gamma": r"\operatorname{\Gamma}",
}
_FENCES = {
    sympy.Abs: (r"\lvert", r"\rvert"),
    sympy.floor: (r"\lfloor", r"\rfloor"),
    sympy.ceiling: (r"\lceil", r"\rceil"),
}


class Algebra:
    """Prints ordinary mathematics. What cannot be broken across lines is kept within `room`."""

    def __init__(self, letters: Letters, room: float = math.inf, inline: bool = False) -> None:
        self.letters = letters
        self.room = room
        self.inline = inline
        self.in_script = False
        self.averaged = False
        self._known: dict[Any, Piece] = {}

    def piece(self, term: Any) -> Piece:
        """A term, printed once for each setting: sorting asks for the same parts many times."""
        key = (term, self.inline, self.in_script, self.averaged, *self.letters.given.items())
        if key not in self._known:
            self._known[key] = self._piece(term)
        return self._known[key]

    def text(self, term: Any, least: Level = Level.SUM) -> str:
        """A term, in brackets if it holds together less tightly than `least`."""
        text, level = self.piece(term)
        return text if level >= least else self.fenced(text)

    def fenced(self, text: str, left: str = "(", right: str = ")") -> str:
        return fence(text, left, right, self.size(text))

    def size(self, text: str) -> str:
        return "" if self.in_script or self.inline else size_for(text)

    def scripted(self, mark: str, term: Any) -> str:
        with self.setting(in_script=True):
            return script(mark, self.alone(term))

    def alone(self, term: Any) -> str:
        r"""A term with nothing beside it, where `t \wedge \tau` needs no brackets."""
        text = self.text(term)
        is_wedge = isinstance(term, sympy.Min | sympy.Max) and text[0] + text[-1] == "()"
        return text[1:-1] if is_wedge else text

    def applied(self, name: str, arguments: Iterable[Any]) -> Piece:
        return Piece(name + self.fenced(", ".join(map(self.alone, arguments))))

    def standard(self, usual: str, spare: str) -> str:
        """A standard symbol, or its spare spelling where the author has declared the usual one."""
        return spare if usual in self.letters.shown else usual

    @contextmanager
    def setting(self, **flags: bool) -> Iterator[None]:
        before = {name: getattr(self, name) for name in flags}
        vars(self).update(flags)
        try:
            yield
        finally:
            vars(self).update(before)

    def _piece(self, term: Any) -> Piece:
        match term:
            case sympy.Symbol():
                return Piece(self.letters.of(term))
            case Add():
                return self._sum(term)
            case Mul():
                return self.product(term.args)
            case Rational() if term.q != 1 or term < 0:
                return self.product([term])
            case Pow() if term.exp.is_Rational and term.exp < 0:
                return self.product([term])
            case Pow():
                return self._power(term.base, term.exp)
            case sympy.exp():
                return self._exponential(term.exp)
            case S.Exp1:
                return Piece(self.standard("e", r"\exp(1)"))
            case S.Pi:
                return Piece(self.standard(r"\pi", r"\mathrm{\pi}"))
            case sympy.Max() | sympy.Min():
                return self._extreme(term)
            case sympy.Piecewise():
                return self._cases(term)
            case sympy.Rel():
                return Piece(self.relation(term.lhs, term.rel_op, term.rhs), Level.SUM)
            case sympy.And():
                return Piece(", ".join(map(self.text, term.args)), Level.SUM)
            case sympy.Or():
                events = (rf"\{{{self.text(x)}\}}" for x in term.args)
                return Piece(r" \cup ".join(events), Level.SUM)
            case sympy.Function():
                return self._function(term)
        text = _Fallback(self).doprint(term)
        return Piece(text, Level.ATOM if term.is_Atom and text[0] != "-" else Level.SUM)

    def relation(self, left: Any, op: str, right: Any) -> str:
        return f"{self.text(left)} {RELATION_SIGNS[op]} {self.text(right)}"

    def _sum(self, total: Expr) -> Piece:
        text = ""
        for term in terms_in_order(total, self.text):
            negative = is_negative(term)
            number, rest = term.as_coeff_mul(rational=False)
            if not negative:
                shown = self.text(term)
            elif not rest:
                shown = self.text(-term)
            else:
                shown = self.product([-number, *rest]).text
            text += (" - " if negative else " + ") + shown if text else "-" * negative + shown
        return Piece(text, Level.SUM)

    def product(self, factors: Sequence[Expr], closing: str = "", lift: bool = False) -> Piece:
        """Factors in order, over one fraction bar.

        `closing` is the differential of an integral. With `lift` it may stand above the bar.
        """
        number = Mul(*(x for x in factors if x.is_Number))
        rest = [x for x in factors if not x.is_Number]
        if number.is_extended_negative:
            return Piece("-" + self.product([-number, *rest]).text, Level.SUM)
        top, bottom = (number.p, number.q) if number.is_Rational else (number, 1)
        above, below = [S(top)], [S(bottom)]
        for factor in rest:
            if isinstance(factor, Pow) and factor.exp.is_Rational and factor.exp < 0:
                below.append(Pow(factor.base, -factor.exp))
            else:
                above.append(factor)
        _join_roots(above, below)
        above, below = self._ordered(above), self._ordered(below)
        if not below:
            return self._row(above, closing)
        # After a slash, 2 (a + b) would be read as 2 a + 2 b.
        spreads = len(below) == 2 and below[0].is_Number and isinstance(below[1], Add)
        if (self.in_script or self.inline) and not spreads:
            return self._slashed(above, below, closing)
        if lift and not above and not below[0].is_Number and width(self._bare(below)) <= self.room:
            return Piece(rf"\frac{{{closing}}}{{{self._bare(below)}}}", Level.PRODUCT)
        return self._fraction(above, below, closing)

    def _ordered(self, factors: Iterable[Expr]) -> list[Any]:
        factors = factors_in_order((x for x in factors if x != 1), self.text, self.averaged)
        return self.merged(factors)

    def merged(self, factors: list[Expr]) -> list[Any]:
        """Ordered factors, with those that are written as one put together."""
        return factors

    def _row(self, factors: Sequence[Any], closing: str = "") -> Piece:
        """Factors side by side. Each is a term, or a piece that is printed already."""
        if not factors:
            return Piece(closing or "1", Level.PRODUCT if closing else Level.ATOM)
        text, level = "", Level.PRODUCT
        for index, factor in enumerate(factors):
            shown, level = factor if isinstance(factor, Piece) else self.piece(factor)
            last = index == len(factors) - 1
            if level == Level.OPEN and not (last and _may_end(factor, closing)):
                shown, level = self._closed(factor, shown), Level.ATOM
            elif level == Level.SUM:
                shown, level = self.fenced(shown), Level.ATOM
            text += (_between(text, factor, shown) if text else "") + shown
        if closing:
            return Piece(rf"{text}{GAP}\,{closing}", Level.PRODUCT)
        return Piece(text, level if len(factors) == 1 else min(level, Level.PRODUCT))

    def _closed(self, factor: Any, shown: str) -> str:
        if isinstance(factor, sympy.log):
            return self.applied(r"\ln", factor.args).text
        return self.fenced(shown)

    def _bare(self, factors: Sequence[Any]) -> str:
        """One side of a fraction, where a lone sum needs no brackets."""
        lone = len(factors) == 1 and not isinstance(factors[0], Piece)
        with self.setting(inline=True):
            return self.text(factors[0]) if lone else self._row(factors).text

    def _slashed(self, above: list[Any], below: list[Any], closing: str) -> Piece:
        after = [x for x in above if self._place(x) >= Place.INTEGRAL]
        top, bottom = self._row([x for x in above if x not in after]), self._row(below)
        over = top.text if top.level > Level.OPEN else self.fenced(top.text)
        under = bottom.text if bottom.level > Level.PRODUCT else self.fenced(bottom.text)
        if not after and not closing:
            return Piece(f"{over}/{under}", Level.OPEN)
        if len(below) == 1 and below[0].is_Number and len(above) == len(after):
            return self._row([Piece(rf"\frac{{1}}{{{under}}}"), *after], closing)
        return self._row([Piece(f"{over}/{under}", Level.SUM), *after], closing)

    def _fraction(self, above: list[Any], below: list[Any], closing: str) -> Piece:
        under = self._bare(below)
        if width(under) > self.room:
            inverses = [Piece(self.fenced(self.text(x)) + "^{-1}") for x in below]
            return self._row([*inverses, *above], closing)
        before = [x for x in above if self._place(x) == Place.LEADING_INDICATOR]
        others = [x for x in above if x not in before]
        numeric = len(below) == 1 and below[0].is_Number
        if not others and not numeric:
            before, others = [], before
        over = self._numerator(others, numeric, bool(closing))
        if width(self._bare(over)) > self.room:
            over = []
        after = [x for x in others if x not in over]
        small = numeric and after and all(x.is_Number for x in over)
        bar = r"\tfrac" if small and size_for(self._row(after).text) != r"\bigg" else r"\frac"
        fraction = Piece(rf"{bar}{{{self._bare(over)}}}{{{under}}}", Level.PRODUCT)
        row = [fraction, *before, *after] if numeric else [*before, fraction, *after]
        return self._row(row, closing)

    def _numerator(self, factors: list[Any], numeric: bool, integrand: bool) -> list[Any]:
        """The factors that go above the bar. The others follow the fraction."""
        numbers = [x for x in factors if getattr(x, "is_Number", False)]
        rest = [x for x in factors if x not in numbers]
        places = list(map(self._place, rest))
        if len(rest) == 1 and places[0] != Place.INTEGRAL:
            simple = places[0] <= Place.STATE and not integrand
            if simple or not numeric:
                return factors
        if numeric:
            return numbers
        light = [
            x
            for x, where in zip(rest, places, strict=True)
            if (where <= Place.STATE and where != Place.DISCOUNT) or isinstance(x, tm.Call)
        ]
        means = [x for x, where in zip(rest, places, strict=True) if where == Place.EXPECTATION]
        return numbers + (light or (means if len(means) == len(rest) else []))

    def _place(self, factor: Any) -> Place:
        if isinstance(factor, Piece):
            return Place.TRAILING_INDICATOR if self.averaged else Place.LEADING_INDICATOR
        return place(factor, self.averaged)

    def _power(self, base: Expr, exponent: Expr) -> Piece:
        if exponent == S.Half and width(self.text(base)) <= self.room:
            return Piece(rf"\sqrt{{{self.text(base)}}}", Level.POWER)
        above = self.scripted("^", exponent)
        text = self.text(base) if self.takes_power(base, exponent) else self.fenced(self.text(base))
        return Piece(text + above, Level.POWER)

    def takes_power(self, base: Expr, exponent: Expr) -> bool:
        """Whether the base can carry the exponent without brackets and without a second reading."""
        if base.is_Integer:
            return bool(base >= 0)
        if not isinstance(base, sympy.Symbol):
            return isinstance(base, sympy.Abs | sympy.NumberSymbol)
        return self.is_plain(self.text(base))

    def is_plain(self, name: str) -> bool:
        """Whether a superscript on this name can only be a power."""
        head = split_scripts(name)[0]
        marked = (split_scripts(shown) for shown in (name, *self.letters.shown))
        return "'" not in name and not any(h == head and above for h, _, above in marked)

    def _exponential(self, exponent: Expr) -> Piece:
        above = self.scripted("^", exponent)
        if "e" in self.letters.shown or width(above) > min(self.room, _LONGEST_EXPONENT):
            return self.applied(r"\exp", [exponent])
        return Piece("e" + above, Level.POWER)

    def _extreme(self, term: Expr) -> Piece:
        parts = sorted(term.args, key=lambda x: (x.is_Number, tm.is_random(x), self.text(x)))
        is_max = isinstance(term, sympy.Max)
        if is_max and parts[1:] == [0]:
            return Piece(self.fenced(self.text(parts[0])) + "^{+}", Level.POWER)
        timely = all(x.is_Atom or isinstance(x, tm.RandomTime) for x in parts)
        if timely and any(place(x) == Place.TIME for x in parts):
            sign = r" \vee " if is_max else r" \wedge "
            text = sign.join(self.text(x, Level.ATOM) for x in parts)
            return Piece(f"({text})")
        return self.applied(r"\max" if is_max else r"\min", parts)

    def _cases(self, term: Expr) -> Piece:
        rows = []
        for value, condition in term.args:
            when = r"otherwise}" if condition is S.true else f"if }} {self.text(condition)}"
            rows.append(rf"{self.text(value)} & \text{{{when}")
        return Piece(r"{\begin{cases} " + r" \\ ".join(rows) + r" \end{cases}}", Level.OPEN)

    def _function(self, term: Any) -> Piece:
        x = term.args[0]
        match term:
            case tm.NormalCdf():
                return self.applied(self.standard(r"\Phi", r"\operatorname{normcdf}"), [x])
            case tm.NormalPdf():
                return self.applied(self.standard(r"\varphi", r"\operatorname{normpdf}"), [x])
            case tm.BivariateNormalCdf():
                first, second, rho = map(self.text, term.args)
                return Piece(r"\Phi_2" + self.fenced(f"{first}, {second}; {rho}"))
            case sympy.log() if isinstance(x, sympy.Symbol | tm.Evaluation | tm.Variable):
                return Piece(rf"\ln {self.text(x)}", Level.OPEN)
            case sympy.factorial():
                return Piece(self.text(x, Level.ATOM) + "!", Level.POWER)
            case sympy.binomial():
                return Piece(rf"\binom{{{self.text(x)}}}{{{self.text(term.args[1])}}}")
        if type(term) in _FENCES:
            return Piece(self.fenced(self.text(x), *_FENCES[type(term)]))
        if (name := _FUNCTIONS.get(type(term).__name__)) is not None:
            return self.applied(name, term.args)
        return Piece(_Fallback(self).doprint(term), Level.POWER)


class _Fallback(LatexPrinter):
    """sympy's own spelling of a node that the language has no word for, round our parts."""

    def __init__(self, parts: Algebra) -> None:
        super().__init__()
        self.parts = parts

    def _print(self, expr: Any, **options: Any) -> str:
        if self._print_level and isinstance(expr, Expr) and not expr.is_Number and not options:
            return self.parts.text(expr)
        return super()._print(expr, **options)


def _may_end(factor: Any, closing: str) -> bool:
    """Whether an open-ended factor may stand last, before this differential or before nothing."""
    return not closing or isinstance(factor, tm.Integral)


def _between(before: str, factor: Any, shown: str) -> str:
    like_an_argument = isinstance(factor, tm.Evaluation) and re.match(r"(\\[bB]igg?l)?\(", shown)
    if shown[0].isdigit() or like_an_argument:
        return r" \cdot "
    spaced = isinstance(factor, tm.Differential | tm.Expectation) or shown.startswith(r"\mathbf")
    spaced = spaced or (isinstance(factor, sympy.Min | sympy.Max) and shown[-1] + shown[0] == ")(")
    spaced = spaced or bool(_WORD.match(shown) or re.search(_WORD.pattern + "$", before))
    return GAP + ("\\," if spaced else "")


def _join_roots(above: list[Expr], below: list[Expr]) -> None:
    """Undo sympy's splitting of roots: sqrt(2) / (2 sqrt(pi)) is 1 / sqrt(2 pi)."""

    def roots(factors: list[Expr]) -> list[Expr]:
        return [x for x in factors if isinstance(x, Pow) and x.exp == S.Half]

    surd = next((x for x in roots(above) if x.base.is_Integer), None)
    if surd is None:
        return
    side = above
    if below[0] % surd.base == 0:
        above.remove(surd)
        below[0] //= surd.base
        below.append(surd)
        side = below
    partners = [x for x in roots(side) if x.base.is_Atom and x != surd]
    if partners:
        partner = min(partners, key=lambda x: (x.base != S.Pi, str(x)))
        side.remove(partner)
        side[side.index(surd)] = Pow(surd.base * partner.base, S.Half, evaluate=False)
