"""The rules that an appendix uses and the works that it cites."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from itertools import groupby

from derivations.appendix.rules import typeset
from derivations.appendix.text import prose, worded
from symcalc.kernel.fact import Citation

_INITIALS = re.compile(r"\b[A-Z]\.[ -]?")
_PLACE = re.compile(
    r",\s+(?=(?:(?:Prop|Th|Lem|Cor|Def|Ch|Sec|Ex|Eq|Rem|App)[a-z]*|pp?|§)\.?\s*\(?[0-9IVX])",
    re.IGNORECASE,
)


class Sources:
    r"""Numbers the works as they are cited.

    A fragment cannot know the bibliography style of its paper, so it keeps clear of `\cite`.
    """

    def __init__(self, prefix: str, fragment: bool) -> None:
        self.prefix = prefix
        self.fragment = fragment
        self.works: dict[int, str] = {}
        self._numbers: dict[str, int] = {}

    def cite(self, source: str) -> str:
        """A citation of `Author, Title, Prop. 3.5`. Several works are separated by semicolons."""
        return ", ".join(self._cite(one) for one in source.split(";") if one.strip())

    def _cite(self, source: str) -> str:
        work, *place = _PLACE.split(source.strip().removesuffix("."), maxsplit=1)
        number = self._numbers.setdefault(_INITIALS.sub("", work).lower(), len(self.works) + 1)
        self.works[number] = max(self.works.get(number, ""), work, key=len)
        where = "".join(map(prose, place)).replace(". ", ".~")
        if self.fragment:
            return f"[S{number}{', ' * bool(where)}{where}]"
        return rf"\cite{f'[{where}]' * bool(where)}{{{self.prefix}:source{number}}}"

    def rules(self, citations: Iterable[Citation]) -> Iterator[str]:
        """Each rule with its statement and its source. Rules with one title share an entry."""
        yield r"\begin{description}"
        ordered = sorted(citations, key=lambda x: (_entered_as(x).lower(), x.name))
        for title, rules in groupby(ordered, _entered_as):
            said = (f"{typeset(x.statement)}~{self.cite(x.source)}" for x in rules)
            yield rf"\item\textbf{{{worded(title)}.}} {' '.join(said)}"
        yield r"\end{description}"

    def bibliography(self) -> Iterator[str]:
        if self.fragment:
            yield from (r"\subsection*{Sources}", r"\begin{description}")
            yield from (rf"\item[\textmd{{[S{k}]}}] {_entry(x)}" for k, x in self.works.items())
            yield r"\end{description}"
            return
        yield r"\begin{thebibliography}{99}"
        yield from (
            rf"\bibitem{{{self.prefix}:source{k}}} {_entry(x)}" for k, x in self.works.items()
        )
        yield r"\end{thebibliography}"


def _entered_as(rule: Citation) -> str:
    title = re.sub(r"^(?:the|an?) ", "", rule.title)
    return title[:1].upper() + title[1:]


def _entry(work: str) -> str:
    """`Authors, Title`, with the title in italics. It starts after the last author's name."""
    match = re.fullmatch(r"((?:[^,]+, )*?(?:\S+ ){1,3}and (?:\S+ ){0,2}\S+|[^,]+), (.+)", work)
    if match is None or not all(x[0].isupper() or x == "and" for x in match[1].split()):
        return f"{prose(work)}."
    return rf"{prose(match[1])}, \emph{{{prose(match[2])}}}."
