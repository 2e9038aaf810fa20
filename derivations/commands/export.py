"""`symcalc export`: a stand-alone module of checked evaluators."""

from __future__ import annotations

from collections import Counter
from pathlib import Path

import click

from codegen.exporting import export
from codegen.formula import formula_of
from derivations.files import ensure_writable, write_atomically
from derivations.result import Result
from derivations.targets import remedy, resolve
from symcalc.errors import SymcalcError


@click.command("export")
@click.argument("targets", nargs=-1, required=True, metavar="TARGET...")
@click.option("-o", "--output", required=True, type=click.Path(), help="The file to write.")
@click.option("--greeks", default="", metavar="V,sigma", help="Add derivatives in these inputs.")
def command(targets: tuple[str, ...], output: str, greeks: str) -> None:
    """Write a Python module that evaluates closed forms with numpy, scipy and mpmath alone.

    Each function is first compared with its formula at adaptive precision. If one differs,
    nothing is written.
    """
    ensure_writable(output)
    results: dict[str, Result] = {}
    sources: list[Path] = []
    for target in targets:
        found = resolve(target)
        sources += (file for result in found for file in result.files)
        if not any(result.quantity for result in found):
            raise SymcalcError(f"{target} has no closed form to export{remedy(found)}")
        results |= {result.id: result for result in found if result.quantity}
    ensure_writable(output, sources)
    counts = Counter(result.name for result in results.values())
    formulas = [
        formula_of(x.quantity, _qualified(x) if counts[x.name] > 1 else x.name, x.title, x.source)
        for x in results.values()
        if x.quantity
    ]
    names = [name.strip() for name in greeks.split(",") if name.strip()]
    text = export(formulas, names, lambda name, accuracy: click.echo(f"{name}: {accuracy}"))
    write_atomically(output, text, sources)
    click.echo(f"wrote {output}")


def _qualified(result: Result) -> str:
    """A name with the area or the file in front."""
    file, colon, label = result.id.partition(":")
    return f"{Path(file).stem}_{label}" if colon else result.id
