"""`symcalc check`."""

from __future__ import annotations

import json
import sys
from pathlib import Path
from typing import TYPE_CHECKING

import click

from derivations.files import ensure_writable, write_atomically
from derivations.index import catalogue

if TYPE_CHECKING:
    from derivations.checking.outcome import Outcome


@click.command("check")
@click.argument("targets", nargs=-1, metavar="[TARGET]...")
@click.option("--json", "json_output", is_flag=True, help="Print one JSON object instead of text.")
@click.option(
    "--html",
    type=click.Path(dir_okay=False, path_type=Path),
    help="Also write a self-contained report to this file.",
)
@click.option(
    "--timeout",
    type=float,
    metavar="SECONDS",
    help="CPU time for one step, after which it is open. [default: 20; 300 for a script]",
)
@click.option("-q", "--quiet", is_flag=True, help="Leave out the steps that are proved.")
def command(
    targets: tuple[str, ...],
    json_output: bool,
    html: Path | None,
    timeout: float | None,
    quiet: bool,
) -> None:
    """Check each step of the targets; with no target, the whole catalogue.

    \b
    Exit status:
      0  every step is proved or conditional
      1  some step is refuted
      2  the call or a file is unusable
      3  none is refuted, but some is open or unread, or there is nothing to check
    """
    if timeout is not None and not timeout > 0:
        raise click.BadParameter("it must be a positive number of seconds", param_hint="--timeout")

    from derivations.checking.as_json import as_json
    from derivations.checking.as_text import step_text, summary_text
    from derivations.checking.outcome import exit_status
    from derivations.checking.run import check_jobs, prepare
    from theorems.verdict import Status

    def report(outcome: Outcome) -> None:
        if not json_output and not (quiet and outcome.status == Status.PROVED):
            click.echo(step_text(outcome), file=sys.stdout)

    jobs = [prepare(target) for target in targets or catalogue()]
    inputs = [file for job in jobs for file in job.files]
    if html is not None:
        ensure_writable(html, inputs)
    checked = check_jobs(jobs, timeout, report)
    click.echo(json.dumps(as_json(checked), indent=1) if json_output else summary_text(checked))
    if html is not None:
        from derivations.report import html_report

        write_atomically(html, html_report(checked), inputs)
    sys.exit(exit_status(checked))
