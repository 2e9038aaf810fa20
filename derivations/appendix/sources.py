"""The rules that an appendix uses and the works that it cites."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator

from derivations.appendix.rules import typeset
from derivations.appendix.text import prose
from symcalc.kernel.fact import Citation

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
        self.works: dict[str, int] = {}

    def cite(self, source: str) -> str:
        """A citation of `Author, Title, Prop. 3.5`. Several works are separated by semicolons."""
        return ", ".join(self._cite(one) for one in source.split(";") if one.strip())

    def _cite(self, source: str) -> str:
        work, *place = _PLACE.split(source.strip().removesuffix("."), maxsplit=1)
        number = self.works.setdefault(work, len(self.works) + 1)
        where = "".join(map(prose, place)).replace(". ", ".~")
        if self.fragment:
            return f"[S{number}{', ' * bool(where)}{where}]"
        return rf"\cite{f'[{where}]' * bool(where)}{{{self.prefix}:source{number}}}"

    def rules(self, citations: Iterable[Citation]) -> Iterator[str]:
        """Each rule with its statement and its source."""
        yield r"\begin{description}"
        for rule in sorted(citations, key=lambda x: x.title.lower()):
            title = prose(rule.title[:1].upper() + rule.title[1:])
            yield rf"\item\textbf{{{title}.}} {typeset(rule.statement)} {self.cite(rule.source)}"
        yield r"\end{description}"

    def bibliography(self) -> Iterator[str]:
        if self.fragment:
            yield from (r"\subsection*{Sources}", r"\begin{description}")
            yield from (rf"\item[\textmd{{[S{k}]}}] {_entry(x)}" for x, k in self.works.items())
            yield r"\end{description}"
            return
        yield r"\begin{thebibliography}{99}"
        yield from (
            rf"\bibitem{{{self.prefix}:source{k}}} {_entry(x)}" for x, k in self.works.items()
        )
        yield r"\end{thebibliography}"


def _entry(work: str) -> str:
    """`Authors, Title`, with the title in italics. It starts after the last author's name."""
    match = re.fullmatch(r"((?:[^,]+, )*?(?:\S+ ){1,3}and (?:\S+ ){0,2}\S+|[^,]+), (.+)", work)
    if match is None or not all(x[0].isupper() or x == "and" for x in match[1].split()):
        return f"{prose(work)}."
    return rf"{prose(match[1])}, \emph{{{prose(match[2])}}}."
