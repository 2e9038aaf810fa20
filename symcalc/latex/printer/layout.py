"""Pieces of a formula: how tightly each holds together, and the brackets that go round it."""

from __future__ import annotations

import re
from enum import IntEnum, auto
from typing import NamedTuple

# Stands between two factors. It is where a long product may be broken, and prints as a space.
GAP = "\x1f"

_SIZES = ("", r"\big", r"\Big", r"\bigg")
_SCRIPT = re.compile(r"[_^]\{(?:[^{}]|\{(?:[^{}]|\{(?:[^{}]|\{[^{}]*\})*\})*\})*\}")


class Level(IntEnum):
    """How tightly a piece holds together, from the loosest."""

    SUM = auto()
    OPEN = auto()  # would swallow a factor that follows it: a big operator, a bare logarithm
    PRODUCT = auto()
    POWER = auto()
    ATOM = auto()


class Piece(NamedTuple):
    text: str
    level: Level = Level.ATOM


def size_for(text: str) -> str:
    """The size of the brackets that fit round a formula in a display."""
    line = _SCRIPT.sub("", text)
    if re.search(r"\\(?:int|sum|prod|frac|biggl|begin)(?![a-z])", line):
        return _SIZES[3]
    if r"\Bigl" in line or re.search(r"\^\{[^{}]*\\int", text):
        return _SIZES[2]
    return _SIZES[1] if re.search(r"[(\[]|\\bigl", line) or r"e^{" in text else _SIZES[0]


def fence(text: str, left: str, right: str, size: str) -> str:
    r"""Brackets of a fixed size: unlike `\left` and `\right`, they let a line break inside."""
    space = " " if left[-1].isalpha() else ""
    if not size:
        return f"{left}{space}{text}{right}"
    return f"{size}l{left}{space}{text}{size}r{right}"


def finished(text: str) -> str:
    """A formula without its marks."""
    return text.replace(GAP + "\\,", "\\,").replace(GAP, " ")


def in_math_mode(sentence: str) -> str:
    """Turn text with formulas between dollar signs into a formula with text in it."""
    parts = re.split(r"(?<!\\)\$", sentence.replace(r"\`a", "a"))
    return "".join(x if k % 2 else rf"\text{{{x}}}" for k, x in enumerate(parts) if x)
