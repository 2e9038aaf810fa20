import json
from pathlib import Path

import pytest
from click.testing import CliRunner

from derivations.cli import main


@pytest.fixture
def symcalc(tmp_path, monkeypatch):
    """The command, called in an empty folder."""
    monkeypatch.chdir(tmp_path)
    return lambda *arguments: CliRunner().invoke(main, arguments, catch_exceptions=False)


@pytest.fixture
def steps_of(symcalc):
    """The steps that `check --json` reports for the text of a paper."""

    def check(text, *options, target="paper.tex"):
        Path("paper.tex").write_text(text, encoding="utf-8")
        return json.loads(symcalc("check", target, "--json", *options).stdout)["targets"][0][
            "steps"
        ]

    return check
