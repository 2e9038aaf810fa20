"""The processes in the declaration of a filtration that they generate."""

from __future__ import annotations

from symcalc import terms as tm
from symcalc.latex.reader.cursor import Tokens, shown, split, texts
from symcalc.latex.reader.declarations.arguments import Arguments
from symcalc.latex.reader.formulas import lookup
from symcalc.latex.reader.tokens import Unreadable


def observed(p: Arguments, tokens: Tokens) -> list[tm.Process]:
    r"""The processes of `\sigma(Y, H)` or `\sigma(Y_s, H_s : s \le t)`, or else none."""
    if texts(tokens) not in ([r"\sigma", "()"], [r"\sigma", "{}"]):
        return []
    meanings = [lookup.whole(p, item) for item in _names(tokens[1].parts[0])]
    processes = [x for x in meanings if isinstance(x, tm.Process)]
    if processes and len(processes) < len(meanings):
        raise Unreadable(tokens[0], r"name processes alone here, as in \sigma(Y, H)")
    return processes


def _names(tokens: Tokens) -> list[Tokens]:
    """The items, less their time if a last item lets it run over the past."""
    *items, last = split(tokens, (",", ";", ":"))[0]
    past = texts(last)[2:] if texts(last)[:2] == ["0", r"\le"] else texts(last)
    if not items or past[1:] != [r"\le", "t"]:
        return [*items, last]
    times = f"_{{{past[0]}}}", f"({past[0]})"
    return [[each for each in item if shown([each], tight=True) not in times] for item in items]
