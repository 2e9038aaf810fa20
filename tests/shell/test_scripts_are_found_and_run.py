import importlib
import json
import subprocess
import sys
from pathlib import Path

import pytest

from derivations import derive, index, resolve
from derivations.result import Derivation
from derivations.scripts import derivation_of
from symcalc.errors import SymcalcError
from symcalc.model.model import Model

SCRIPT = '''\
import sympy
import theorems
from derivations import result
from symcalc.terms import E, equal
from theorems.quantity import quantity


@result("mine.growth", source="A textbook")
def growth(m):
    """The mean of a lognormal variable."""
    print("thinking")
    sigma, W = m.constant("sigma"), m.brownian("W")
    return quantity(m, theorems.compute(m, E(sympy.exp(sigma * W(m.t)))))


@result("mine.second")
def second(m):
    a = m.constant("a")
    return {}
'''


def write(last_line):
    Path("mine.py").write_text(SCRIPT.replace("{}", last_line))


def test_a_script_is_checked_and_shown(symcalc):
    write("{k: theorems.prove(m, equal((a + 1) * a, a**2 + a)) for k in 'xy'}")
    done = symcalc("check", "mine.py", "--json")
    steps = json.loads(done.stdout)["targets"][0]["steps"]
    assert [step["label"] for step in steps] == ["mine.growth", "mine.second:x", "mine.second:y"]
    assert done.exit_code == 0
    shown = symcalc("show", "mine.py:growth").stdout
    assert shown.startswith("mine.growth: The mean of a lognormal variable\nSource: A textbook\n")
    for expected in "W brownian in F", "exp(sigma**2*t/2)", "inputs: t, sigma":
        assert expected in shown


def test_a_refused_step_is_open_at_its_line(symcalc):
    write("theorems.prove(m, equal(a, 1))")
    done = symcalc("check", "mine.py")
    assert done.exit_code == 3
    assert "mine.py:19: open [mine.second]" in done.stdout
    done = symcalc("show", "mine.py")
    assert done.exit_code == 2
    assert "error: mine.py:19: " in done.stderr


@pytest.mark.parametrize(
    ("last_line", "message"),
    [
        ("b", "mine.py:19: NameError: name 'b' is not defined"),
        ("(a +", "mine.py:19: SyntaxError"),
        ("m.constant('a')", "mine.py:19: a is declared twice"),
        ("a", "mine.py:16: mine.second must return a Fact"),
        ("__import__('sys').exit(0)", "mine.py:19: SystemExit"),
    ],
)
@pytest.mark.parametrize("command", ["check", "show"])
def test_an_error_is_reported_at_its_line(symcalc, command, last_line, message):
    write(last_line)
    done = symcalc(command, "mine.py:second")
    assert done.exit_code == 2
    assert message in done.stderr
    assert "Traceback" not in done.output


def test_one_result_of_a_file_is_derived_alone_and_once(symcalc):
    write("1 / 0")
    (first,), (again,) = resolve("mine.py:growth"), resolve("mine.py:mine.growth")
    assert first.quantity is again.quantity
    assert first.files == (Path("mine.py"),)


def test_a_file_without_results_has_nothing_to_check(symcalc):
    Path("empty.py").write_text("x = 1\n")
    assert symcalc("check", "empty.py").exit_code == 3
    assert "no function marked @result" in symcalc("show", "empty.py").stderr


@pytest.mark.parametrize("arguments", [["list"], ["--help"]])
def test_listing_and_help_import_neither_sympy_nor_a_script(arguments):
    command = [sys.executable, "-X", "importtime", "-m", "derivations", *arguments]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    assert "derivations.cli" in done.stderr
    assert not any(name in done.stderr for name in ("sympy", "numpy", "derivations.catalogue"))


def test_the_index_says_what_the_scripts_say(symcalc):
    listing = symcalc("list").stdout.splitlines()
    assert listing
    for line, entry in zip(listing, index.catalogue().values(), strict=True):
        script = derivation_of(entry)
        assert line.startswith(f"{script.id} ")
        assert script.title in line
        assert script.source in line
        assert ("[partial]" in line) == bool(script.partial)


def test_a_catalogue_script_is_derived_once_and_runs_on_a_given_model():
    entry = index.catalogue()["calculus.product_rule"]
    assert derive(entry.id) is derive(entry.id)
    model = Model()
    assert derivation_of(entry)(model)
    assert model.hypotheses == derive(entry.id).model.hypotheses


def test_a_near_miss_gets_a_suggestion():
    with pytest.raises(SymcalcError, match=r"did you mean recovery\.frmv_bond\?"):
        resolve("frmv_bond")
    with pytest.raises(SymcalcError, match="is an area"):
        derive("recovery")


def test_the_index_holds_what_running_the_scripts_defines():
    defined = set()
    for file in index.CATALOGUE.rglob("*.py"):
        parts = file.relative_to(index.CATALOGUE).with_suffix("").parts
        module = importlib.import_module(".".join(("derivations.catalogue", *parts)))
        for name, x in vars(module).items():
            if isinstance(x, Derivation) and x.script.__module__ == module.__name__:
                line = x.script.__code__.co_firstlineno
                defined.add(index.Entry(x.id, x.title, x.source, x.partial, file, line, name))
    assert defined == set(index.catalogue().values())
