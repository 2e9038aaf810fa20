"""Find the declaration at which the hypotheses of a model start to contradict each other."""

from __future__ import annotations

from bisect import bisect_left

from symcalc.errors import ModelError
from symcalc.latex.reader.sources import PaperError
from symcalc.latex.reader.tokens import Token
from symcalc.model.consistency import ensure_consistent
from symcalc.model.model import Model


def contradiction(model: Model) -> str | None:
    try:
        ensure_consistent(model)
    except ModelError as error:
        return str(error)
    return None


def refuse_contradiction(model: Model, history: list[tuple[Token, int]]) -> None:
    """`history` has each declaration that added hypotheses, with their number after it.

    Hypotheses only grow, so one check covers them all, and bisection finds the culprit.
    """
    if not history or contradiction(model) is None:
        return

    def cause(entry: tuple[Token, int]) -> str | None:
        earlier = model.assuming()
        earlier.hypotheses = model.hypotheses[: entry[1]]
        return contradiction(earlier)

    first = history[bisect_left(history[:-1], True, key=lambda entry: cause(entry) is not None)]
    raise PaperError(f"{first[0].where}:  {cause(first)}")
