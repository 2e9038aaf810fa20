"""TeX's tokens, each with its place in the source."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from symcalc.errors import SymcalcError
from symcalc.latex.reader.paper import Unread
from symcalc.latex.reader.sources import PaperError, Source
from symcalc.latex.reader.unicode import spelled

DECLARATION = "%"
PARAGRAPH = r"\par"
_VERBATIM = r"[vV]erbatim\*?|lstlisting|minted|comment|alltt|filecontents\*?"
_TOKEN = re.compile(
    rf"""(?P<skipped>
        \\begin[ ]*\{{(?P<name>{_VERBATIM})\}}(?s:.*?)(?:\\end[ ]*\{{(?P=name)\}}|\Z)
        | \\(?:verb\*?|lstinline)(?P<mark>[^A-Za-z\s*\[{{])[^\n]{{0,500}}?(?P=mark)
        | \\(?:url|href)\{{[^{{}}\n]*\}}
        | [\s\u200b-\u200d\u2060-\u2062\xad]+)
    | (?P<comment>%.*)
    | \\[A-Za-z@]+ | \\[^\n] | .""",
    re.VERBOSE,
)
_DECLARES = re.compile(r"%\s*symcalc\s*:((?:\\.|[^%])*)", re.IGNORECASE)


@dataclass(slots=True, eq=False)
class Token:
    """A character or a command. After layout it may hold bracketed `parts`, or words in `note`.

    `first` and `last` say which stretch of its display the token covers.
    """

    text: str
    source: Source
    line: int
    column: int
    spaced: bool = False
    parts: tuple[list[Token], ...] = ()
    note: str = ""
    first: int = 0
    last: int = 0

    def as_(self, text: str, *parts: list[Token], note: str = "") -> Token:
        """Another token at the same place."""
        place = self.source, self.line, self.column
        return Token(text, *place, self.spaced, parts, note, self.first, self.last)

    @property
    def where(self) -> str:
        return f"{self.source.name}:{self.line}"


class Unreadable(SymcalcError):
    """A formula was not understood. `suggestion` is a declaration that may mend it."""

    def __init__(self, token: Token, reason: str, suggestion: str | None = None) -> None:
        self.token = token
        self.unread = Unread(token.source.name, token.line, token.column, reason, suggestion)
        super().__init__(f"{token.where}:{token.column}: {self.unread}")

    def fatal(self) -> PaperError:
        """The same fault where it spoils the whole paper."""
        return PaperError(str(self))


def tokenize(source: Source, text: str, line: int = 1, column: int = 1) -> Iterator[Token]:
    """The tokens of `text`, which stands in `source` from that line and column on."""
    origin, spaced = -column, True
    for match in _TOKEN.finditer(text):
        piece, at = match[0], match.start() - origin
        if match["skipped"]:
            if breaks := piece.count("\n"):
                if breaks > 1:
                    yield Token(PARAGRAPH, source, line, at)
                line += breaks
                origin = match.start() + piece.rindex("\n")
            spaced = True
        elif match["comment"]:
            if found := _DECLARES.match(piece):
                yield Token(DECLARATION, source, line, at + found.start(1), note=found[1])
        else:
            for each in (piece,) if piece.isascii() else spelled(piece):
                yield Token(each, source, line, at, spaced)
                spaced = False


def plain(tokens: Iterable[Token]) -> str:
    """Tokens before layout, as text again."""
    return "".join(" " * token.spaced + token.text for token in tokens).strip()
