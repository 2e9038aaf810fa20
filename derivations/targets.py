"""What a TARGET names: a catalogue id, an area, a .tex or .py file, or FILE:LABEL."""

from __future__ import annotations

import re
from dataclasses import dataclass
from pathlib import Path

from derivations.index import Entry, look_up, suggestion
from derivations.result import Result
from derivations.scripts import run, script_entries
from symcalc.errors import SymcalcError

_FILE = re.compile(r"(.+?\.(?:tex|ltx|latex|py))(?::(.+))?", re.IGNORECASE | re.DOTALL)


@dataclass(frozen=True)
class PaperTarget:
    """A LaTeX file, or the steps in it that carry one label."""

    file: Path
    label: str | None = None


def locate(target: str) -> PaperTarget | list[Entry]:
    """The paper or the derivation scripts that a target names. Nothing is derived."""
    if not (match := _FILE.fullmatch(target)):
        if Path(target).is_file() and Path(target).suffix:
            raise SymcalcError(f"cannot read {target}: a file must end in .tex or .py")
        return look_up(target)
    file, label = Path(match[1]), match[2]
    if not file.exists():
        raise SymcalcError(f"cannot read {file}: no such file")
    if file.suffix.lower() != ".py":
        return PaperTarget(file, label)
    entries = script_entries(file)
    if label is None:
        return entries
    found = [x for x in entries if x.id == label] or [
        x for x in entries if label in (x.id.rpartition(".")[2], x.function)
    ]
    if not found:
        hint = suggestion(label, [x.id for x in entries])
        raise SymcalcError(f"{file} has no result '{label}'{hint}")
    return found


def resolve(target: str) -> list[Result]:
    """The results that a target names, derived. There is at least one."""
    located = locate(target)
    if isinstance(located, PaperTarget):
        from derivations.checking.harvest import paper_results

        return paper_results(located.file, located.label)
    if not located:
        raise SymcalcError(f"{target} has no function marked @result")
    return [run(entry) for entry in located]


def remedy(results: list[Result]) -> str:
    """What to add to a message that a user's script has no closed form."""
    scripted = any(file.suffix.lower() == ".py" for result in results for file in result.files)
    return ": a script marks one by returning `theorems.quantity(m, fact)`" if scripted else ""


def resolve_quantity(target: str) -> Result:
    """The one result of a target that has a closed form, so its `quantity` is not None."""
    results = resolve(target)
    found = [result for result in results if result.quantity is not None]
    if not found:
        raise SymcalcError(f"{target} has no closed form to evaluate{remedy(results)}")
    if len(found) > 1:
        ids = ", ".join(result.id for result in found)
        raise SymcalcError(f"{target} has several closed forms; name one of {ids}")
    return found[0]
