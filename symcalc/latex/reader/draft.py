"""A first draft of the declarations that a paper lacks."""

from __future__ import annotations

from pathlib import Path

from symcalc.latex.reader.declarations.declarer import Declarer
from symcalc.latex.reader.displays import rows_of, steps_of
from symcalc.latex.reader.document import Display, Document
from symcalc.latex.reader.paper import Step
from symcalc.latex.reader.scope import Name, name_of
from symcalc.latex.reader.sources import Files, Source
from symcalc.latex.reader.tokens import DECLARATION, Token, Unreadable

_KINDS = (
    "constant",
    "time",
    "function",
    "brownian",
    "poisson",
    "process",
    "variable",
    "random time",
    "filtration",
    "measure",
)
_PLAIN = ("constant", "time", "variable")


def draft_declarations(path: str | Path) -> str:
    """Comment lines for the undeclared symbols, each guessed from the way that it is written."""
    lines = _Drafter(Path(path), []).lines
    timed = [line for line in lines if _parts(line)[0] in ("brownian", "process")]
    if timed:
        lines = _Drafter(Path(path), timed).lines
    if times := [_parts(line)[1] for line in lines if _parts(line)[0] == "random time"]:
        enlarged = r"\mathcal{G} = " + r" \vee ".join([r"\mathcal{F}", *dict.fromkeys(times)])
        lines = [line.replace(r"\mathcal{G} \supset \mathcal{F}", enlarged) for line in lines]
    merged: dict[tuple[str, str], list[str]] = {}
    for line in sorted(dict.fromkeys(lines), key=lambda line: _KINDS.index(_parts(line)[0])):
        kind, rest = _parts(line)
        name, colon, tail = rest.partition(":")
        key = (kind, colon + tail) if kind not in ("filtration", "measure") else (line, "")
        merged.setdefault(key, []).append(name if key[0] == kind else "")
    return "".join(
        f"% symcalc: {f'{kind} ' + ', '.join(names) + tail}".rstrip() + "\n"
        for (kind, tail), names in merged.items()
    )


def _parts(line: str) -> tuple[str, str]:
    kind = next(kind for kind in _KINDS if line.startswith(f"{kind} "))
    return kind, line[len(kind) + 1 :]


def _name(line: str) -> Name | None:
    return name_of(_parts(line)[1])


class _Drafter:
    """Reads a paper, and carries out each suggestion to get further.

    `processes` come from an earlier pass, so that X_0 is no constant where X_t follows later.
    """

    def __init__(self, path: Path, processes: list[str]) -> None:
        files = Files(path.parent)
        document = Document(files, files.open(path))
        self.lines: list[str] = []
        self._processes = {_name(line): line for line in processes}
        self._declarer = Declarer(document)
        for item in document:
            if isinstance(item, Display):
                self._display(item)
            else:
                self._comment(item)

    def _display(self, display: Display) -> None:
        for comment in rows_of(display).comments:
            self._comment(comment)
        if self._declarer.skips():
            return
        while True:
            rows = rows_of(display)
            rows.comments.clear()
            if not self._follow(list(steps_of(display, rows, self._declarer))):
                return

    def _comment(self, comment: Token) -> bool:
        """Carry out a declaration, after whatever it needs. False if that fails."""
        while True:
            before = self._declarer.scope.copy()
            try:
                if not self._follow(self._declarer.carry_out(comment)):
                    return True
            except Unreadable as fault:
                self._declarer.scope = before
                if not self._accept(fault.unread.suggestion):
                    return False

    def _follow(self, steps: list[Step]) -> bool:
        suggestions = dict.fromkeys(step.unread.suggestion for step in steps if step.unread)
        return any([self._accept(line) for line in suggestions])  # noqa: C419

    def _accept(self, line: str | None) -> bool:
        if line is None:
            return False
        name = _name(line)
        if _parts(line)[0] in _PLAIN and name is not None and name.sub in ("", "0"):
            line = self._processes.get(name._replace(sub=""), line)
        if not self._comment(Token(DECLARATION, Source("", ""), 0, 0, note=line)):
            return False
        self.lines.append(line)
        return True
