"""The text of a declaration: words and formulas, told apart before any macro is expanded."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace

from symcalc.latex.reader.cursor import Tokens
from symcalc.latex.reader.document import Document
from symcalc.latex.reader.layout import laid_out
from symcalc.latex.reader.tokens import Token, Unreadable, tokenize

_ENDING = re.compile(r"(?:^|[\s,]+)(in|under|before|relative to)(?![A-Za-z])(?=[\s\0])")


@dataclass(frozen=True)
class Phrase:
    """A stretch of a comment. In `mask`, commands and what brackets hold are blanked out."""

    document: Document
    comment: Token
    mask: str
    start: int
    end: int

    @classmethod
    def of(cls, document: Document, comment: Token) -> Phrase:
        mask, depth = [], 0
        for piece in re.findall(r"\\[A-Za-z]+|\\.|.", comment.note):
            depth += piece in ("{", "(", "[", r"\{", r"\langle")
            mask.append("\0" * len(piece) if depth or piece[0] == "\\" else piece)
            depth = max(0, depth - (piece in ("}", ")", "]", r"\}", r"\rangle")))
        whole = cls(document, comment, "".join(mask), 0, len(comment.note))
        return whole.part(0, len(whole.mask.rstrip().rstrip(".;")))

    def __bool__(self) -> bool:
        return self.start < self.end

    @property
    def text(self) -> str:
        return self.comment.note[self.start : self.end]

    @property
    def token(self) -> Token:
        """Its place."""
        return replace(
            self.comment, text="the declaration", column=self.comment.column + self.start
        )

    def tokens(self) -> Tokens:
        at = self.token
        return laid_out(self.document.expanded(tokenize(at.source, self.text, at.line, at.column)))

    def fault(self, reason: str) -> Unreadable:
        return Unreadable(self.token, reason)

    def part(self, start: int, end: int) -> Phrase:
        """A stretch of the same comment, without spaces at its ends."""
        inner = self.mask[start:end]
        start += len(inner) - len(inner.lstrip())
        return replace(self, start=start, end=start + len(inner.strip()))

    def after(self, words: str) -> Phrase | None:
        """What follows, if the phrase starts with words that match this pattern."""
        found = re.compile(rf"(?:{words})(?![A-Za-z])").match(self.mask, self.start, self.end)
        return None if found is None else self.part(found.end(), self.end)

    def split(self, pattern: str, most: int | None = None) -> list[Phrase]:
        cuts = list(re.compile(pattern).finditer(self.mask, self.start, self.end))[:most]
        starts = [self.start, *(cut.end() for cut in cuts)]
        ends = [*(cut.start() for cut in cuts), self.end]
        return [self.part(start, end) for start, end in zip(starts, ends, strict=True)]

    def items(self) -> list[Phrase]:
        """The items of a list. It is empty only if the phrase is."""
        return self.split(r",\s*and\s|,|\sand\s") if self else []

    def at_colon(self) -> tuple[Phrase, Phrase | None]:
        head, *tail = self.split(":(?!=)", 1)
        return head, tail[0] if tail else None

    def endings(self, *allowed: str) -> tuple[Phrase, dict[str, Phrase]]:
        """Cut off `in ...`, `under ...` and the like."""
        cuts = list(_ENDING.finditer(self.mask[self.start : self.end]))
        limits = [*(self.start + cut.start() for cut in cuts), self.end]
        found: dict[str, Phrase] = {}
        for cut, end in zip(cuts, limits[1:], strict=True):
            if cut[1] not in allowed or cut[1] in found:
                raise self.part(self.start + cut.start(1), end).fault(
                    f"'{cut[1]}' cannot stand here"
                )
            found[cut[1]] = self.part(self.start + cut.end(), end)
        return self.part(self.start, limits[0]), found
