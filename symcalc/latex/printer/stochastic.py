"""Processes, integrals, indicators, expectations and the other terms of the language."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from typing import Any

import sympy
from sympy import Add, Expr, Mul, S

from symcalc import terms as tm
from symcalc.latex.printer.algebra import RELATION_SIGNS, Algebra
from symcalc.latex.printer.layout import Level, Piece, fence, finished
from symcalc.latex.printer.order import is_negative
from symcalc.latex.printer.spelling import (
    INDICES,
    POINTS,
    TIMES,
    in_font,
    script,
    spell,
    split_scripts,
)
from symcalc.latex.printer.width import width
from symcalc.terms.backward import GExpectation

_DOT = r"\cdot"
_NO_TIME = r"\relax"
_WIDEST_SUBSCRIPT = 200.0


class Formulas(Algebra):
    """Prints every term."""

    def _piece(self, term: Any) -> Piece:
        match term:
            case tm.Variable() | tm.RandomTime() | tm.Function() | tm.Abbreviation():
                return Piece(self.letters.of(term))
            case tm.LevyMeasure() | tm.Family():
                return Piece(self.letters.of(term))
            case tm.LevyIntegral():
                return self._over_sizes(term)
            case tm.Alias():
                name = self.letters.of(term.abbreviation)
                return self.applied(name, term.arguments) if term.arguments else Piece(name)
            case tm.Call():
                return self._call(term)
            case tm.Evaluation():
                return self._evaluation(term)
            case tm.Process():
                return self._process(term)
            case tm.Differential():
                text = self._differential(term.process(term.time))
                return Piece(text, Level.OPEN if text.startswith(r"d\ln") else Level.PRODUCT)
            case tm.Integral():
                return self._integral(term)
            case tm.Sum() | tm.JumpSum() | tm.JumpProduct():
                return self._big_operator(term)
            case tm.Extremum():
                return self._extremum(term)
            case tm.Limit():
                return self._limit(term)
            case tm.Derivative() | tm.Frozen():
                return self._at_point(term)
            case tm.Indicator():
                return self._indicator([term.event])
            case tm.Expectation():
                return self._expectation(term)
            case GExpectation():
                return self._g_expectation(term)
            case tm.Barrier():
                return self.applied(r"\operatorname{barrier}", term.args)
            case tm.Counterpart():
                return self.applied(r"\operatorname{before}", term.args)
            case tm.Relation():
                return Piece(self.relation(term.left, term.op, term.right), Level.SUM)
            case tm.Filtration():
                return self._filtration(term)
            case tm.Field():
                name = self.text(term.filtration, Level.ATOM)
                return Piece(_subscripted(name, self._time(term.time)))
            case tm.Measure():
                return Piece(in_font(term.name, "mathbb"))
            case tm.Record():
                return self._by_class_name(term)
        return super()._piece(term)

    def _by_class_name(self, term: Any) -> Piece:
        """A node with no sign of its own is an operator on its arguments."""
        name = rf"\operatorname{{{type(term).__name__.lower()}}}"
        if not isinstance(term, tm.Binder):
            groups = (x if isinstance(x, sympy.Tuple) else [x] for x in term.args)
            return self.applied(name, [x for group in groups for x in group])
        with self.binding(term, POINTS) as letter:
            inside = ", ".join(map(self.text, term.args[1 : 1 + term.scope]))
        parts = [rf"{letter} \mapsto {inside}", *map(self.text, term.outside)]
        return Piece(name + self.fenced(", ".join(parts)))

    @contextmanager
    def binding(self, binder: Any, letters: Sequence[str] | str) -> Iterator[str]:
        """Print a binder's variable as the first unused of these letters, or as the one mark."""
        letter = letters if isinstance(letters, str) else self.letters.unused(letters)
        with self._giving({binder.variable: letter}):
            yield letter

    def at_all_times(self, binder: Any) -> AbstractContextManager[str]:
        """Bind the time of a sentence. It is called t unless that would hide another t."""
        hides = tm.TIME in tm.free(binder) or "t" in self.letters.given.values()
        return self.binding(binder, TIMES if hides or self.letters.t_is_fixed else "t")

    def reserving(self, parameters: Sequence[Any]) -> AbstractContextManager[None]:
        """Keep bound variables off the letters of the parameters of a definition."""
        return self._giving({x: self.letters.of(x) for x in parameters})

    @contextmanager
    def _giving(self, letters: dict[Any, str]) -> Iterator[None]:
        given = self.letters.given
        self.letters.given = {**given, **letters}
        try:
            yield
        finally:
            self.letters.given = given

    def takes_power(self, base: Expr, exponent: Expr) -> bool:
        if isinstance(base, tm.Evaluation) and isinstance(base.process, tm.Named | tm.Defined):
            name = self.letters.of(base.process)
            return bool(exponent.is_Number) and "_" not in name and self.is_plain(name)
        if isinstance(base, tm.Variable | tm.RandomTime | tm.Alias | tm.Call):
            return self.is_plain(self.text(base).split("(")[0]) and not any(
                getattr(base, "orders", ())
            )
        return super().takes_power(base, exponent)

    def merged(self, factors: list[Expr]) -> list[Any]:
        """Indicators are written as one, of all their events."""
        marks = [x for x in factors if isinstance(x, tm.Indicator)]
        if len(marks) < 2:
            return factors
        joined = self._indicator([x.event for x in marks])
        return [joined if x == marks[0] else x for x in factors if x not in marks[1:]]

    def _indicator(self, events: Sequence[tm.Relation]) -> Piece:
        with self.setting(in_script=True):
            text = rf"\mathbf{{1}}_{{\{{{self.events(events)}\}}}}"
        if width(text) <= max(self.room, _WIDEST_SUBSCRIPT):
            return Piece(text)
        return Piece(r"\mathbf{1}" + self.fenced(self.events(events), r"\{", r"\}"))

    def events(self, events: Sequence[tm.Relation]) -> str:
        r"""Relations that all hold, in chains such as `t < \tau \le T` where they make one."""
        return ", ".join(map(self.chain, chains(events)))

    def chain(self, links: Sequence[tm.Relation]) -> str:
        rest = (f" {RELATION_SIGNS[link.op]} {self.text(link.right)}" for link in links)
        return self.text(links[0].left) + "".join(rest)

    def _expectation(self, term: Any) -> Piece:
        factors = Mul.make_args(term.body)
        if all(isinstance(x, tm.Indicator) for x in factors):
            name, left, right = self.text(term.measure), "(", ")"
            inside = self.events(sorted((x.event for x in factors), key=self.text))
        else:
            under = "" if term.measure == tm.P else f"_{{{self.text(term.measure)}}}"
            name, left, right = rf"\mathbb{{E}}{under}", "[", "]"
            with self.setting(averaged=True):
                inside = self.text(term.body)
        size = self.size(inside)
        if term.field != tm.NOTHING:
            inside += (f" {size}m| " if size else r" \mid ") + self.text(term.field)
        return Piece(name + fence(inside, left, right, size))

    def _g_expectation(self, term: GExpectation) -> Piece:
        name = rf"\mathcal{{E}}^{self._listed(term.driver, *term.motions)}"
        times = self._listed(term.start, term.horizon)
        return Piece(f"{name}_{times}{self.fenced(self.text(term.claim), '[', ']')}", Level.POWER)

    def _listed(self, *parts: Any) -> str:
        with self.setting(in_script=True):
            return f"{{{', '.join(map(self.alone, parts))}}}"

    def _filtration(self, term: Any) -> Piece:
        if term == tm.TRIVIAL:
            return Piece(r"\mathcal{O}")
        if term.name:
            return Piece(in_font(term.name, "mathcal"))
        return Piece(self.enlargement(term), Level.SUM)

    def enlargement(self, term: tm.Enlarged) -> str:
        """What an enlarged filtration is made of."""
        known = [self.applied(r"\sigma", [x]).text for x in term.variables]
        return r" \vee ".join([self.text(term.base), *map(self.text, term.times), *known])

    def _call(self, term: Any) -> Piece:
        name, orders = self.letters.of(term.function), list(map(int, term.orders))
        if len(orders) == 1 and 0 < orders[0] <= 2 and self.is_plain(name):
            name += "'" * orders[0]
        elif any(orders):
            pairs = zip(term.function.parameters, orders, strict=True)
            marks = (
                rf"\partial{script('_', spell(str(x)))}" + (script("^", str(n)) if n > 1 else "")
                for x, n in pairs
                if n
            )
            name = f"{''.join(marks)} {name}"
        return self.applied(name, term.arguments)

    def _time(self, time: Expr, left: bool = False) -> str:
        with self.setting(in_script=True):
            return f"{self.text(time, Level.POWER)}-" if left else self.alone(time)

    def _evaluation(self, term: Any) -> Piece:
        time = self._time(term.time, isinstance(term, tm.Left))
        if isinstance(term.process, tm.Path):
            return Piece(self._mapping(term.process) + script("_", time))
        if isinstance(term.process, tm.Member):
            family = self.letters.of(term.process.family)
            return self.applied(family + script("_", time), [term.process.point])
        if isinstance(term.process, tm.ConditionalDensity):
            return self._density(term.process, time)
        name = self.text(term.process)
        if time == _NO_TIME:
            return Piece(name)
        if not isinstance(term.process, tm.Named | tm.Defined):
            return Piece(name + script("_", time))
        value = name + script("_", time)
        if "_" in name or value in self.letters.shown:
            return Piece(f"{name}({time})")
        return Piece(value)

    def _density(self, law: tm.ConditionalDensity, time: str) -> Piece:
        name = rf"\operatorname{{p}}^{self._listed(law.variable, law.filtration)}"
        return self.applied(name + ("" if time == _NO_TIME else script("_", time)), [law.point])

    def _process(self, term: Any) -> Piece:
        match term:
            case tm.Named() | tm.Defined():
                return Piece(self.letters.of(term))
            case tm.Path():
                return self._path(term)
            case tm.Exponential():
                return Piece(r"\mathcal{E}" + self._bracketed(term.driver))
            case tm.LocalTime():
                return Piece(r"\operatorname{L}" + self._bracketed(*term.args))
            case tm.ConditionalDensity():
                return self._density(term, _NO_TIME)
            case tm.Projection():
                return Piece("{}" + self._marks(term) + self._bracketed(term.process))
            case tm.DualProjection():
                return Piece(self._bracketed(term.process) + self._marks(term))
        if not isinstance(term, tm.Bracket | tm.Covariation | tm.ContinuousCovariation):
            return self._by_class_name(term)
        inside = ", ".join(map(self.text, dict.fromkeys([term.first, term.second])))
        if not isinstance(term, tm.Bracket):
            mark = "^{c}" if isinstance(term, tm.ContinuousCovariation) else ""
            return Piece(self.fenced(inside, "[", "]") + mark)
        marked = (term.filtration, term.measure) != (tm.F, tm.P)
        return Piece(self.fenced(inside, r"\langle", r"\rangle") + self._marks(term) * marked)

    def _bracketed(self, process: tm.Process) -> str:
        """A mapping brings its own brackets."""
        text = self.text(process)
        is_mapping = isinstance(process, tm.Path) and text == self._mapping(process)
        return text if is_mapping else self.fenced(text)

    def _marks(self, term: Any) -> str:
        kind = [] if isinstance(term, tm.Bracket) else [term.kind[0]]
        measure = [] if term.measure == tm.P else [self.text(term.measure)]
        return "^{" + ", ".join([*kind, self.text(term.filtration, Level.ATOM), *measure]) + "}"

    def _path(self, term: Any) -> Piece:
        """A process by the names of its parts, with a dot for its time, or else as a mapping."""
        nested = {_DOT, _NO_TIME} & set(self.letters.given.values())
        uses = set(_uses(term.body, term.variable))
        if nested or "other" in uses or (not uses and not term.body.is_Atom):
            return Piece(self._mapping(term))
        with self.binding(term, _DOT if "limit" in uses else _NO_TIME):
            return self.piece(term.body)

    def _mapping(self, term: Any) -> str:
        with self.binding(term, TIMES) as time:
            return self.fenced(rf"{time} \mapsto {self.text(term.body)}")

    def _differential(self, value: Expr) -> str:
        d = self.standard("d", r"\mathrm{d}")
        whole = isinstance(value, sympy.Symbol) or (
            isinstance(value, tm.Value) and not isinstance(value.process, tm.Projection)
        )
        whole = whole or (isinstance(value, sympy.log) and isinstance(value.args[0], tm.Value))
        return d + (self.text(value) if whole else self.fenced(self.text(value)))

    def _integral(self, term: Any) -> Piece:
        limits = self.scripted("_", term.lower) + self.scripted("^", term.upper)
        spatial = term.is_lebesgue and (
            term.lower == S.NegativeInfinity or tm.contains(term.body, tm.NormalPdf)
        )
        with self.binding(term, POINTS if spatial else TIMES), self.setting(averaged=True):
            closing = self._differential(term.integrator)
            body = self._integrand(term.body, closing, not term.is_lebesgue)
        return Piece(rf"\int{limits} {body}", Level.OPEN)

    def _over_sizes(self, term: Any) -> Piece:
        if term.body == 1:
            return Piece(rf"{self.text(term.against)}(\mathbb{{R}})")
        with self.binding(term, ("y", "z", *POINTS)), self.setting(averaged=True):
            closing = f"{self.text(term.against)}({self._differential(term.variable)})"
            return Piece(rf"\int {self._integrand(term.body, closing, False)}", Level.OPEN)

    def _integrand(self, body: Expr, closing: str, is_stochastic: bool) -> str:
        if is_negative(body):
            return rf"{self.fenced(self.text(body))}\,{closing}"
        return self.product(Mul.make_args(body), closing, is_stochastic).text

    def _big_operator(self, term: Any) -> Piece:
        sign = r"\prod" if isinstance(term, tm.JumpProduct) else r"\sum"
        with self.setting(in_script=True):
            lower, upper = self.text(term.lower), self.text(term.upper)
        with self.binding(term, INDICES if isinstance(term, tm.Sum) else TIMES) as index:
            body = self.text(term.body, Level.OPEN)
        if isinstance(term, tm.Sum):
            return Piece(f"{sign}_{{{index}={lower}}}^{{{upper}}} {body}", Level.OPEN)
        return Piece(rf"{sign}_{{{lower} < {index} \le {upper}}} {body}", Level.OPEN)

    def _extremum(self, term: Any) -> Piece:
        sign = r"\sup" if term.way > 0 else r"\inf"
        with self.setting(in_script=True):
            lower, upper = self.text(term.lower), self.text(term.upper)
        with self.binding(term, TIMES) as time:
            body = self.text(term.body, Level.OPEN)
        return Piece(rf"{sign}_{{{lower} \le {time} \le {upper}}} {body}", Level.OPEN)

    def _limit(self, term: Any) -> Piece:
        side = "" if term.point.is_infinite else "-" if term.side == "below" else "+"
        with self.setting(in_script=True):
            point = self.text(term.point)
        with self.binding(term, POINTS) as letter:
            body = self.text(term.body, Level.OPEN)
        return Piece(rf"\lim_{{{letter} \to {point}{side}}} {body}", Level.OPEN)

    def _at_point(self, term: Any) -> Piece:
        d, is_derivative = self.standard("d", r"\mathrm{d}"), isinstance(term, tm.Derivative)
        with self.setting(in_script=True):
            point = self.text(term.point)
        own = is_derivative and term.point.is_Symbol and term.point not in tm.free(term.body)
        letters = self.text(term.point) if own else POINTS if is_derivative else TIMES
        with self.binding(term, letters) as letter:
            body = self.fenced(self.text(term.body)) if is_derivative else self.text(term.body)
        if is_derivative:
            body = rf"\frac{{{d}}}{{{d}{letter}}}{body}"
        if own:
            return Piece(body, Level.OPEN)
        if width(body) <= self.room:
            return Piece(rf"{{\left. {body} \right|_{{{letter} = {point}}}}}", Level.POWER)
        body = self.fenced(body)
        return Piece(self.fenced(rf"{body}{self.size(body)}|_{{{letter} = {point}}}"))

    def _sum(self, total: Expr) -> Piece:
        """A value less its own left limit is a jump."""
        if r"\Delta" in self.letters.heads:
            return super()._sum(total)
        for term in total.args:
            sign, value = term.as_coeff_Mul()
            named = isinstance(value, tm.Value) and isinstance(value.process, tm.Named | tm.Defined)
            if named and abs(sign) == 1 and (left := -sign * tm.Left(*value.args)) in total.args:
                jump = finished(rf"\Delta {self.text(value)}")
                rest = [x for x in total.args if x not in (term, left)]
                if sign == 1 and not rest:
                    return Piece(jump, Level.PRODUCT)
                return Piece(self.text(Add(*rest, sign * tm.Variable(jump))), Level.SUM)
        return super()._sum(total)


def chains(relations: Sequence[tm.Relation]) -> list[list[tm.Relation]]:
    """Relations in groups, in each of which one starts where the last ended and runs its way."""
    groups = [[relation] for relation in relations]
    for first in list(groups):
        while first in groups and (
            second := next((g for g in groups if g is not first and _joins(first[-1], g[0])), None)
        ):
            first += second
            groups.remove(second)
    return groups


def _joins(first: tm.Relation, second: tm.Relation) -> bool:
    same_way = first.op[0] == second.op[0] and first.op[0] in "<>"
    return same_way and first.right == second.left and not first.right.is_Number


def _subscripted(name: str, time: str) -> str:
    return (f"{{{name}}}" if name[-1] != ")" and split_scripts(name)[1] else name) + script(
        "_", time
    )


def _uses(node: Any, time: sympy.Symbol) -> Iterator[str]:
    """How a time occurs in a term: in a "value", as an upper "limit", or in "other" ways."""
    if time not in tm.free(node):
        return
    if isinstance(node, tm.Value) and node.time == time and time not in tm.free(node.process):
        yield "value"
    elif isinstance(node, tm.Integral) and node.upper == time:
        inside = any(time in tm.free(part) for part in (node.body, node.integrator, node.lower))
        yield "other" if inside else "limit"
    elif isinstance(node, Mul) and {Add, tm.Value} <= {type(x) for x in node.args}:
        yield "other"  # X (a + b) would look like X at the time a + b
    elif isinstance(node, Add | Mul | sympy.Pow | sympy.exp | sympy.log):
        for part in node.args:
            yield from _uses(part, time)
    else:
        yield "other"
