"""The marked steps of the test papers."""

import re
from functools import cache
from pathlib import Path

from symcalc.latex.reader import read_paper

HERE = Path(__file__).parent
PAPERS = sorted((HERE / "papers").glob("*.tex"))
CASES = sorted((HERE.parent / "data" / "cases").glob("*.tex"))


@cache
def _steps(path):
    return read_paper(path).steps


def marked(path, mark):
    """The steps of a paper whose next mark is `% holds` or `% fails`, as asked."""
    lines = path.read_text().splitlines()
    found = []
    for step in _steps(path):
        assert step.unread is None, step.unread
        if step.claim is not None:
            rest = "\n".join(lines[step.line - 1 :])
            if re.search(r"% (holds|fails|irregular)", rest)[1] == mark:
                found.append(step)
    return found
