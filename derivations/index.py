"""The catalogue's table of contents, read from the scripts' source without running them."""

from __future__ import annotations

import ast
import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from derivations.result import title_of
from symcalc.errors import SymcalcError

CATALOGUE = Path(__file__).with_name("catalogue")
# From the decorator to the end of the docstring. Parsing whole scripts takes several times as long.
_HEAD = re.compile(r'^@result\(.*?^def .*?:\n(?: +r?""".*?""")?', re.DOTALL | re.MULTILINE)


@dataclass(frozen=True)
class Entry:
    """Where a derivation stands: `function`, at `line` of `file`."""

    id: str
    title: str
    source: str
    partial: str
    file: Path
    line: int
    function: str

    @property
    def shipped(self) -> bool:
        return self.file.is_relative_to(CATALOGUE)


@cache
def catalogue() -> dict[str, Entry]:
    """Every shipped result, in the order of the ids."""
    entries: dict[str, Entry] = {}
    for file in sorted(CATALOGUE.rglob("*.py")):
        for entry in _entries(file):
            if entries.setdefault(entry.id, entry) is not entry:
                raise SymcalcError(f"{file}:{entry.line}: the id {entry.id} is taken")
    return dict(sorted(entries.items()))


def look_up(name: str) -> list[Entry]:
    """The entry with that id, or the entries of that area."""
    entries = catalogue()
    found = [entry for id, entry in entries.items() if name in (id, id.partition(".")[0])]
    if not found:
        known = [*entries, *dict.fromkeys(id.partition(".")[0] for id in entries)]
        hint = suggestion(name, known) or "; `symcalc list` shows the catalogue"
        raise SymcalcError(f"'{name}' is no result, area, .tex file or .py file{hint}")
    return found


def suggestion(name: str, known: list[str]) -> str:
    """The end of an error message that offers the nearest known names, if any is near."""
    from difflib import get_close_matches

    near = [x for x in known if x.endswith(f".{name}")] or get_close_matches(name, known)
    return f"; did you mean {' or '.join(near)}?" if near else ""


def _entries(file: Path) -> Iterator[Entry]:
    text = file.read_text("utf-8")
    for head in _HEAD.finditer(text):
        line = 1 + text.count("\n", 0, head.start())
        padded = "\n" * (line - 1) + head[0] + "\n    pass"
        function: Any = ast.parse(padded, file).body[0]
        call = function.decorator_list[0]
        id = ast.literal_eval(call.args[0])
        given = {keyword.arg: ast.literal_eval(keyword.value) for keyword in call.keywords}
        source, partial = given.get("source", ""), given.get("partial", "")
        title = title_of(ast.get_docstring(function), id)
        yield Entry(id, title, source, partial, file, line, function.name)
