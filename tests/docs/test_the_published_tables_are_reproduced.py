"""The example meets every price in the tables of Murgoci's second chapter."""

import subprocess
import sys
from pathlib import Path

import pytest

EXAMPLE = Path(__file__).parents[2] / "examples" / "good_deal_tables.py"
TARGETS = ["vulnerable.klein_call", "gooddeal.call_lower", "gooddeal.call_upper"]


def python(*arguments):
    return subprocess.run([sys.executable, *arguments], capture_output=True, text=True)


@pytest.mark.slow
def test_exported_functions_meet_every_price(tmp_path):
    module = tmp_path / "pricing.py"
    written = python("-m", "derivations", "export", *TARGETS, "-o", module)
    assert written.returncode == 0, written.stderr
    done = python(EXAMPLE, module)
    assert done.returncode == 0 and "384 of 384" in done.stdout, done.stdout + done.stderr


def test_wrong_prices_fail(tmp_path):
    module = tmp_path / "pricing.py"
    module.write_text("klein_call = call_lower = call_upper = lambda **inputs: 1.0\n")
    done = python(EXAMPLE, module)
    assert done.returncode == 1 and "\n0 of 384" in done.stdout


def test_a_module_without_the_functions_is_refused(tmp_path):
    module = tmp_path / "pricing.py"
    assert "is not a Python file" in python(EXAMPLE, module).stderr
    module.write_text("klein_call = None\n")
    assert "lacks call_lower, call_upper" in python(EXAMPLE, module).stderr
