"""`symcalc list`."""

from __future__ import annotations

import click

from derivations.index import catalogue, look_up


@click.command("list")
@click.argument("areas", nargs=-1, metavar="[AREA]...")
def command(areas: tuple[str, ...]) -> None:
    """List the catalogue, or some areas of it: id, title and source."""
    entries = [entry for area in areas for entry in look_up(area)] or list(catalogue().values())
    width = max((len(entry.id) for entry in entries), default=0)
    for entry in entries:
        partial = click.style(" [partial]", fg="yellow") if entry.partial else ""
        source = click.style(f"  ({entry.source})", dim=True) if entry.source else ""
        click.echo(
            f"{click.style(entry.id.ljust(width), bold=True)}  {entry.title}{partial}{source}"
        )
