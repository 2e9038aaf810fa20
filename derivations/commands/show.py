"""`symcalc show`."""

from __future__ import annotations

import click

from derivations.targets import resolve


@click.command("show")
@click.argument("targets", nargs=-1, required=True, metavar="TARGET...")
@click.option("--brief", is_flag=True, help="Show only the main calculation of each proof.")
@click.option("--graph", is_flag=True, help="Draw what each result rests on instead.")
def command(targets: tuple[str, ...], brief: bool, graph: bool) -> None:
    """Show results: hypotheses, steps with their rules, conclusion and obligations."""
    from derivations.display import result_text
    from derivations.graph import draw_graph

    results = [result for target in targets for result in resolve(target)]
    click.echo(
        "\n\n\n".join(draw_graph(x) if graph else result_text(x, brief=brief) for x in results)
    )
