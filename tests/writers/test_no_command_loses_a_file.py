import os
import sys
from pathlib import Path

import pytest
from click.testing import CliRunner

from derivations.cli import main
from derivations.files import ensure_writable
from symcalc.errors import SymcalcError
from tests.writers.samples import needs_tex

FILES = {
    "paper.tex": "\\usepackage{macros}\\input{model}\n% symcalc: compute[mean] \\E[a W_t^2]\n",
    "model.tex": "% symcalc: constant a\n% symcalc: brownian W\n",
    "macros.sty": "\\newcommand{\\E}{\\mathbb{E}}\n",
    "neighbour.py": "POWER = 2\n",
    "script.py": """import neighbour, theorems
from derivations import result
from symcalc import E

@result("own.mean")
def mean(m):
    a, W = m.constant("a"), m.brownian("W")
    return theorems.quantity(m, theorems.compute(m, E(a * W(m.t) ** neighbour.POWER)))
""",
}
# Each call, with TARGET left open, and the file that it writes.
CALLS = [
    ("export {} -o out.py", "out.py"),
    ("latex {} -o out.tex", "out.tex"),
    pytest.param("latex {} -o out.tex --pdf", "out.pdf", marks=needs_tex),
    ("check {} --html out.html", "out.html"),
    ("plot {} t=0..1 a=1 --points 3 -o out.png", "out.png"),
    ("simulate {} t=1 a=1 --paths 200 --plot out.svg", "out.svg"),
]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", list(sys.path))
    for name, text in FILES.items():
        Path(name).write_text(text)
    yield
    sys.modules.pop("neighbour", None)
    assert {name: Path(name).read_text() for name in FILES} == FILES


@pytest.mark.parametrize(("call", "output"), CALLS)
@pytest.mark.parametrize("source", FILES)
def test_no_input_is_overwritten(call, output, source):
    (os.link if source == "model.tex" else os.symlink)(source, output)
    target = "script.py" if source.endswith(".py") else "paper.tex"
    run = CliRunner().invoke(main, call.format(target).split())
    assert run.exit_code == 2
    assert f"cannot write {output}: it is an input" in run.output


@pytest.mark.parametrize(("call", "output"), CALLS)
def test_a_write_that_fails_leaves_the_old_file_and_no_draft(call, output, monkeypatch):
    def replace(draft, file):
        if file.name == output:
            raise OSError(5, "Input/output error")
        os.replace(draft, file)

    Path(output).write_text("old")
    monkeypatch.setattr(Path, "replace", replace)
    run = CliRunner().invoke(main, call.format("paper.tex").split())
    assert run.exit_code == 2
    assert f"cannot write {output}: Input/output error" in run.output
    assert Path(output).read_text() == "old"
    assert set(os.listdir()) <= {*FILES, output, "out.tex"}


@needs_tex
def test_the_pdf_does_not_replace_its_own_source():
    os.symlink("out.tex", "out.pdf")
    run = CliRunner().invoke(main, ["latex", "paper.tex", "-o", "out.tex", "--pdf"])
    assert run.exit_code == 2
    assert Path("out.tex").read_text().startswith(r"\documentclass")


def test_init_writes_no_file():
    assert CliRunner().invoke(main, ["init", "paper.tex"]).exit_code == 0
    assert set(os.listdir()) == set(FILES)


def test_a_path_that_cannot_be_written_is_refused_before_the_work(monkeypatch):
    run = CliRunner().invoke(main, ["latex", "no.such_result", "-o", "paper.tex/out.tex"])
    assert "paper.tex is not a writable folder" in run.output
    monkeypatch.setattr(os, "access", lambda path, mode: False)
    with pytest.raises(SymcalcError, match="read-only"):
        ensure_writable("paper.tex")
