"""`define`: names for expressions, functions and processes, and equations for processes."""

from __future__ import annotations

from typing import Any

from sympy import Add, Expr, Mul

from symcalc import terms as tm
from symcalc.latex.reader import vocabulary as v
from symcalc.latex.reader.claims import differential_time, real_valued
from symcalc.latex.reader.cursor import Tokens, listed, shown, split, texts, walk
from symcalc.latex.reader.declarations.arguments import Arguments
from symcalc.latex.reader.declarations.names import new_name, parameter_names
from symcalc.latex.reader.declarations.phrases import Phrase
from symcalc.latex.reader.nodes import nodes
from symcalc.latex.reader.scope import Name, name_of, written_name
from symcalc.latex.reader.suggestions import Undeclared
from symcalc.latex.reader.tokens import Token, Unreadable

Equation = tuple[Tokens, Token, Tokens]
_LAWS = (tm.Dynamics, tm.Brownian, tm.Poisson, tm.Levy)


def define(p: Arguments, phrase: Phrase) -> None:
    phrase, ends = phrase.endings("in")
    filtration = p.filtration(ends["in"]) if ends else None
    equations = []
    for item in listed([token for token in phrase.tokens() if token.text != v.GAP]):
        pieces, signs = split(item, ("=", v.DEFINES))
        if len(signs) != 1 or not pieces[0]:
            raise Unreadable((item or [phrase.token])[0], "write 'define NAME = EXPRESSION'")
        equations.append((pieces[0], signs[0], pieces[1]))
    unknowns = [_differentiated(p, left) for left, _, _ in equations]
    for name in filter(None, unknowns):
        _enter(p, name, phrase.token)
    for equation, unknown in zip(equations, unknowns, strict=True):
        own = Arguments(p.scope)
        if unknown is not None:
            _differential_equation(own, equation, filtration)
        else:
            _name(own, equation, filtration)
        p.scope.refresh()


def _differentiated(p: Arguments, left: Tokens) -> Tokens | None:
    """The name X, if the left side is dX_t, perhaps over a denominator."""
    tokens = left[0].parts[0] if left[0].text == r"\frac" else split(left, "/")[0][0]
    if len(tokens) < 2 or not p.is_differential(tokens, 0) or not v.is_letter(tokens[1].text):
        return None
    return _without_time(tokens[1:], {"t"})[0]


def _without_time(tokens: Tokens, times: set[str]) -> tuple[Tokens, Token | None]:
    """A name without the time at which it is written, and that time."""
    for k, token in reversed(list(enumerate(tokens))):
        items = listed(token.parts[0]) if token.text in ("_", "()") else []
        if items and len(items[-1]) == 1 and items[-1][0].text in times:
            index = token.parts[0][:-2]
            if token.text == "_" or not index:
                kept = [token.as_("_", index)] if index else []
                return [*tokens[:k], *kept, *tokens[k + 1 :]], items[-1][0]
    return tokens, None


def _enter(p: Arguments, tokens: Tokens, owner: Token) -> tm.Named:
    """Name the unknown of an equation. It may be a declared process that has no law yet."""
    model = p.scope.model
    known = p.meaning(written_name(tokens, owner)[0])
    if isinstance(known, tm.Named):
        laws = (each for each in model.hypotheses if isinstance(each, _LAWS))
        if not any(known == law.args[0] or known in law.args[0].args for law in laws):
            return known
    name = new_name(p, tokens, owner)
    model.names[name] = tm.Named(name)
    p.scope.refresh()
    return model.names[name]


def _differential_equation(p: Arguments, equation: Equation, filtration: Any) -> None:
    left, sign, right = equation
    own, form = (real_valued(p.expression(side, sign), sign) for side in (left, right))
    if differential_time(tm.equal(own, form), sign) != tm.TIME or p.bare_functions:
        raise Unreadable(sign, "write the equation in the time t, with all arguments")
    steps = [each for each in Mul.make_args(own) if isinstance(each, tm.Differential)]
    if len(steps) != 1 or not isinstance(steps[0].process, tm.Named):
        raise Unreadable(left[0], "the left side must be the differential of a new process")
    increment = tm.integrated(form * (steps[0] / own), tm.TIME)
    _solve(p, steps[0].process, tm.Path(tm.TIME, increment), filtration)


def _solve(p: Arguments, process: tm.Named, increment: tm.Process, filtration: Any) -> None:
    p.scope.model.assume(tm.Dynamics(process, increment, filtration or tm.F))


def _name(p: Arguments, equation: Equation, filtration: Any) -> None:
    left, sign, right = equation
    model = p.scope.model
    letters = {text for text in texts(walk(right)) if p.meaning(Name(text)) is None}
    head, time = _without_time(left, {"t", *(letters & set("suv"))})
    if time is None and texts(left[-1:]) == ["()"]:
        head, names = left[:-1], parameter_names(left[-1])
    else:
        names = [] if time is None else [time.text]
    name = new_name(p, head, sign)
    parameters = [tm.real(each) for each in names]
    bound = {name_of(each): x for each, x in zip(names, parameters, strict=True)}
    try:
        with p.setting(bound=bound, now=tm.TIME if time is None else parameters[0]):
            body = real_valued(p.expression(right, sign), sign)
    except Undeclared as fault:
        if fault.name.base != head[0].text or time is None or time.text != "t":
            raise
        _integral_equation(Arguments(p.scope), head, equation, filtration)
        return
    if tm.contains(body, tm.Differential) or filtration is not None:
        raise Unreadable(sign, "only an equation for dX_t has differentials or a filtration")
    is_process = time is not None and (texts(left[-1:]) != ["()"] or tm.is_random(body))
    if p.bare is not None and not is_process:
        if names:
            raise Unreadable(p.bare, f"{shown([p.bare])} needs its time here")
        is_process, parameters = True, [tm.TIME]
    if is_process:
        made = model.define(name, tm.Path(parameters[0], body))
    else:
        made = model.define(name, body, parameters)
    if cancelled := _cancelled(p, body):
        p.scope.cancelled[made] = tuple(parameters), cancelled


def _cancelled(p: Arguments, body: Expr) -> tuple[Expr, ...]:
    """The conditions of a definition that its value no longer shows."""
    conditions = p.nonzero(body)
    if not conditions:
        return ()
    divisors = {x.base for x in nodes(body) if x.is_Pow and x.exp.could_extract_minus_sign()}
    return tuple(
        each for each in conditions if not each.is_nonzero and each.as_base_exp()[0] not in divisors
    )


def _integral_equation(p: Arguments, head: Tokens, equation: Equation, filtration: Any) -> None:
    """X_t = x + integrals from 0 to t, in which X itself may occur."""
    _, sign, right = equation
    process = _enter(p, head, sign)
    terms = Add.make_args(real_valued(p.expression(right, sign), sign))
    start = Add(*(each for each in terms if tm.TIME not in tm.free(each)))
    increment = Add(*(_from_zero(p, each, head[0]) for each in terms if tm.TIME in tm.free(each)))
    if start != process(0):
        if tm.is_random(start):
            raise Unreadable(sign, "the solution of an equation must start from a constant")
        p.scope.model.assume(tm.equal(process(0), start))
    _solve(p, process, tm.Path(tm.TIME, increment), filtration)


def _from_zero(p: Arguments, term: Expr, name: Token) -> Expr:
    """One term of an integral equation, as a single integral over (0, t]."""
    outside = Mul(*(each for each in Mul.make_args(term) if tm.TIME not in tm.free(each)))
    inside = term / outside
    drivers = (x for law in p.scope.model.stated(tm.Brownian) for x in law.processes)
    if not tm.is_random(outside):
        if inside in (tm.TIME, *(driver(tm.TIME) for driver in drivers)):
            return tm.integrated(outside * tm.d(inside), tm.TIME)
        if isinstance(inside, tm.Integral) and inside.outside == (0, tm.TIME):
            u, body, integrator = inside.open()
            if tm.TIME not in tm.free(body) | tm.free(integrator):
                return tm.Integral(u, outside * body, integrator, 0, tm.TIME)
    reason = f"{name.text} is defined by itself, and not as a constant plus integrals from 0 to t"
    raise Unreadable(name, reason, f"constant {name.text}_0")
