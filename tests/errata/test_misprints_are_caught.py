"""No printed formula is accepted, each correction is derived, and docs/errata.md says just that.

Run with SYMCALC_REPIN=1 to write that page.
"""

import importlib
import inspect
import os
from pathlib import Path

import pytest

from derivations.index import catalogue
from symcalc import Model
from symcalc.latex.printer import to_latex
from theorems import Status, check, prove

HERE = Path(__file__).parent
PAGE = HERE.parents[1] / "docs" / "errata.md"
MODULES = sorted(x.stem for x in HERE.glob("*.py") if not x.stem.startswith(("test_", "record")))
ERRATA = [x for name in MODULES for x in importlib.import_module(f"tests.errata.{name}").ERRATA]
INTRODUCTION = """# Errata

Misprints in the source texts, as far as symcalc confirms them: it does not accept the printed
formula, and it derives the correct one. Each formula is stated in the smallest setting that shows
the fault, in our notation. The list is model-made, and this page is written by `tests/errata`.
"""


def section(erratum):
    model = Model()
    printed, correct = erratum.build(model)
    verdict = check(model, printed)
    assert verdict.status == (Status.REFUTED if erratum.refuted else Status.OPEN)
    prove(model, correct)
    lines = [
        heading(erratum),
        inspect.getdoc(erratum.build) + (" The scan may be at fault." if erratum.scan else ""),
        f"Printed: $${to_latex(printed)}$$",
        f"Correct: $${to_latex(correct)}$$",
    ]
    names = [x for x in model.names.values() if hasattr(x, "meaning") and callable(x)]
    if names:
        meanings = (f"${to_latex(x(model.t))} = {to_latex(x.meaning(model.t))}$" for x in names)
        lines.append(f"Here {', '.join(meanings)}.")
    if witness := verdict.witness:
        values = [f"{name} = {value}" for name, value in witness.values]
        sides = [f"{k}: {x}" for k, x in (("left", witness.left), ("right", witness.right)) if x]
        rows = ["  ".join(row) for row in witness.table]
        lines.append("\n".join(["```text", witness.summary, *values, *sides, *rows, "```"]))
    else:
        lines.append("No witness was found: the printed formula stays open.")
    return "\n\n".join(lines) + "\n"


def heading(erratum):
    topic = erratum.build.__name__.replace("_", " ")
    return f"## {erratum.text}, {erratum.place} (`{erratum.entry}`, {topic})"


def sections_of_page():
    parts = PAGE.read_text(encoding="utf-8").split("\n## ")[1:] if PAGE.exists() else []
    return {f"## {part.splitlines()[0]}": f"## {part}" for part in parts}


def marked(erratum):
    is_quick = erratum.build.__module__.endswith(".hazard")
    return pytest.param(
        erratum, id=erratum.build.__name__, marks=() if is_quick else pytest.mark.slow
    )


@pytest.mark.parametrize("erratum", [marked(x) for x in ERRATA])
def test_misprint(erratum):
    assert erratum.entry in catalogue()
    text = section(erratum)
    if os.environ.get("SYMCALC_REPIN"):
        known = sections_of_page() | {heading(erratum): text}
        kept = [known[key] for key in sorted(map(heading, ERRATA)) if key in known]
        PAGE.write_text("\n".join([INTRODUCTION, *kept]), encoding="utf-8")
    assert sections_of_page()[heading(erratum)] == text


def test_the_page_lists_nothing_else():
    assert set(sections_of_page()) == set(map(heading, ERRATA))
