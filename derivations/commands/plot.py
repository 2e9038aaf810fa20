"""`symcalc plot`: a closed form against one of its inputs."""

from __future__ import annotations

import textwrap
from pathlib import Path

import click
import numpy as np
import sympy

from codegen.evaluation import find_input
from codegen.formula import formula_of
from codegen.sweep import sweep
from codegen.values import parse_value
from derivations.commands.assignments import assignments
from derivations.figures import picture
from derivations.targets import resolve_quantity
from symcalc.errors import SymcalcError


@click.command("plot")
@click.argument("target")
@click.argument("inputs", nargs=-1, metavar="NAME=FROM..TO NAME=VALUE...")
@click.option(
    "-o", "--output", default="plot.png", show_default=True, type=click.Path(path_type=Path)
)
@click.option("--points", default=201, show_default=True, type=click.IntRange(2, 100_000))
@click.option("--log", is_flag=True, help="Give the input a logarithmic scale.")
def command(target: str, inputs: tuple[str, ...], output: Path, points: int, log: bool) -> None:
    """Draw a closed form against the one input that is given a range, such as T=0..30.

    The other inputs are those of `symcalc eval`. Where a hypothesis fails, the curve has a gap.
    """
    values = assignments(inputs)
    ranged = [name for name, text in values.items() if ".." in text]
    if len(ranged) != 1:
        raise SymcalcError("give exactly one input a range, such as T=0..30")
    start, end = _ends(ranged[0], values.pop(ranged[0]), log)
    result = resolve_quantity(target)
    assert result.quantity is not None
    formula = formula_of(result.quantity, result.name)
    x = find_input(formula, ranged[0])
    grid = (np.geomspace if log else np.linspace)(start, end, points)
    whole = any(op == "integer" and value == x for _, op, value in formula.tests)
    grid = np.unique(np.round(grid)) if whole else grid
    with picture(output, result.files) as axes:
        curve, gap = sweep(formula, values, x.name, grid)
        axes.plot(grid, curve, marker="o" if whole else "")
        axes.set_xscale("log" if log else "linear")
        axes.set_xlabel(x.name, parse_math=False)
        axes.set_ylabel(result.name, parse_math=False)
        settings = textwrap.fill(", ".join(f"{k} = {text}" for k, text in values.items()), 90)
        axes.set_title(settings, parse_math=False, fontsize="small")
        axes.figure.suptitle(textwrap.fill(result.title, 70), parse_math=False)
        axes.grid(alpha=0.3)
    if gap:
        click.echo(f"left out {np.isnan(curve).sum()} of {len(grid)} points: {gap}", err=True)
    click.echo(f"wrote {output}")


def _ends(name: str, text: str, log: bool) -> tuple[float, float]:
    ends = [float(sympy.N(parse_value(name, end, {}))) for end in text.split("..", 1)]
    if not -np.inf < ends[0] < ends[1] < np.inf or (log and ends[0] <= 0):
        raise SymcalcError(f"the range {name}={text} must rise{', from above zero' if log else ''}")
    return ends[0], ends[1]
