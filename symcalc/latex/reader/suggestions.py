"""Suggest a declaration for a symbol, from the way that it is written."""

from __future__ import annotations

from symcalc.latex.reader import vocabulary as v
from symcalc.latex.reader.cursor import Cursor, Tokens, listed, shown, texts
from symcalc.latex.reader.scope import Name, written_name
from symcalc.latex.reader.tokens import Token, Unreadable

_TIMES = {"t", "s", "u", "T"}
_RANDOM = {*"ABHLMNSUVWXYZ", r"\xi"}
_MOMENTS = {*_TIMES, "v", r"\tau", r"\infty", r"\cdot"}


class Undeclared(Unreadable):
    """`kind` is the keyword of the suggested declaration. `name` is the symbol as written."""

    def __init__(self, written: Tokens, kind: str, tail: str = "") -> None:
        self.kind = kind
        self.name: Name
        self.name, self.latex = written_name(written, written[0])
        super().__init__(written[0], f"{self.latex} is not declared", f"{kind} {self.latex}{tail}")


def undeclared(head: Token, scripts: Tokens, cursor: Cursor, usual: str = "constant") -> Undeclared:
    """The fault for a letter with its scripts. The cursor stands after them.

    `usual` is what a capital letter most often is in this place.
    """
    letter = v.without_font(head.text)
    below = [each for each in scripts if each.text == "_"][:1]
    marks = [each for each in scripts if each.text == "^" and _is_mark(each.parts[0], head)][:1]
    primes = [each for each in scripts if each.text == "'"]
    group = cursor.token.parts[0] if cursor.next() == "()" else []
    if head.text.startswith(r"\mathcal") and below:
        marks = [each for each in scripts if each.text == "^"][:1]
        return Undeclared([head, *marks], "filtration", r" \supset \mathcal{F}")
    if r"\mathbb" in head.text and (group or letter == "Q"):
        return Undeclared([head, *marks], "measure", ": density L")
    if below and _is_moment(listed(below[0].parts[0])[-1]) and letter != r"\tau":
        index = [each for item in listed(below[0].parts[0])[:-1] for each in item]
        written = [head, *marks, *([below[0].as_("_", index)] if index else [])]
        return _process(written, letter)
    if _is_argument_list(group, bool(primes)):
        if letter in ("W", "B") and len(listed(group)) == 1:
            return _process([head, *marks, *below], letter)
        return Undeclared([head, *marks, *below], "function", f"({_parameters(group)})")
    written = [head, *marks, *below, *primes]
    if letter == r"\tau":
        return Undeclared(written, "random time")
    if letter in _TIMES:
        return Undeclared(written, "time")
    if letter not in _RANDOM or below or usual == "constant":
        return Undeclared(written, "constant")
    return _process(written, letter) if usual == "process" else Undeclared(written, usual)


def _process(written: Tokens, letter: str) -> Undeclared:
    if letter in ("W", "B"):
        return Undeclared(written, "brownian")
    if letter == "N":
        return Undeclared(written, "poisson", r": intensity \lambda")
    return Undeclared(written, "process")


def _is_moment(tokens: Tokens) -> bool:
    return bool(tokens) and (tokens[0].text in _MOMENTS or tokens[0].text == "()")


def _is_mark(tokens: Tokens, head: Token) -> bool:
    """Whether a superscript is more likely part of a name than a power."""
    signs = texts(tokens)
    if signs == ["()"]:
        return len(tokens[0].parts[0]) == 1
    is_index = signs in (["0"], ["1"]) or (head.text == "W" and signs in (["2"], ["3"]))
    return is_index or signs == ["*"] or (len(signs) == 1 and signs[0].startswith(r"\math"))


def _is_argument_list(tokens: Tokens, primed: bool) -> bool:
    signs = set(texts(tokens))
    return bool(tokens) and (primed or "," in signs or not signs & {"+", "-", "d", r"\frac"})


def _parameters(tokens: Tokens) -> str:
    names: list[str] = []
    for k, argument in enumerate(listed(tokens)):
        name = shown(argument)
        if name in ("s", "u", "0") or (name == "T" and k == 0):
            name = "t"
        if len(argument) != 1 or not v.is_letter(name) or name in names:
            name = next((letter for letter in "xyzw" if letter not in names), f"x_{{{k}}}")
        names.append(name)
    return ", ".join(names)
