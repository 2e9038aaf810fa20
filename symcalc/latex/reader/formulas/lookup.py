"""Find the declared name that a letter and its scripts spell."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from itertools import pairwise, product
from typing import TYPE_CHECKING, Any

from symcalc.latex.reader import vocabulary as v
from symcalc.latex.reader.cursor import Cursor, Tokens, split, texts, walk
from symcalc.latex.reader.scope import Name, spelling
from symcalc.latex.reader.tokens import Token, Unreadable
from symcalc.terms import Process

if TYPE_CHECKING:
    from symcalc.latex.reader.formulas.parser import Parser

Found = tuple[Any, Tokens]


def letter(p: Parser, cursor: Cursor) -> Token:
    """Take one letter, or a run of them that spells a declared word."""
    head = cursor.take()
    size = 0
    if p.scope.words and head.text.isalpha():
        word = head.text
        for k in range(max(map(len, p.scope.words)) - 1):
            if len(cursor.next(k)) != 1 or cursor.tokens[cursor.at + k].spaced:
                break
            word += cursor.next(k)
            size = len(word) if word in p.scope.words else size
    if not size:
        return head
    cursor.at += size - 1
    return head.as_(rf"\mathrm{{{word[:size]}}}")


def quantity(p: Parser, head: Token, scripts: Tokens) -> Found | None:
    """The meaning of the longest name, and the scripts that are left over."""
    if not scripts:
        meaning = p.meaning(Name(head.text))
        return None if meaning is None else (meaning, [])
    if p.bound and isinstance(process := p.meaning(Name(head.text)), Process):
        below = next((each.parts[0] for each in scripts if each.text == "_"), [])
        if len(below) == 1 and getattr(p.bound.get(Name(below[0].text)), "is_Symbol", False):
            others = [each for each in scripts if each.text != "_"]
            meaning, rest = _longest(p, head.text, others, p.meaning) or (process, others)
            return meaning, [each for each in scripts if each in rest or each.text == "_"]
    return _longest(p, head.text, scripts, p.meaning)


def filtration(p: Parser, head: Token, scripts: Tokens) -> Found | None:
    if head.text == v.without_font(head.text) and (head.text == "O" or quantity(p, head, scripts)):
        return None
    return _longest(p, v.without_font(head.text), scripts, p.scope.filtrations.get)


def measure(p: Parser, head: Token, scripts: Tokens) -> Found | None:
    return _longest(p, v.without_font(head.text), scripts, p.scope.measures.get)


def whole(p: Parser, tokens: Tokens, find: Callable[..., Found | None] = quantity) -> Any:
    """The meaning of tokens that are exactly one name, or None."""
    if not tokens or not v.is_letter(tokens[0].text):
        return None
    cursor = Cursor(tokens, tokens[0])
    head, scripts = letter(p, cursor), cursor.scripts()
    found = None if cursor.next() else find(p, head, scripts)
    return found[0] if found and not found[1] else None


def _longest(p: Parser, base: str, scripts: Tokens, get: Callable[[Name], Any]) -> Found | None:
    below = next((each for each in scripts if each.text == "_"), None)
    above = next((each for each in scripts if each.text == "^"), None)
    primes = [each for each in scripts if each.text == "'"]
    choices = product(
        _readings(p, below, divisible=True), _readings(p, above), range(len(primes), -1, -1)
    )
    for (sub, after), (sup, _), count in choices:
        if (meaning := get(Name(base, sub, sup, count))) is None:
            continue
        if after and not callable(meaning):
            continue
        used = [below if sub else None, above if sup else None, *primes[:count]]
        return meaning, after + [each for each in scripts if each not in used]
    return None


def _readings(
    p: Parser, script: Token | None, *, divisible: bool = False
) -> Iterator[tuple[str, Tokens]]:
    """What a script may add to a name: all of it, all but a time after a comma, or nothing."""
    if script is not None:
        content = script.parts[0]
        yield from ((text, []) for text in _spellings(p, content))
        commas = [k for k, token in enumerate(content) if token.text == ","]
        if divisible and commas:
            time = script.as_("_", content[commas[-1] + 1 :])
            yield from ((text, [time]) for text in _spellings(p, content[: commas[-1]]))
    yield "", []


def _spellings(p: Parser, content: Tokens) -> list[str]:
    """Under a sum, an index stands for its value. One without a value is part of no name."""
    used = p.indices and p.indices.intersection(texts(walk(content)))
    if not used:
        return [spelling(content)]
    if not all(p.bound[Name(index)].is_Integer for index in used):
        return []
    items = []
    for item in split(content, ",")[0]:
        if {"+", "-"} & set(texts(item[:-1])):
            try:
                with p.trial():
                    item = [item[0].as_(str(p.expression(item, item[0])))]
            except Unreadable:
                return []
        items.append(_numbered(p, item))
    joined = ",".join(map(spelling, items))
    apart = ",".join(spelling([token]) for item in items for token in item)
    crowded = any(len(a.text + b.text) > 2 for item in items for a, b in pairwise(item))
    return [apart, joined] if crowded else [joined, apart]


def _numbered(p: Parser, tokens: Tokens) -> Tokens:
    return [
        token.as_(str(p.bound[Name(token.text)]))
        if token.text in p.indices
        else token.as_(token.text, *(_numbered(p, part) for part in token.parts))
        for token in tokens
    ]
