import math
import runpy
from pathlib import Path

import pytest
from click.testing import CliRunner

from codegen import fast_printer
from derivations.cli import main
from tests.codegen.generated import close

PAPER = r"""
% symcalc: constant r
% symcalc: constant \lambda: positive
% symcalc: time t \le T
% symcalc: compute[eq:deferred] \int_0^T \lambda e^{-\lambda u - r(T - u)}\,du
"""
TARGET = "paper.tex:eq:deferred"
POINT = ["lam=0.05", "r=0.05", "T=10"]


@pytest.fixture(autouse=True)
def paper(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("paper.tex").write_text(PAPER)


def symcalc(*arguments):
    return CliRunner().invoke(main, arguments)


def test_eval_prints_one_number():
    assert symcalc("eval", TARGET, *POINT).stdout == "0.3032653298563167\n"
    assert (
        symcalc("eval", TARGET, *POINT, "--digits", "25").stdout == "0.3032653298563167118018998\n"
    )


@pytest.mark.parametrize(
    ("inputs", "message"),
    [
        (["lam=-1", "r=0", "T=1"], "lam > 0 fails"),
        ([*POINT, "t=11"], "t <= T fails"),
        (["lam=1", "r=0"], "missing input: T"),
        (["lamb=1", "r=0", "T=1"], "unknown input 'lamb' (did you mean 'lam'?)"),
        ([*POINT, "T=1"], "T is given twice"),
        ([*POINT, "5"], "write name=value"),
    ],
)
def test_eval_exits_2_and_says_why(inputs, message):
    done = symcalc("eval", TARGET, *inputs)
    assert (done.exit_code, done.stdout) == (2, "")
    assert message in done.stderr


def test_export_writes_a_module_and_tells_clashing_names_apart():
    Path("other.tex").write_text(PAPER)
    assert symcalc("export", "paper.tex", "other.tex", "-o", "out/pricing.py").exit_code == 0
    module = runpy.run_path("out/pricing.py")
    for name in "paper_eq_deferred", "other_eq_deferred":
        assert module[name](lam=0.05, r=0.05, T=10) == close(0.3032653298563167)


def test_a_refused_export_leaves_the_file_as_it_was(monkeypatch):
    Path("pricing.py").write_text("old")
    monkeypatch.setattr(fast_printer.FastPrinter, "literal", lambda self, c: repr(1.001 * c))
    done = symcalc("export", TARGET, "-o", "pricing.py")
    assert done.exit_code == 2
    assert "fails its check" in done.stderr
    assert Path("pricing.py").read_text() == "old"


def test_export_never_overwrites_its_input():
    assert symcalc("export", "paper.tex", "-o", "paper.tex").exit_code == 2
    assert Path("paper.tex").read_text() == PAPER


def test_plot_draws_the_range_and_reports_gaps():
    done = symcalc("plot", TARGET, "lam=0..1", "r=0.05", "T=10", "--points", "21")
    assert done.exit_code == 0
    assert "left out 1 of 21 points: at lam = 0, the hypothesis lam > 0 fails" in done.stderr
    assert Path("plot.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("inputs", "message"),
    [
        (POINT, "exactly one input a range"),
        (["lam=1", "r=0", "T=3..1"], "must rise"),
        (["lam=1", "T=1..3"], "missing input: r"),
        (["lam=-1", "r=0", "T=1..3"], "lam > 0 fails"),
    ],
)
def test_plot_exits_2_and_writes_nothing(inputs, message):
    done = symcalc("plot", TARGET, *inputs)
    assert done.exit_code == 2
    assert message in done.stderr
    assert not Path("plot.png").exists()


def test_an_input_function_that_must_decay_is_checked_on_curves():
    assert symcalc("export", "enlargement.gaussian_density", "-o", "pricing.py").exit_code == 0
    intensity = runpy.run_path("pricing.py")["gaussian_density"]
    # At m = h(t) the intensity is h'(t) phi(0) / (sigma(t) / 2), and here sigma(1)^2 = 1/e.
    value = intensity(f=lambda u: math.exp(-u / 2), h=lambda u: u - 1, t=1, m=0)
    assert math.isclose(value, math.sqrt(2 * math.e / math.pi), rel_tol=1e-8)
