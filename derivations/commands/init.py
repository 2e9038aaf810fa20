"""`symcalc init`."""

from __future__ import annotations

from pathlib import Path

import click


@click.command("init")
@click.argument("paper", type=click.Path(exists=True, dir_okay=False, path_type=Path))
def command(paper: Path) -> None:
    """Print a first draft of the declarations that PAPER lacks. The file is not changed."""
    from symcalc.latex.reader import draft_declarations

    if draft := draft_declarations(paper).strip():
        click.echo(draft)
    else:
        click.echo(f"{paper}: no undeclared symbol found", err=True)
