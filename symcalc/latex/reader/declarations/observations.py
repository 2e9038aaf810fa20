"""The processes in the declaration of a filtration that they generate."""

from __future__ import annotations

from symcalc import terms as tm
from symcalc.latex.reader.cursor import Tokens, listed, texts
from symcalc.latex.reader.declarations.arguments import Arguments
from symcalc.latex.reader.formulas import lookup
from symcalc.latex.reader.tokens import Unreadable


def observed(p: Arguments, tokens: Tokens) -> list[tm.Process]:
    r"""The processes of `\sigma(Y, H)`. There are none if the tokens say something else."""
    if texts(tokens) not in ([r"\sigma", "()"], [r"\sigma", "{}"]):
        return []
    meanings = [lookup.whole(p, item) for item in listed(tokens[1].parts[0])]
    processes = [x for x in meanings if isinstance(x, tm.Process)]
    if processes and len(processes) < len(meanings):
        raise Unreadable(tokens[0], r"name processes alone here, as in \sigma(Y, H)")
    return processes
