"""The statement of a cited rule, with the formulas in its plain text set as mathematics."""

from __future__ import annotations

import re
from itertools import groupby

from derivations.appendix.text import prose, worded
from symcalc.terms.names import GREEK

_SIGNS = {
    "<=": r"\le",
    ">=": r"\ge",
    "!=": r"\ne",
    "->": r"\to",
    "...": r"\dots",
    "|": r"\mid",
    "oo": r"\infty",
    "int": r"\int",
    "sum": r"\sum",
    "prod": r"\prod",
    "exp": r"\exp",
    "ln": r"\ln",
    "log": r"\ln",
    "min": r"\min",
    "max": r"\max",
    "sqrt": r"\surd",
    "{": r"\{",
    "}": r"\}",
    "*": r"\cdot",
    **{name: f"\\{name}" for name in GREEK},
}
_ATOM = r"[A-Za-z]+|[0-9]+|[-+]"
_TOKEN = re.compile(
    rf"[_^](?:\([^()]*\)|-[0-9]+|(?:{_ATOM})(?:-(?!\w))?)|1\{{|'+|<=|>=|!=|->|\.\.\.|{_ATOM}|."
)
_ALLOWED = re.compile(r"[A-Za-z0-9 _^(){}\[\]<>=!|+*/,.;:'-]+")


def typeset(statement: str) -> str:
    """`E[M_T | F_t] = M_t for a martingale M` has two formulas. Anything doubtful stays text."""
    words = statement.split()
    kinds = [_is_formula(word, words[:k], words[k + 1 :]) for k, word in enumerate(words)]
    runs = groupby(zip(kinds, words, strict=True), lambda pair: pair[0])
    texts = ((is_formula, " ".join(word for _, word in run)) for is_formula, run in runs)
    shown = " ".join(_formula(text) if is_formula else worded(text) for is_formula, text in texts)
    return _in_fonts(shown, set(re.findall(r"\| ([FGHK])(?:_|\]|\))", statement)))


def _in_fonts(text: str, filtrations: set[str]) -> str:
    """Expectations, probabilities and what is conditioned on have the fonts of the proofs."""
    parts = text.split("$")
    for index in range(1, len(parts), 2):
        part = re.sub(r"\b(E(?= (?:_\{\w\} )?\[)|P(?= \())", r"\\mathbb{\1}", parts[index])
        for letter in filtrations:
            part = re.sub(rf"\b{letter}\b", rf"\\mathcal{{{letter}}}", part)
        parts[index] = re.sub(r"\\mathbf\{1\}(\\\{.*?\\\})", r"\\mathbf{1}_{\1}", part)
    return "$".join(parts)


def _is_formula(word: str, before: list[str], after: list[str]) -> bool:
    core = _split(word)[0]
    if word in ("a", "A"):
        starts = not before or before[-1].endswith(".")
        followed = bool(after) and re.match(r"\(?(?!(is|and|or)$)[A-Za-z]", after[0])
        operand = bool(before) and before[-1] in ("=", "+", "-")
        return operand or not (followed and (word == "a" or starts))
    if not _ALLOWED.fullmatch(word) or re.fullmatch(r"sum|min|max|log|sigma-.*|\([A-Z]\)", core):
        return False
    letters = re.findall("[A-Za-z]+", core)
    return all(len(x) == 1 or x in _SIGNS or _is_differential(x) for x in letters)


def _is_differential(letters: str) -> bool:
    return bool(re.fullmatch("d[A-Zstux]", letters)) or (letters[0] == "d" and letters[1:] in GREEK)


def _split(text: str) -> tuple[str, str]:
    """What belongs to a formula, and the word or punctuation that is attached to its end."""
    ending = re.search(r"(?:-[a-z]{5,})?[.,;:]?$", text)
    assert ending is not None
    return text[: ending.start()], ending[0]


def _formula(text: str) -> str:
    core, ending = _split(text)
    if parts := re.fullmatch(r"(.*?-[a-z]{5,}\S*) (.+)", text):
        return " ".join(map(_formula, parts.groups()))
    if not core or re.search(r"[_^]($|[^\w(+-])|_\w+_|\^\w+\^|-[a-z]{5,}", core):
        return prose(text)
    return f"${_signs(core)}${ending}"


def _signs(text: str) -> str:
    shown = " ".join(filter(str.strip, map(_sign, _TOKEN.findall(text))))
    shown = re.sub(r"\\surd \(([^()]*)\)", r"\\sqrt{\1}", shown)
    return re.sub(r"< ([A-Z](?: , [A-Z])?) >", r"\\langle \1 \\rangle", shown)


def _sign(token: str) -> str:
    if token[0] in "_^":
        return f"{token[0]}{{{_signs(token[1:].removeprefix('(').removesuffix(')'))}}}"
    if token == "1{":
        return r"\mathbf{1}\{"
    if token not in _SIGNS and _is_differential(token):
        return rf"\,d{_sign(token[1:])}"
    return _SIGNS.get(token, token)
