"""Every `python` and `console` block of the manual runs, and prints what the page shows.

The blocks of a page share a namespace and a folder, where its first `latex` block is `paper.tex`.
"""

import json
import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(\w+)\n(.*?)^```", re.MULTILINE | re.DOTALL)


def blocks(page, language):
    return [
        text for kind, text in BLOCK.findall(page.read_text(encoding="utf-8")) if kind == language
    ]


def symcalc(arguments, folder):
    command = [sys.executable, "-m", "derivations", *arguments]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True)


def roughly(text):
    """The words of some output, with decimals cut to the digits that all machines agree on."""
    return re.sub(r"(\.\d{10})\d+", r"\1", text).split()


@pytest.mark.parametrize(
    "page", [x for x in PAGES if blocks(x, "python") or blocks(x, "console")], ids=lambda x: x.name
)
def test_the_blocks_of_a_page(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    for paper in blocks(page, "latex")[:1]:
        (tmp_path / "paper.tex").write_text(paper, encoding="utf-8")
    for example in "".join(blocks(page, "console")).split("$ symcalc ")[1:]:
        command, _, shown = example.partition("\n")
        done = symcalc(shlex.split(command), tmp_path)
        assert done.returncode in (0, 1), done.stderr
        assert not shown or roughly(done.stdout) == roughly(shown), done.stdout
    exec("\n".join(blocks(page, "python")), {"__name__": "example"})


@pytest.mark.parametrize("page", PAGES, ids=lambda x: x.name)
def test_links_lead_somewhere(page):
    for target in re.findall(r"\]\(([\w./-]+\.(?:md|ipynb|tex))", page.read_text(encoding="utf-8")):
        assert (page.parent / target).exists(), target


@pytest.mark.parametrize("paper", sorted((ROOT / "examples").glob("*.tex")), ids=lambda x: x.name)
def test_an_example_paper_is_checked_and_exported(paper, tmp_path):
    done = symcalc(["export", str(paper), "-o", "pricing.py"], tmp_path)
    assert done.returncode == 0 and "left out" not in done.stderr, done.stderr
    assert "\ndef " in (tmp_path / "pricing.py").read_text(encoding="utf-8")


def test_the_tutorial_runs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MPLBACKEND", "Agg")
    cells = json.loads((ROOT / "examples" / "tutorial.ipynb").read_text(encoding="utf-8"))["cells"]
    code = ("".join(cell["source"]) for cell in cells if cell["cell_type"] == "code")
    exec("\n".join(code), {"__name__": "tutorial"})
    assert r"\begin{proof}" in (tmp_path / "appendix.tex").read_text(encoding="utf-8")
