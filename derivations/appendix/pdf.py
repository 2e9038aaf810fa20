"""Compiling a document with pdflatex, in a folder of its own and without shell escape."""

from __future__ import annotations

import os
import re
import shutil
import subprocess
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

from symcalc.errors import SymcalcError

_INSTALL = (
    "on Debian or Ubuntu install texlive-latex-base and texlive-latex-recommended; "
    "elsewhere install TeX Live, MacTeX or MiKTeX"
)
_MOST_RUNS = 4
_SECONDS = 600


class Compiled(NamedTuple):
    pdf: bytes
    log: str


def find_pdflatex() -> str:
    if (program := shutil.which("pdflatex")) is None:
        raise SymcalcError(f"--pdf needs pdflatex: {_INSTALL}")
    return program


def compile_pdf(document: str) -> Compiled:
    """Run pdflatex until the references have settled."""
    command = [find_pdflatex(), "-no-shell-escape", "-halt-on-error", "-interaction=batchmode"]
    settings = {"openin_any": "p", "openout_any": "p", "max_print_line": "1000"}
    with TemporaryDirectory(prefix="symcalc-") as name:
        source = Path(name, "appendix.tex")
        source.write_text(document, encoding="utf-8")
        for _ in range(_MOST_RUNS):
            try:
                status = subprocess.run(
                    [*command, source.name],
                    cwd=name,
                    env={**os.environ, **settings},
                    stdin=subprocess.DEVNULL,
                    capture_output=True,
                    timeout=_SECONDS,
                ).returncode
            except (OSError, subprocess.TimeoutExpired) as error:
                raise SymcalcError(f"pdflatex did not finish: {error}") from None
            record = source.with_suffix(".log")
            log = record.read_text(errors="replace") if record.exists() else ""
            if status:
                raise SymcalcError(f"pdflatex failed: {_cause(log)}")
            if not re.search(r"Rerun to get|There were undefined references", log):
                break
        return Compiled(source.with_suffix(".pdf").read_bytes(), log)


def _cause(log: str) -> str:
    error = re.search(r"^! (.*)", log, re.MULTILINE)
    if error is None:
        return f"it gave no reason; {_INSTALL}"
    if "not found" in error[1] or "not loadable" in error[1]:
        return f"{error[1].rstrip('.')}; {_INSTALL}"
    line = re.search(r"^l\.(\d+) ?(.*)", log[error.end() :], re.MULTILINE)
    return error[1] + (f" (line {line[1]}: {line[2].strip()})" if line else "")
