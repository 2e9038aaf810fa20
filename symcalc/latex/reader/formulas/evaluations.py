"""A formula evaluated at a point, or between two: `|_{u = a}` and `[...]_a^b`."""

from __future__ import annotations

from typing import TYPE_CHECKING

from sympy import Expr, S, Symbol

from symcalc import terms as tm
from symcalc.latex.reader.cursor import Tokens, pull, shown, split, texts
from symcalc.latex.reader.formulas import derivatives, fields, lookup
from symcalc.latex.reader.formulas.context import DIFFERENTIALS
from symcalc.latex.reader.scope import Name, written_name
from symcalc.latex.reader.suggestions import Undeclared
from symcalc.latex.reader.tokens import Token, Unreadable

if TYPE_CHECKING:
    from symcalc.latex.reader.formulas.parser import Parser


def is_bracketed(p: Parser, group: Token, scripts: Tokens) -> bool:
    """Whether square brackets with scripts evaluate their contents, and are no covariation."""
    if group.text != "[]" or "," in texts(group.parts[0]):
        return False
    if any(each.text == "_" and "=" in texts(each.parts[0]) for each in scripts):
        return True
    is_name = lookup.whole(p, group.parts[0]) is not None
    return sorted(texts(scripts)) == ["^", "_"] and not is_name and "^{c}" not in shown(scripts)


def evaluated(p: Parser, group: Token, scripts: Tokens) -> Expr:
    below, above = pull(scripts, "_"), pull(scripts, "^")
    if below is None or scripts:
        raise Unreadable(group, "an evaluation needs its point as a subscript")
    if above is None and (density := _density(p, group, below)) is not None:
        return density
    ends = [split(end, "=")[0] for end in (below, above) if end is not None]
    names = {written_name(end[0], group)[0] for end in ends if len(end) == 2}
    if len(names) > 1 or any(len(end) > 2 for end in ends):
        raise Unreadable(group, "an evaluation sets one variable")
    name = names.pop() if names else _unbound(p, group)
    declared = p.meaning(name)
    u = declared if isinstance(declared, Symbol) else tm.fresh()
    points = [p.expression(end[-1], group) for end in ends]
    if declared is not None and declared != u and not _mentions(group, name):
        raise Unreadable(group, f"{shown(ends[0][0])} is no variable of this formula")
    first = len(p.denominators)
    is_derivative = texts(group.parts[0][:1]) == [r"\frac"] and derivatives.is_derivative(
        p, group.parts[0][0]
    )
    # A derivative keeps its formula whole, so no root or logarithm in it is lost.
    with p.setting(bound={**p.bound, name: u}), p.domains_at(u, [] if is_derivative else points):
        body = p.inside(group)
    conditions = p.denominators[first:]
    p.denominators[first:] = [tm.substitute(d, {u: point}) for d in conditions for point in points]
    if any(point in (S.Infinity, S.NegativeInfinity) for point in points):
        p.denominators[first:] = [d for d in p.denominators[first:] if not d.has(S.Infinity)]
    values = [tm.substitute(body, {u: point}) for point in points]
    if any(value.has(S.Infinity, S.NegativeInfinity) > body.has(S.Infinity) for value in values):
        raise Unreadable(group, "a limit at infinity is not read")
    return values[0] if above is None else values[1] - values[0]


def _mentions(group: Token, name: Name) -> bool:
    return name.base in shown(group.parts[0])


def _unbound(p: Parser, group: Token) -> Name:
    try:
        with p.trial():
            p.inside(group)
    except Undeclared as fault:
        if fault.kind not in ("constant", "time"):
            raise
        return fault.name
    raise Unreadable(group, "name the variable of this evaluation, as in _{u=0}")


def _density(p: Parser, group: Token, below: Tokens) -> Expr | None:
    """dQ/dP on a sigma-field."""
    if texts(group.parts[0]) != [r"\frac"]:
        return None
    sides = group.parts[0][0].parts
    if not all(side and side[0].text in DIFFERENTIALS for side in sides):
        return None
    pair = [lookup.whole(p, side[1:], lookup.measure) for side in sides]
    if None in pair or not fields.at_field(p, below):
        return None
    field = fields.field(p, below, group)
    for law in p.scope.model.stated(tm.Density):
        if law.filtration == field.filtration and field.time != S.Infinity:
            if [law.measure, law.base] == pair:
                return law.process(field.time)
            if [law.base, law.measure] == pair:
                return 1 / law.process(field.time)
    raise Unreadable(group, "no such density has been declared")
