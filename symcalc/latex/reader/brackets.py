"""Pair the brackets of a formula, so that each pair is one token that holds its contents."""

from __future__ import annotations

from symcalc.latex.reader import limits
from symcalc.latex.reader import vocabulary as v
from symcalc.latex.reader.tokens import Token, Unreadable
from symcalc.latex.reader.vocabulary import EMPTY, EVALUATE, GAP, ROW

_KINDS = {pair: kind for kind, pair in v.BRACKETS.items()} | {
    (r"\left.", r"\right|"): EVALUATE,
    (r"\{", r"\right."): "cases",
}
_OPENERS = {opener for opener, _ in _KINDS}
_CLOSERS = {closer for _, closer in _KINDS}
_BEFORE_TERM = {"+", "-", ",", r"\mid", "&", ROW, v.DEFINES, *v.RELATIONS}


def bracketed(tokens: list[Token], depth: int = 0) -> list[Token]:
    """The tree of tokens whose brackets still stand alone."""
    levels: list[list[Token]] = [[]]
    openers: list[Token] = []
    tokens = _resolved(tokens)
    for k, token in enumerate(tokens):
        text, level = token.text, levels[-1]
        after = tokens[k + 1].text if k + 1 < len(tokens) else ""
        if text == "]" and (level[-1].text == r"\in" if level else not openers):
            text = "("
        elif text == "[" and openers and after in ("", r"\}", ",", "."):
            text = ")"
        elif text == r"\rvert" and not (openers and openers[-1].text == r"\lvert"):
            text = "|"
        if token.parts:
            inner = [bracketed(part, depth + len(levels)) for part in token.parts]
            token.parts = tuple(inner if text in ("cases", "matrix") else map(_unbroken, inner))
        if text in _OPENERS:
            if depth + len(levels) > limits.NESTING:
                raise Unreadable(token, f"nested more than {limits.NESTING} deep")
            openers.append(token.as_(text))
            levels.append([])
        elif text in _CLOSERS:
            if not openers:
                raise Unreadable(token, f"this {text} closes nothing")
            levels.pop()
            levels[-1].append(_pair(openers.pop(), level, token.as_(text)))
        elif text in ("|", ">") and after == "_":
            level.append(_closed_by_script(token.as_(text), level))
        elif text != EMPTY or after == "^":
            level.append(token if text == token.text else token.as_(text))
    if openers:
        raise Unreadable(openers[-1], f"this {openers[-1].text} is not closed")
    return levels[0]


def _pair(opener: Token, content: list[Token], closer: Token) -> Token:
    kind = _KINDS.get((opener.text, closer.text))
    if kind is None:
        raise Unreadable(closer, f"this {closer.text} does not match the {opener.text} before it")
    group = opener.as_(kind, content if kind == "cases" else _unbroken(content))
    group.last = closer.last
    return group


def _unbroken(tokens: list[Token]) -> list[Token]:
    return [token for token in tokens if token.text not in ("&", ROW, GAP)]


def _closed_by_script(closer: Token, level: list[Token]) -> Token:
    """A bar with a subscript evaluates the term before it, and `<X>_t` is a bracket."""
    stops = _BEFORE_TERM if closer.text == "|" else {"<"}
    start = len(level)
    while start and level[start - 1].text not in stops:
        start -= 1
    if start == len(level) or (closer.text == ">" and not start):
        raise Unreadable(closer, f"this {closer.text} cannot take a subscript")
    content = _unbroken(level[start:])
    del level[start:]
    if closer.text == ">":
        return level.pop().as_("<>", content)
    if any(token.text == EVALUATE for token in content):
        raise Unreadable(closer, r"mark where this evaluation starts with \left.")
    return (content or [closer])[0].as_(EVALUATE, content)


def _resolved(tokens: list[Token]) -> list[Token]:
    r"""Settle what bars and dots mean from the way that `\left` and `\right` pair them."""
    result: list[Token | None] = list(tokens)
    lefts: list[int] = []
    for k, token in enumerate(tokens):
        if token.note not in (r"\left", r"\right"):
            continue
        if token.text == ".":
            result[k] = None
        if token.note == r"\left":
            lefts.append(k)
        elif lefts:
            start = lefts.pop()
            pair = tokens[start].text, token.text
            scripted = k + 1 < len(tokens) and tokens[k + 1].text in ("_", "^")
            if pair == ("|", "|"):
                pair = r"\lvert", r"\rvert"
            elif pair in ((".", "|"), (".", r"\rvert")) and scripted:
                pair = r"\left.", r"\right|"
            elif pair == (r"\{", ".") and _is_table(tokens[start:k]):
                pair = r"\{", r"\right."
            elif pair == (r"\lvert", "."):
                result[start] = tokens[start].as_("|")
                continue
            else:
                continue
            result[start], result[k] = tokens[start].as_(pair[0]), token.as_(pair[1])
    return [token for token in result if token is not None]


def _is_table(tokens: list[Token]) -> bool:
    return any(token.text == ROW for token in tokens)
