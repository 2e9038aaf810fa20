import json
import math
import os
import subprocess
import sys
from pathlib import Path

import pytest

import theorems
from derivations import resolve
from derivations.checking import workers
from symcalc.errors import Refusal, SymcalcError
from theorems.verdict import Status, Verdict

CASES = Path(__file__).parents[1] / "data" / "cases"
DECLARATIONS = "% symcalc: constant a, b\n"
forked = pytest.mark.skipif(workers.START_METHOD != "fork", reason="patches must be inherited")


def paper(*formulas):
    displays = (
        rf"\begin{{equation}}\label{{s{k}}} {x} \end{{equation}}" for k, x in enumerate(formulas, 1)
    )
    return DECLARATIONS + "\n".join(displays) + "\n"


TRUE, FALSE, UNREAD = "(a + b)^2 = a^2 + 2ab + b^2", "(a + b)^2 = a^2 + b^2", "a = q"


@pytest.mark.parametrize(
    ("formulas", "status"), [([TRUE], 0), ([FALSE, UNREAD], 1), ([TRUE, UNREAD], 3), ([], 3)]
)
def test_the_exit_status_tells_the_worst_verdict(symcalc, formulas, status):
    Path("paper.tex").write_text(paper(*formulas))
    assert symcalc("check", "paper.tex").exit_code == status


def test_the_text_gives_place_verdict_witness_and_summary(symcalc):
    Path("paper.tex").write_text(paper(TRUE, FALSE, UNREAD))
    output = symcalc("check", "paper.tex").stdout
    assert output.startswith("paper.tex:2: proved [s1]")
    assert "\npaper.tex:3: refuted [s2]\n" in output
    assert "\n    witness: " in output
    assert "\npaper.tex:4:32: unread [s3]\n" in output
    assert output.endswith("\n3 steps: 1 proved, 1 refuted, 1 unread\n")
    assert "[s1]" not in symcalc("check", "paper.tex", "--quiet").stdout


def test_the_json_has_the_promised_keys(steps_of):
    text = "% symcalc: brownian W\n" + paper(r"d(W_t^2) = 2W_t\,dW_t + dt", FALSE)
    proved, refuted = steps_of(text)
    assert proved["rules"]
    expected = {"label": "s1", "line": 3, "verdict": "proved", "obligations": [], "witness": None}
    assert {key: proved[key] for key in expected} == expected
    assert refuted["witness"]["left"] != refuted["witness"]["right"]


def test_control_characters_of_a_paper_do_not_reach_the_terminal(symcalc):
    Path("paper.tex").write_text(paper("a = q \x1b]0;title\x07"))
    assert not {"\x1b", "\x07"} & set(symcalc("check", "paper.tex").output)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["missing.tex"], "cannot read missing.tex: no such file"),
        (["paper.tex:s11"], "no step labelled 's11'; did you mean s1?"),
        (["paper.tex", "--timeout", "nan"], "positive number"),
        (["paper.tex", "--html", "paper.tex"], "an input of this command"),
        (["nonsense"], "'nonsense' is no result"),
    ],
)
def test_an_unusable_call_is_refused_before_any_work(symcalc, arguments, message):
    Path("paper.tex").write_text(paper(TRUE))
    done = symcalc("check", *arguments)
    assert (done.exit_code, done.stdout) == (2, "")
    assert message in done.stderr
    assert Path("paper.tex").read_text() == paper(TRUE)


def test_contradictory_declarations_prove_nothing(symcalc):
    text = DECLARATIONS + "% symcalc: assume a > b\n% symcalc: assume b > a\n\\[ a = 7 \\]\n"
    Path("paper.tex").write_text(text)
    done = symcalc("check", "paper.tex")
    assert (done.exit_code, done.stdout) == (2, "")
    assert done.stderr.startswith("error: paper.tex:")


def test_the_report_is_written_beside_the_json(symcalc):
    Path("paper.tex").write_text(paper(TRUE, FALSE))
    done = symcalc("check", "paper.tex", "--json", "--html", "out/report.html")
    assert json.loads(done.stdout)["summary"]["refuted"] == 1
    assert "refuted" in Path("out/report.html").read_text(encoding="utf-8")


@pytest.fixture
def spy(monkeypatch):
    """An engine in which a right side of 1 hangs, 2 crashes, and 3 tells how many facts it has."""
    real = theorems.check

    def check(model, claim, nonzero=()):
        if claim.right == 1:
            math.factorial(10**8)
        if claim.right == 2:
            raise KeyError("planted")
        if claim.right == 3:
            return Verdict(Status.OPEN, claim, note=f"knows {len(model.facts)}")
        with open("asked", "a") as log:
            print(claim.left, file=log)
        return real(model, claim, nonzero=nonzero)

    monkeypatch.setattr(theorems, "check", check)


@forked
def test_only_derived_steps_whose_declarations_still_hold_are_known(steps_of, spy):
    first = "% symcalc: constant z: positive\n" + paper(TRUE, FALSE, "a = 2", "a = 3")
    text = first + "% symcalc: reset\n" + paper("a = 3")
    notes = [step["note"] for step in steps_of(text)]
    assert notes[2].startswith("internal error: KeyError: 'planted'")
    assert notes[3:] == ["knows 1", "knows 0"]


@forked
def test_a_step_over_its_budget_is_open_and_what_was_proved_survives(steps_of, spy):
    steps = steps_of(paper(TRUE, "a = 1", "a = 3"), "--timeout", "1.5")
    assert [step["verdict"] for step in steps] == ["proved", "open", "open"]
    assert "within 1.5 s" in steps[1]["note"]
    assert steps[2]["note"] == "knows 1"


@forked
def test_a_label_calls_on_earlier_steps_only_when_it_needs_them(steps_of, spy):
    text = paper(TRUE, "a(b + 1) = ab + a", "a = 3")
    assert [step["label"] for step in steps_of(text, target="paper.tex:s2")] == ["s2"]
    assert len(Path("asked").read_text().splitlines()) == 1
    assert steps_of(text, target="paper.tex:s3")[0]["note"] == "knows 2"


@forked
def test_a_refused_computation_is_open_and_is_no_result(steps_of, monkeypatch):
    def refuse(model, expression):
        raise Refusal("no closed form")

    monkeypatch.setattr(theorems, "compute", refuse)
    (step,) = steps_of(DECLARATIONS + "% symcalc: compute[x] a + b\n")
    assert (step["verdict"], step["note"]) == ("open", "no closed form")
    with pytest.raises(SymcalcError, match=r"paper\.tex:2: 'x' is open: no closed form"):
        resolve("paper.tex:x")


def test_a_paper_is_checked_where_there_is_no_fork(steps_of, monkeypatch):
    monkeypatch.setattr(workers, "START_METHOD", "spawn")
    assert [step["verdict"] for step in steps_of(paper(TRUE, FALSE))] == ["proved", "refuted"]


def test_a_paper_resolves_to_its_derived_steps(symcalc, caplog):
    Path("paper.tex").write_text(paper(TRUE, FALSE) + "\\[ a(b + 1) = ab + a \\]\n")
    labelled, bare = resolve("paper.tex")
    assert (labelled.id, labelled.name, bare.id) == ("paper.tex:s1", "s1", "paper.tex:line-4")
    assert labelled.quantity.formula == labelled.facts["result"].right
    assert bare.quantity is None
    assert "paper.tex:3: 's2' is refuted" in caplog.text


def test_a_labelled_chain_is_a_closed_form_for_its_first_member(symcalc):
    chain = r"\mathbb{E}[a W_t^2 + W_t] = a \mathbb{E}[W_t^2] = a t"
    Path("paper.tex").write_text("% symcalc: brownian W\n" + paper(chain))
    (found,) = resolve("paper.tex:s1")
    assert found.quantity.definition == found.facts["1"].left
    assert found.quantity.formula == found.facts["2"].right


def test_the_states_in_a_conditional_expectation_are_inputs():
    (mean,) = resolve(f"{CASES / 'short_rate.tex'}:s3")
    assert str(mean.quantity.inputs["r_t"]) == "r(t)"


def test_init_drafts_the_missing_declarations(symcalc):
    Path("paper.tex").write_text(r"\[ dS_t = \mu S_t\,dt + S_t\,dW_t \]")
    assert "% symcalc: brownian W" in symcalc("init", "paper.tex").stdout


def output_with_hash_seed(seed, *cases):
    command = [sys.executable, "-m", "derivations", "check", "--json", *map(str, cases)]
    environment = {**os.environ, "PYTHONHASHSEED": seed}
    return json.loads(subprocess.run(command, env=environment, capture_output=True).stdout)


def test_the_output_does_not_depend_on_the_hash_seed(tmp_path):
    steps = paper(FALSE, r"d(W_t Z_t) = W_t\,dZ_t + Z_t\,dW_t", r"d(W_t^2) = 2W_t\,dW_t")
    (tmp_path / "paper.tex").write_text("% symcalc: brownian W, Z\n" + steps)
    first, second = (output_with_hash_seed(seed, tmp_path / "paper.tex") for seed in "12")
    assert first == second


@pytest.mark.slow
@pytest.mark.parametrize("case", sorted(CASES.glob("*.tex")), ids=lambda path: path.stem)
def test_no_case_depends_on_the_hash_seed(case):
    first, second, third = (output_with_hash_seed(seed, case) for seed in "345")
    assert first == second == third
