"""What follows `by`: the rules and steps from which a step is said to follow."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

from symcalc import terms as tm
from symcalc.latex.reader.claims import blamed_on
from symcalc.latex.reader.declarations import statements
from symcalc.latex.reader.declarations.arguments import Arguments
from symcalc.latex.reader.declarations.phrases import Phrase
from symcalc.latex.reader.formulas import lookup
from symcalc.latex.reader.paper import Argument, Hint, NamedRule, NamedStep
from symcalc.latex.reader.scope import Scope, written_name
from symcalc.latex.reader.tokens import Unreadable
from symcalc.model.model import Model

_REASON = re.compile(r"(?:\[([^\]]+)\]|([a-z_]+))\s*(?:\((.*)\))?")


def hint(scope: Scope, name: str | None, phrase: Phrase, models: Mapping[str, Model]) -> Hint:
    """`models` are those of the steps above, by name. A hint that cannot be read is no error."""
    try:
        with blamed_on(phrase.token):
            return Hint(name, tuple(_reason(scope, item, models) for item in phrase.items()))
    except Unreadable as fault:
        return Hint(name, fault=str(fault.unread))


def _reason(scope: Scope, phrase: Phrase, models: Mapping[str, Model]) -> NamedRule | NamedStep:
    found = _REASON.fullmatch(phrase.text)
    if found is None:
        raise phrase.fault(f"'{phrase.text}' is neither a rule nor a [label]")
    items = [] if found[3] is None else _afresh(phrase, *found.span(3)).split(",")
    items = [item for item in items if item]
    if found[2]:
        return NamedRule(found[2], tuple(_argument(scope, item) for item in items))
    label = found[1].strip()
    if found[3] is None:
        return NamedStep(label)
    if label not in models:
        raise phrase.fault(f"no step above is labelled '{label}'")
    theirs = Scope(models[label])
    return NamedStep(label, tuple(_image(Arguments(scope), theirs, item) for item in items))


def _afresh(phrase: Phrase, start: int, end: int) -> Phrase:
    """What a pair of brackets holds, as a phrase of its own."""
    column = phrase.token.column + start
    inner = replace(phrase.comment, note=phrase.text[start:end], column=column)
    return Phrase.of(phrase.document, inner)


def _image(p: Arguments, theirs: Scope, phrase: Phrase) -> tuple[Any, Any]:
    """`name = term`, where the name is one of the other step and tells the kind of the term."""
    written, *term = phrase.split("=", 1)
    if not term:
        raise phrase.fault(f"write '{phrase.text}' as name = term")
    name = written_name(written.tokens(), written.token)[0]
    spaces = {**theirs.measures, **theirs.filtrations}
    old = theirs.quantities.get(name, spaces.get(name.fontless))
    readers: dict[Any, Callable[[Phrase], Any]] = {
        tm.Filtration: p.filtration,
        tm.Measure: p.measure,
        tm.Process: p.process,
    }
    if old is None:
        raise written.fault(f"that step has nothing called {written.text}")
    if not isinstance(old, tm.Function):
        read = next((x for kind, x in readers.items() if isinstance(old, kind)), p.value)
        return old, read(term[0])
    new = lookup.whole(p, term[0].tokens())
    if isinstance(new, tm.Function | tm.Abbreviation):
        if len(new.parameters) == len(old.parameters):
            return old, new
    if len(old.parameters) > 1:
        raise term[0].fault(f"name a function with the arguments of {written.text}")
    return old, p.process(term[0])


def _argument(scope: Scope, phrase: Phrase) -> Argument:
    """The rule knows which kind it takes, so all readings are kept."""
    inner = _afresh(phrase, 1, len(phrase.text) - 1)
    readers: list[Callable[[Arguments], Any]] = [
        lambda p: p.value(phrase),
        lambda p: p.process(phrase),
        lambda p: p.field(phrase),
        lambda p: p.filtration(phrase),
        lambda p: p.measure(phrase),
    ]
    if re.fullmatch(r"\[[^\]]+\]", phrase.text):
        return Argument(phrase.text, (NamedStep(inner.text),))
    if re.fullmatch(r"\{.*\}", phrase.text):
        readers.append(lambda p: statements.statements(p, inner)[0])
    readings, members = [], None
    if re.fullmatch(r"\(.*\)", phrase.text):
        with suppress(Unreadable):
            members = tuple(_argument(scope, item) for item in inner.split(",") if item)
    for read in readers:
        with suppress(Unreadable), blamed_on(phrase.token):
            readings.append(read(Arguments(scope)))
    return Argument(phrase.text, tuple(readings), members)
