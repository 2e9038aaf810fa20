"""Terms and statements as LaTeX, in notation that the reader reads back."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from symcalc import terms as tm
from symcalc.latex.printer.claims import claim
from symcalc.latex.printer.layout import finished, in_math_mode
from symcalc.latex.printer.sentences import Sentences
from symcalc.latex.printer.spelling import Letters
from symcalc.latex.printer.stochastic import Formulas

__all__ = ["to_claim", "to_latex"]


def to_latex(term: Any, declared: Iterable[str] = ()) -> str:
    """A term or a statement, for math mode.

    Bound variables get letters that are neither in the term nor among the `declared` names.
    """
    term = tm.term(term)
    formulas = _formulas(term, declared)
    if not isinstance(term, tm.Statement):
        return finished(formulas.text(term))
    return finished(in_math_mode(Sentences(formulas).say(term)))


def to_claim(statement: tm.Statement, declared: Iterable[str] = ()) -> str:
    """A statement as it is written after `% symcalc: claim` or `% symcalc: assume`."""
    return finished(claim(statement, _formulas(statement, declared)))


def _formulas(term: Any, declared: Iterable[str]) -> Formulas:
    return Formulas(Letters([term], declared))
