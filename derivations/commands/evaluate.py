"""`symcalc eval`: one number from a closed form."""

from __future__ import annotations

import math

import click
import mpmath

from codegen import evaluate
from codegen.formula import formula_of
from derivations.commands.assignments import assignments
from derivations.targets import resolve_quantity


@click.command("eval")
@click.argument("target")
@click.argument("inputs", nargs=-1, metavar="NAME=VALUE...")
@click.option("--digits", type=click.IntRange(1, 1000), help="Significant digits to print.")
def command(target: str, inputs: tuple[str, ...], digits: int | None) -> None:
    """Print the value of a closed form, in full double precision unless --digits is given.

    A value is a decimal number or, for a function of time, an expression in u such as
    gamma="0.02 + 0.01*u". Greek letters go by name, and lambda is lam.
    """
    values = assignments(inputs)
    result = resolve_quantity(target)
    assert result.quantity is not None
    value = evaluate(formula_of(result.quantity, result.id), values, digits or 17)
    if digits is None and math.isfinite(float(value)):
        click.echo(repr(float(value)))
    else:
        click.echo(mpmath.nstr(value, digits or 17, strip_zeros=False))
