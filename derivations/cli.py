"""The `symcalc` command. A subcommand's module is imported only when it is called."""

from __future__ import annotations

import importlib
import io
import sys
from functools import partial
from typing import Any

import click

from derivations.tuning import tune, with_a_deep_stack
from symcalc.errors import SymcalcError

UNUSABLE = 2
INTERRUPTED = 130

COMMANDS = {
    "check": ("check", "Check a paper, a script or the catalogue, step by step."),
    "init": ("init", "Print a first draft of a paper's declarations."),
    "list": ("listing", "List the catalogue."),
    "show": ("show", "Show a result with its hypotheses and steps."),
    "eval": ("evaluate", "Evaluate a closed form."),
    "plot": ("plot", "Draw a closed form against one input."),
    "simulate": ("simulate", "Compare a closed form with a Monte Carlo estimate."),
    "export": ("export", "Write a stand-alone module of checked evaluators."),
    "latex": ("latex", "Write an appendix."),
}


class _LazyGroup(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, name: str) -> click.Command | None:
        if name not in COMMANDS:
            return None
        return importlib.import_module(f"derivations.commands.{COMMANDS[name][0]}").command

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Commands"):
            formatter.write_dl([(name, summary) for name, (_, summary) in COMMANDS.items()])

    def invoke(self, ctx: click.Context) -> Any:
        """Status 1 means "refuted", so no other failure may end with it."""
        tune()
        try:
            return with_a_deep_stack(partial(super().invoke, ctx))
        except (click.ClickException, click.exceptions.Exit, BrokenPipeError):
            raise
        except SymcalcError as error:
            click.echo(f"error: {error}", err=True)
        except KeyboardInterrupt:
            click.echo("\ninterrupted", err=True)
            sys.exit(INTERRUPTED)
        except Exception as error:
            if ctx.params["traceback"]:
                raise
            cause = f"{type(error).__name__}: {error}"
            click.echo(f"internal error (`symcalc --traceback` shows where): {cause}", err=True)
        sys.exit(UNUSABLE)


@click.group("symcalc", cls=_LazyGroup, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="symcalc-stochastic")
@click.option("--traceback", is_flag=True, help="Show where an internal error arose.")
def main(traceback: bool) -> None:
    """Check stochastic-calculus derivations, and turn them into pricing code and LaTeX.

    A TARGET is a catalogue id (recovery.frmv), an area (recovery), a .tex or .py file, or
    FILE:LABEL.
    """
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
