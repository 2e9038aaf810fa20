"""Local times, last zeros, conditional densities and roots: the named operators."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

from sympy import Expr

from symcalc import terms as tm
from symcalc.latex.reader.cursor import Cursor, Tokens, listed, pull, split
from symcalc.latex.reader.formulas import fields, optima, processes
from symcalc.latex.reader.scope import written_name
from symcalc.latex.reader.tokens import Token, Unreadable
from symcalc.terms.laplace import InverseLaplace
from symcalc.terms.roots import Root

if TYPE_CHECKING:
    from symcalc.latex.reader.formulas.parser import Parser


def _arguments(cursor: Cursor, form: str) -> list[Tokens]:
    group = cursor.take()
    items = listed(group.parts[0])
    if len(items) != form.count(",") + 1:
        raise Unreadable(group, f"write {form}")
    return items


def _local_time(p: Parser, head: Token, scripts: Tokens, cursor: Cursor) -> Expr:
    (written,) = _arguments(cursor, r"\operatorname{L}(X)_t")
    process = tm.LocalTime(processes.process(p, written, head))
    return processes.value(p, process, head, scripts + cursor.scripts(), cursor)


def _last_zero(p: Parser, head: Token, scripts: Tokens, cursor: Cursor) -> Expr:
    written, end = _arguments(cursor, "lastzero(X, T)")
    gap, until = processes.process(p, written, head), p.expression(end, head)
    last = tm.last_visit(lambda u: tm.equal(gap(u), 0), until)
    return p.raised(last, scripts + cursor.scripts())


def _density(p: Parser, head: Token, scripts: Tokens, cursor: Cursor) -> Expr:
    scripts = list(scripts)
    marks, points = listed(pull(scripts, "^") or []), listed(cursor.take().parts[0])
    if (len(marks), len(points)) != (2, 1):
        raise Unreadable(head, r"write \operatorname{p}^{\xi, \mathcal{F}}_t(x)")
    law = p.expression(marks[0], head), fields.filtration(p, marks[1], head)
    if tm.EquivalentLaw(*law) not in p.scope.model.hypotheses:
        raise Unreadable(head, f"declare '{law[0]}: equivalent law' first")
    x = tm.fresh()
    process = tm.ConditionalDensity(*law, x)
    value = processes.value(p, process, head, scripts + cursor.scripts(), cursor)
    return tm.substitute(value, {x: p.expression(points[0], head)})


def member(p: Parser, family: tm.Family, head: Token, scripts: Tokens, cursor: Cursor) -> Expr:
    """A family at the time in its subscript and the point in its brackets."""
    form = f"{family.name}_t(x)"
    if [each.text for each in scripts] != ["_"] or cursor.next() != "()":
        raise Unreadable(head, f"write {form}")
    (point,), x = _arguments(cursor, form), tm.fresh()
    value = processes.value(p, tm.Member(family, x), head, scripts + cursor.scripts(), cursor)
    return tm.substitute(value, {x: p.expression(point, head)})


def _of_function(
    kind: type, form: str, p: Parser, head: Token, scripts: Tokens, cursor: Cursor
) -> Expr:
    function, *ends = _arguments(cursor, form)
    (name, *body), x = split(function, [r"\mapsto"])[0], tm.fresh()
    if len(body) != 1:
        raise Unreadable(head, r"write the function as x \mapsto f(x)")
    with p.binding({written_name(name, head)[0]: x}):
        value = p.expression(body[0], head)
    node = kind(x, value, *(p.expression(end, head) for end in ends))
    return p.raised(node, scripts + cursor.scripts())


READERS = {
    "L": _local_time,
    "lastzero": _last_zero,
    "p": _density,
    "root": partial(_of_function, Root, r"root(x \mapsto f(x), a, b)"),
    "inverselaplace": partial(_of_function, InverseLaplace, r"inverselaplace(x \mapsto f(x), t)"),
    **optima.READERS,
}
