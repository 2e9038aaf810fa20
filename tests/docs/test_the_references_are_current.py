"""docs/rules.md and docs/catalogue.md say what the code does. SYMCALC_REPIN=1 writes them."""

import os
import sys
from itertools import groupby
from pathlib import Path

import pytest

import theorems.rules  # noqa: F401
from derivations.index import catalogue
from symcalc.kernel.rules import Rule, registry

DOCS = Path(__file__).parents[2] / "docs"


def row(*cells):
    return "| " + " | ".join(cell.replace("|", r"\|") for cell in cells) + " |"


def rules():
    homes = {
        value.name: value.check.__module__
        for name, module in list(sys.modules.items())
        if name.startswith("theorems.rules.")
        for value in vars(module).values()
        if isinstance(value, Rule) and value.citation
    }
    yield "# Cited rules\n"
    yield f"These {len(registry())} theorems are taken on trust. This page is generated."

    def home(citation):
        return homes.get(citation.name, "")

    for module, citations in groupby(sorted(registry().values(), key=home), home):
        yield (
            f"\n## `{module}`\n"
            if module
            else "\n## Built into the normal form, inference and other rules\n"
        )
        yield row("name", "theorem", "source")
        yield row("---", "---", "---")
        for x in citations:
            yield row(
                f"`{x.name}`", f"{x.title[0].upper()}{x.title[1:]}. `{x.statement}`", x.source
            )


def results():
    entries = catalogue().values()
    partial = sum(bool(entry.partial) for entry in entries)
    yield "# Catalogue\n"
    yield (
        f"{len(entries)} results, {partial} of them derived only in part. `symcalc show ID` prints "
        "the statements and proofs of one. This page is generated."
    )
    for area, group in groupby(entries, lambda entry: entry.id.partition(".")[0]):
        yield f"\n## {area}\n"
        yield row("id", "title", "source", "not derived")
        yield row("---", "---", "---", "---")
        yield from (row(f"`{x.id}`", x.title, x.source, x.partial) for x in group)


@pytest.mark.parametrize(("page", "lines"), [("rules.md", rules), ("catalogue.md", results)])
def test_the_reference_page(page, lines):
    text = "".join(f"{line}\n" for line in lines())
    if os.environ.get("SYMCALC_REPIN"):
        (DOCS / page).write_text(text, encoding="utf-8")
    assert (DOCS / page).read_text(encoding="utf-8") == text
