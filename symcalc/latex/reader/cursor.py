"""Walk along, split and show the tokens of a laid-out formula."""

from __future__ import annotations

import re
from collections.abc import Container, Iterable, Iterator

from symcalc.latex.reader import vocabulary as v
from symcalc.latex.reader.tokens import Token, Unreadable

Tokens = list[Token]
_FORMS = {
    **{kind: f"{left} %s {right}" for kind, (left, right) in v.BRACKETS.items()},
    "^": "^{%s}",
    "_": "_{%s}",
    r"\frac": r"\frac{%s}{%s}",
    r"\binom": r"\binom{%s}{%s}",
    r"\sqrt": r"\sqrt[%s]{%s}",
    "cases": r"\begin{cases}%s\end{cases}",
    "matrix": r"\begin{pmatrix}%s\end{pmatrix}",
    v.EVALUATE: r"\left.%s\right|",
}
_SHOWN = {v.EMPTY: "{}", v.FAULT: "?", r"\inlaw": r"\overset{d}{=}"}
_SPACED = {"+", "-", r"\mid", v.DEFINES, *v.RELATIONS}


class Cursor:
    """A position in a list of tokens. `owner` is blamed when the list ends too soon."""

    __slots__ = ("at", "in_bars", "owner", "tokens")

    def __init__(self, tokens: Tokens, owner: Token) -> None:
        self.tokens = tokens
        self.owner = owner
        self.at = 0
        self.in_bars = False

    def next(self, ahead: int = 0) -> str:
        """The text of a coming token, or nothing at the end."""
        at = self.at + ahead
        return self.tokens[at].text if at < len(self.tokens) else ""

    @property
    def token(self) -> Token:
        """The coming token, or else the one to blame."""
        return self.tokens[min(self.at, len(self.tokens) - 1)] if self.tokens else self.owner

    def take(self) -> Token:
        if self.at >= len(self.tokens):
            place = "after" if self.tokens else "at"
            raise Unreadable(self.token, f"something is missing {place} {shown([self.token])}")
        self.at += 1
        return self.tokens[self.at - 1]

    def accept(self, *texts: str) -> Token | None:
        return self.take() if self.next() in texts else None

    def scripts(self) -> Tokens:
        """Take the subscripts, superscripts and primes that come next."""
        start = self.at
        while self.next() in v.SCRIPTS:
            self.at += 1
        return self.tokens[start : self.at]

    def finish(self) -> None:
        if self.next():
            raise unexpected(self.token)


def unexpected(token: Token) -> Unreadable:
    if token.text == v.FAULT:
        return Unreadable(token, token.note)
    if token.text == v.TEXT:
        return Unreadable(token, f"the words '{token.note}' are not understood in a formula")
    return Unreadable(token, f"{shown([token])} is not understood here")


def pull(scripts: Tokens, kind: str) -> Tokens | None:
    """Remove the first subscript or superscript from a list, and give its contents."""
    for k, script in enumerate(scripts):
        if script.text == kind:
            return scripts.pop(k).parts[0]
    return None


def split(tokens: Tokens, separators: Container[str]) -> tuple[list[Tokens], Tokens]:
    """The pieces between separators, and the separators."""
    pieces: list[Tokens] = [[]]
    between = []
    for token in tokens:
        if token.text in separators:
            between.append(token)
            pieces.append([])
        else:
            pieces[-1].append(token)
    return pieces, between


def listed(tokens: Tokens) -> list[Tokens]:
    """The items between commas or semicolons."""
    return split(tokens, (",", ";"))[0]


def texts(tokens: Iterable[Token]) -> list[str]:
    return [token.text for token in tokens]


def walk(tokens: Tokens) -> Iterator[Token]:
    """All tokens, at any depth."""
    for token in tokens:
        yield token
        for part in token.parts:
            yield from walk(part)


def shown(tokens: Iterable[Token], *, tight: bool = False) -> str:
    """LaTeX without macros. If `tight`, it has only the spaces that TeX needs."""
    pieces, after_sign = [""], False
    for token in tokens:
        if token.parts:
            inside = tuple(shown(part, tight=tight) for part in token.parts)
            piece = (_FORMS[token.text] % inside).replace(r"\sqrt[]", r"\sqrt")
            piece = re.sub(r"^(\\?\W) | (?=\\?\W$)", r"\1", piece)
        elif token.text == v.TEXT:
            piece = rf"\text{{ {token.note} }}"
        else:
            piece = _SHOWN.get(token.text, token.text)
        is_sign = token.text in _SPACED
        apart = not tight and (token.spaced or is_sign or after_sign) and token.text not in "^_"
        after_sign = is_sign and len(pieces) > 1 and not after_sign
        if apart or (piece[0].isalpha() and re.search(r"\\[A-Za-z]+$", pieces[-1])):
            pieces.append(" ")
        pieces.append(piece)
    return "".join(pieces).strip()
