"""Checking a list of targets."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import closing
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from derivations.checking.derived import check_entries
from derivations.checking.outcome import CheckedTarget, Outcome
from derivations.checking.paper import check_steps, selection
from derivations.index import Entry
from derivations.progress import progress_bar
from derivations.targets import PaperTarget, locate
from symcalc.latex.reader import Step, read_paper


@dataclass(frozen=True)
class Job:
    """A target that has been read and awaits checking: scripts, or some steps of a paper."""

    target: str
    files: tuple[Path, ...]
    entries: Sequence[Entry] = ()
    steps: Sequence[Step] = ()
    positions: Sequence[int] = ()


def prepare(target: str) -> Job:
    """Read a target, so that an unusable one is refused before any work is done."""
    located = locate(target)
    if not isinstance(located, PaperTarget):
        return Job(target, tuple(dict.fromkeys(x.file for x in located)), entries=located)
    paper = read_paper(located.file)
    positions = selection(paper, located.file, located.label)
    return Job(target, tuple(map(Path, paper.files)), steps=paper.steps, positions=positions)


def check_jobs(
    jobs: Sequence[Job], budget: float | None, report: Callable[[Outcome], None]
) -> list[CheckedTarget]:
    """Check the jobs, and `report` each outcome as it comes."""
    entries = [entry for job in jobs for entry in job.entries]
    total = len(entries) + sum(len(job.positions) for job in jobs)
    checked = []
    with (
        progress_bar("checking", total) as advance,
        closing(check_entries(entries, budget)) as derived,
    ):
        for job in jobs:
            outcomes: list[Outcome] = []
            in_paper = ([x] for x in check_steps(job.steps, job.positions, budget))
            for batch in islice(derived, len(job.entries)) if job.entries else in_paper:
                for outcome in batch:
                    report(outcome)
                outcomes += batch
                advance(1)
            checked.append(CheckedTarget(job.target, tuple(outcomes), job.files))
    return checked
