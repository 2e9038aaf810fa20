"""Plain text as LaTeX that shows it as it is, in ASCII, with the standard fonts."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Sequence

from symcalc.latex.printer.sentences import listed
from symcalc.latex.printer.spelling import greek

_REFERENCE = re.compile(r"(Lemma|Proposition|assumption|step)[~ ](\\ref\{[^}]*\}|\d+)( of .*|)")
_SPECIALS = {
    **{character: f"\\{character}" for character in "#$%&_{}"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",
    "]": "{]}",
    '"': "''",
    "–": "--",
    "—": "---",
    "−": "--",
    "‘": "`",
    "’": "'",
    "“": "``",
    "”": "''",
    "§": r"\S{}",
    "≤": r"$\le$",
    "≥": r"$\ge$",
    "∞": r"$\infty$",
    "×": r"$\times$",
    **{letter: f"\\{name}{{}}" for letter, name in zip("øØłŁ", "oOlL", strict=True)},
    **{"ß": r"\ss{}", "æ": r"\ae{}", "Æ": r"\AE{}", "œ": r"\oe{}", "Œ": r"\OE{}"},
}
_ACCENTS = dict(
    zip(
        "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327",
        "`'^~=u.\"rHvc",
        strict=True,
    )
)
# The source of a rule or a result spells these names in ASCII.
_NAMES = {
    "Ito": "Itô",
    "Levy": "Lévy",
    "Azema": "Azéma",
    "Doleans": "Doléans",
    "Hoelder": "Hölder",
    "Foellmer": "Föllmer",
    "Gronwall": "Grönwall",
    "cadlag": "càdlàg",
}


def escaped(text: str) -> str:
    """Text on one line, in which nothing is a command. An unknown sign shows as its code point."""
    return "".join(map(_character, unicodedata.normalize("NFC", " ".join(text.split()))))


def prose(text: str) -> str:
    """Escaped text in which well-known names have their accents back."""
    return escaped(re.sub(r"\b[A-Za-z]+\b", lambda word: _NAMES.get(word[0], word[0]), text))


def worded(text: str) -> str:
    """Prose in which the names of the authors of a theorem are joined by a dash."""
    return prose(re.sub(r"(?<=[a-z]{2})-(?=[A-Z][a-z])", "–", text))


def in_the_plural(references: Sequence[str], labels: Sequence[str]) -> list[str]:
    """`Lemma 2` and `Lemma 1` become `Lemmas 1 and 2`, in the order of the `labels`.

    So do assumptions, and the steps of one proof. Other phrases stay as they are.
    """
    groups: dict[tuple[str, str], list[str]] = {}
    for phrase in references:
        if match := _REFERENCE.fullmatch(phrase):
            groups.setdefault((match[1], match[3]), []).append(match[2])
        else:
            groups[phrase, ""] = []

    def rank(number: str) -> int:
        return int(number) if number.isdigit() else labels.index(number[len(r"\ref{") : -1])

    return [
        f"{word}{'s' * (len(found) > 1)}~{listed(sorted(found, key=rank))}{of}" if found else word
        for (word, of), found in groups.items()
    ]


def key(text: str) -> str:
    r"""Text as part of a `\label`."""
    return re.sub(r"[^A-Za-z0-9.]+", "-", text).strip("-") or "x"


def _character(character: str) -> str:
    if character in _SPECIALS:
        return _SPECIALS[character]
    if " " <= character <= "~":
        return character
    if command := greek(character):
        return f"${command}$"
    base, *marks = list(unicodedata.normalize("NFKD", character))
    if base.isascii() and base.isalpha() and len(marks) == 1 and marks[0] in _ACCENTS:
        letter = r"\i" if base == "i" else base
        return f"{{\\{_ACCENTS[marks[0]]}{{{letter}}}}}"
    return base if base.isascii() and base.isalnum() else f"(U+{ord(character):04X})"
