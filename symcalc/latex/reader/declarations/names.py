"""The declarations that bring in a name: constants, times, processes, filtrations, measures."""

from __future__ import annotations

from itertools import pairwise
from typing import Any

from sympy import Symbol

from symcalc import terms as tm
from symcalc.latex.reader import vocabulary as v
from symcalc.latex.reader.cursor import Tokens, listed, shown, split, texts
from symcalc.latex.reader.declarations import statements
from symcalc.latex.reader.declarations.arguments import Arguments
from symcalc.latex.reader.declarations.observations import observed
from symcalc.latex.reader.declarations.phrases import Phrase
from symcalc.latex.reader.formulas import fields, lookup
from symcalc.latex.reader.scope import written_name
from symcalc.latex.reader.tokens import Token, Unreadable
from symcalc.model.model import Model


def new_name(p: Arguments, tokens: Tokens, owner: Token) -> str:
    if not tokens:
        raise Unreadable(owner, "a name is missing")
    name, latex = written_name(tokens, owner)
    if name in p.scope.quantities:
        hint = ": t is always there, as a time" if latex == "t" else ""
        raise Unreadable(tokens[0], f"{latex} is declared twice{hint}")
    return latex


def constant(p: Arguments, phrase: Phrase) -> None:
    names, items = _listed(p, phrase)
    for item in items:
        if statements.words(item) not in (known := {*statements.SIGNS, "integer", "real"}):
            raise statements.unknown(item, "a property of a constant", known)
    for name in names:
        _describe(p, p.scope.model.constant(name), items)


def time(p: Arguments, phrase: Phrase) -> None:
    chains, said = phrase.at_colon()
    model = p.scope.model
    found = [split(item, v.RELATIONS) for item in listed(chains.tokens())]
    if any(not before[1] and after[1] for before, after in pairwise(found)):
        raise phrase.fault("give each chain of times in full, or a line of its own")
    for pieces, signs in found:
        members = [_time(p, piece, phrase.token) for piece in pieces]
        for (left, right), sign in zip(pairwise(members), signs, strict=True):
            model.assume(tm.Relation(left, v.RELATIONS[sign.text], right))
        for member in members:
            _describe(p, member, said.items() if said and isinstance(member, Symbol) else [])


def function(p: Arguments, phrase: Phrase) -> None:
    heads, said = phrase.at_colon()
    items = said.items() if said else []
    for item in items:
        if statements.words(item) not in (known := {"positive", "nonnegative", "smooth"}):
            raise statements.unknown(item, "a property of a function", known)
    signs = {statements.words(item): True for item in items if statements.words(item) != "smooth"}
    for tokens in listed(heads.tokens()):
        if texts(tokens[-1:]) != ["()"]:
            raise phrase.fault(
                f"give the arguments of the function, as in {shown(tokens) or 'f'}(t)"
            )
        name = new_name(p, tokens[:-1], phrase.token)
        p.scope.model.function(name, parameter_names(tokens[-1]), **signs)


def parameter_names(group: Token) -> list[str]:
    names = [written_name(item, group)[1] for item in listed(group.parts[0])]
    if len(set(names)) < len(names):
        raise Unreadable(group, "two arguments have the same name")
    return names


def brownian(p: Arguments, phrase: Phrase) -> None:
    phrase, ends = phrase.endings("in")
    heads, said = phrase.at_colon()
    names = _listed(p, heads, timed=True)[0]
    tied = None if said is None else said.after("correlations?")
    if said is not None and tied is None and statements.words(said) != "independent":
        raise said.fault(r"write 'correlation \rho' here")
    p.scope.model.brownians(names, p.correlations(tied, len(names)))
    move(p.scope.model, tm.Brownian, p.filtration(ends.get("in")))


def poisson(p: Arguments, phrase: Phrase) -> None:
    phrase, ends = phrase.endings("in")
    heads, said = phrase.at_colon()
    rate = said.after("intensity|rate") if said else None
    if not rate:
        raise phrase.fault(r"write 'poisson N: intensity \lambda'")
    for name in _listed(p, heads, timed=True)[0]:
        p.scope.model.poisson(name, p.process(rate))
        move(p.scope.model, tm.Poisson, p.filtration(ends.get("in")))


def process(p: Arguments, phrase: Phrase) -> None:
    phrase, ends = phrase.endings("in", "under", "before")
    names, items = _listed(p, phrase, timed=True)
    others = [item for item in items if statements.words(item) != "not necessarily cadlag"]
    model, filtration = p.scope.model, p.filtration(ends.get("in"))
    for name in names:
        made = model.process(name, filtration=filtration, cadlag=len(others) == len(items))
        model.assume(*statements.of_process(p, made, others, ends))


def family(p: Arguments, phrase: Phrase) -> None:
    phrase, ends = phrase.endings("in")
    names, items = _listed(p, phrase)
    if items:
        raise items[0].fault("a family takes no properties: state them with 'assume'")
    for name in names:
        p.scope.model.family(name, filtration=p.filtration(ends.get("in")))


def variable(p: Arguments, phrase: Phrase) -> None:
    names, items = _listed(p, phrase)
    is_bounded = "bounded" in map(statements.words, items)
    for name in names:
        _describe(p, p.scope.model.variable(name, bounded=is_bounded), items)


def random_time(p: Arguments, phrase: Phrase) -> None:
    phrase, ends = phrase.endings("in")
    heads, said = phrase.at_colon()
    model, filtration = p.scope.model, p.filtration(ends.get("in"))
    if surplus := (said.after(r"ruin\s+of") if said and not ends else None):
        for name in _listed(p, heads)[0]:
            model.ruin_time(p.process(surplus), name)
        return
    rate = said.after("cox") if said else None
    stops = said is not None and statements.words(said) == "stopping time"
    reached = said.after("first") if said and not ends else None
    last = said.after("last") if said else None
    if not rate and not stops and not reached and not last and (said is not None or ends):
        raise phrase.fault(
            r"a random time may be 'cox \lambda' or 'stopping time' or 'first V_t \le K'"
        )
    for name in _listed(p, heads)[0]:
        if rate:
            law = statements.cox(p, rate)
            seen = filtration if ends else _with_earlier_defaults(model, *law.values())
            model.cox_time(name=name, filtration=seen, **law)
        elif reached:
            model.hitting_time(statements.condition(p, reached), name)
        elif last:
            equation, until = statements.last_condition(p, last)
            model.last_time(equation, name, until=until)
        elif stops:
            model.assume(tm.StoppingTime(model.random_time(name), filtration))
        else:
            model.random_time(name)


def _with_earlier_defaults(model: Model, rate: Any) -> tm.Filtration:
    """F with the Cox times that an intensity may watch. A new barrier is independent of them."""
    parts = set(tm.subterms(tm.unfold(rate)))
    for has in model.stated(tm.Has):
        if has.process in parts and has.property == "adapted":
            parts.update(getattr(has.filtration, "times", ()))
    earlier = model.stated(tm.Cox)
    for cox in reversed(earlier):
        if cox.time in parts:
            parts.update(getattr(cox.filtration, "times", ()))
    times = [cox.time for cox in earlier if cox.time in parts]
    return tm.Enlarged("", tm.F, times) if times else tm.F


def filtration(p: Arguments, phrase: Phrase) -> None:
    model, owner = p.scope.model, phrase.token
    pieces, signs = split(phrase.tokens(), ("=", v.DEFINES, r"\supset"))
    if len(signs) != 1:
        raise phrase.fault(
            r"write '\mathcal{G} = \mathcal{F} \vee \tau' or '\mathcal{G} \supset ...'"
        )
    if signs[0].text != r"\supset" and (seen := observed(p, pieces[1])):
        for tokens in listed(pieces[0]):
            model.observation(_lettered(tokens, p.scope.filtrations, owner), *seen)
        return
    given = fields.joined(p, pieces[1], signs[0])
    for tokens in listed(pieces[0]):
        name = _lettered(tokens, p.scope.filtrations, owner)
        if signs[0].text == r"\supset":
            model.filtration(name, containing=given)
        else:
            model.enlargement(name, base=given)


def measure(p: Arguments, phrase: Phrase) -> None:
    phrase, ends = phrase.endings("in", "relative to")
    head, said = phrase.at_colon()
    density = said.after("density") if said else None
    if not density:
        raise phrase.fault(r"write 'measure \mathbb{Q}: density L'")
    p.scope.model.measure(
        _lettered(head.tokens(), p.scope.measures, head.token),
        p.process(density),
        filtration=p.filtration(ends.get("in")),
        base=p.measure(ends.get("relative to")),
    )


def _listed(p: Arguments, phrase: Phrase, *, timed: bool = False) -> tuple[list[str], list[Phrase]]:
    """The new names before the colon and the items after it. A process may show its time."""
    heads, said = phrase.at_colon()
    names = []
    for tokens in listed(heads.tokens()):
        if timed:
            tokens = [each for each in tokens if shown([each], tight=True) not in ("_{t}", "(t)")]
        names.append(new_name(p, tokens, phrase.token))
    return names, said.items() if said else []


def _describe(p: Arguments, value: Any, items: list[Phrase]) -> None:
    for item in items:
        p.scope.model.assume(*statements.of_value(p, value, item))


def _time(p: Arguments, tokens: Tokens, owner: Token) -> Any:
    """A new time, a constant that turns out to be one, or any other bound in the chain."""
    model, meaning = p.scope.model, lookup.whole(p, tokens)
    is_name = bool(tokens) and v.is_letter(tokens[0].text) and {*texts(tokens[1:])} <= v.SCRIPTS
    if meaning is None and is_name:
        meaning = model.time(new_name(p, tokens, owner))
        p.scope.refresh()
    elif isinstance(meaning, Symbol) and meaning not in model.time_symbols:
        model.time_symbols += (meaning,)
        model.assume(tm.Relation(0, "<=", meaning))
    with p.setting(now=None):
        value = p.expression(tokens, owner)
    if tm.is_random(value):
        raise Unreadable(tokens[0], f"{shown(tokens)} is declared already, and is random")
    return value


def _lettered(tokens: Tokens, table: dict[Any, Any], owner: Token) -> str:
    """The name of a filtration or a measure. One letter is kept without its font."""
    tokens = [each for each in tokens if shown([each], tight=True) != "_{t}"]
    name, latex = written_name(tokens, owner)
    if table.get(name.fontless, tm.TRIVIAL) != tm.TRIVIAL:
        raise Unreadable(tokens[0], f"{latex} is declared twice")
    return name.fontless.base if len(tokens) == len(name.fontless.base) == 1 else latex


def move(model: Model, kind: type, filtration: tm.Filtration) -> None:
    """Let the driver that was declared last be one of another filtration."""
    if filtration != tm.F:
        last: Any = model.stated(kind)[-1]
        moved = kind(*last.args[:-1], filtration)
        model.hypotheses = tuple(moved if each is last else each for each in model.hypotheses)
