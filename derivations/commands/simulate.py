"""`symcalc simulate`."""

from __future__ import annotations

import json
import sys
from collections.abc import Iterator
from concurrent.futures import Executor, ProcessPoolExecutor
from contextlib import ExitStack, contextmanager
from dataclasses import asdict
from pathlib import Path

import click

from codegen import evaluate
from codegen.formula import formula_of
from codegen.simulation import Agreement, Estimate, simulate
from codegen.simulation.convergence import draw_convergence
from codegen.simulation.estimate import FEWEST_PATHS, MOST_STEPS, PATHS, STEPS
from derivations.checking.workers import cores
from derivations.commands.assignments import assignments
from derivations.figures import picture
from derivations.progress import progress_bar
from derivations.targets import resolve_quantity
from symcalc.errors import SymcalcError

_STATUS = {Agreement.AGREES: 0, Agreement.DISAGREES: 1, Agreement.INCONCLUSIVE: 3}


@click.command("simulate", context_settings={"show_default": True})
@click.argument("target")
@click.argument("inputs", nargs=-1, metavar="NAME=VALUE...")
@click.option("--paths", type=click.IntRange(FEWEST_PATHS), default=PATHS, help="Number of paths.")
@click.option(
    "--steps", type=click.IntRange(2, MOST_STEPS), default=STEPS, help="Time steps on a path."
)
@click.option("--seed", type=click.IntRange(0), default=0, help="It fixes the numbers.")
@click.option("--jobs", type=click.IntRange(1), help="Local processes.  [default: all cores]")
@click.option("--scheduler", metavar="ADDRESS", help="Run on this Dask scheduler instead.")
@click.option(
    "--plot",
    type=click.Path(path_type=Path),
    is_flag=False,
    flag_value="convergence.png",
    metavar="[FILE]",
    help="Draw the convergence, by default to convergence.png.",
)
@click.option("--json", "json_output", is_flag=True, help="Print one JSON object instead of text.")
def command(
    target: str,
    inputs: tuple[str, ...],
    paths: int,
    steps: int,
    seed: int,
    jobs: int | None,
    scheduler: str | None,
    plot: Path | None,
    json_output: bool,
) -> None:
    """Compare a closed form with a Monte Carlo estimate of the expectation that defines it.

    The inputs are those of `symcalc eval`. The exit status is 0 if the two agree, 1 if they
    disagree, 2 if the target cannot be simulated, and 3 if the paths are too few to tell.
    """
    values = assignments(inputs)
    result = resolve_quantity(target)
    assert result.quantity is not None
    closed_form = evaluate(formula_of(result.quantity, result.id), values)
    with ExitStack() as stack:
        axes = stack.enter_context(picture(plot, result.files)) if plot else None
        with (
            _cluster(scheduler) if scheduler else _processes(jobs or cores()) as executor,
            progress_bar("paths", paths) as advance,
        ):
            options = {"paths": paths, "steps": steps, "seed": seed}
            estimate = simulate(
                result.quantity, values, executor=executor, progress=advance, **options
            )
        click.echo((_as_json if json_output else _as_text)(estimate, closed_form))
        if axes is not None:
            draw_convergence(axes, estimate, closed_form)
            axes.set_title(result.id, parse_math=False)
    sys.exit(_STATUS[estimate.judge(closed_form)])


@contextmanager
def _processes(count: int) -> Iterator[Executor | None]:
    pool = ProcessPoolExecutor(count) if count > 1 else None
    try:
        yield pool
    finally:
        if pool is not None:
            pool.shutdown(cancel_futures=True)


@contextmanager
def _cluster(address: str) -> Iterator[Executor]:
    try:
        from distributed import Client
    except ImportError:
        raise SymcalcError("--scheduler needs Dask: `pip install distributed`") from None
    try:
        client = Client(address, set_as_default=False)
    except (OSError, ValueError) as error:
        raise SymcalcError(f"cannot reach a Dask scheduler at {address}: {error}") from None
    with client:
        if not client.nthreads():
            click.echo(f"waiting for a worker to join {address}", err=True)
        yield client.get_executor(pure=False)


def _as_text(estimate: Estimate, closed_form: float) -> str:
    agreement = estimate.judge(closed_form)
    gap = f"the difference, {abs(closed_form - estimate.value):.2g}, is"
    allowed = f"{estimate.tolerance:.2g} (4 standard errors and 3 times the bias)"
    size = f"{estimate.paths} paths, {estimate.steps} steps"
    reason = {
        Agreement.AGREES: f"{gap} within {allowed}",
        Agreement.DISAGREES: f"{gap} more than {allowed}",
        Agreement.INCONCLUSIVE: "a few rare paths decide the mean; try more --paths",
    }[agreement]
    return "\n".join(
        [
            f"closed form     {closed_form:.8g}",
            f"Monte Carlo     {estimate.value:.8g}  ({size})",
            f"standard error  {estimate.standard_error:.2g}",
            f"bias            {estimate.bias:.2g}  (by halving the step)",
            f"{click.style(agreement, bold=True)}: {reason}",
        ]
    )


def _as_json(estimate: Estimate, closed_form: float) -> str:
    fields = {key: x for key, x in asdict(estimate).items() if key != "history"}
    judged = {"tolerance": estimate.tolerance, "agreement": estimate.judge(closed_form)}
    return json.dumps({"closed_form": closed_form, **fields, **judged}, indent=1)
