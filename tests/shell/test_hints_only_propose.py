import pickle
from pathlib import Path

import pytest

import theorems
from derivations.checking import workers
from theorems.search.by_name import rules_by_name
from theorems.verdict import Verdict

LEMMA = r"""% symcalc: time s \le t
% symcalc: process M: martingale
% symcalc: by martingale_mean(M, t, \mathcal{F}_s)
\begin{equation}\label{fair} \mathbb{E}[M_t \mid \mathcal{F}_s] = M_s \end{equation}
% symcalc: reset
% symcalc: time t \le T
% symcalc: brownian W
"""
TRUE = r"\mathbb{E}[W_T^2 - T \mid \mathcal{F}_t] = W_t^2 - t"
FALSE = r"\mathbb{E}[W_T^2 \mid \mathcal{F}_t] = W_t^2"


@pytest.fixture
def no_search(monkeypatch):
    monkeypatch.setattr(theorems, "check", lambda *_, **__: Verdict(note="no search"))
    if workers.START_METHOD != "fork":
        pytest.skip("patches must be inherited")


def hinted(hint, formula):
    return f"{LEMMA}% symcalc: by {hint}\n\\[ {formula} \\]\n"


@pytest.mark.parametrize(
    "hint",
    [
        r"zero_drift, [fair](M = W^2 - t, s = t, t = T)",
        r"zero_drift, martingale_mean(u \mapsto W_u^2 - u, T, \mathcal{F}_t)",
        "gaussian_mean",
    ],
)
def test_a_hint_gives_a_true_step_and_not_a_false_one(steps_of, no_search, hint):
    assert [x["verdict"] for x in steps_of(hinted(hint, TRUE))] == ["proved", "proved"]
    assert steps_of(hinted(hint, FALSE))[1]["verdict"] == "open"


@pytest.mark.parametrize(
    ("hint", "why"),
    [
        ("zero_drift, [fair](M = W^2, s = t, t = T)", "martingale"),
        ("zero_drift, [fair](M = W, s = T, t = t)", "T <= t"),
        ("[fair]", "needs"),
        ("[fair](N = W)", "nothing called N"),
        ("[fair](W)", "name = term"),
        ("[unknown]", "no step is labelled 'unknown'"),
        ("towers", "did you mean tower"),
        ("tower(W)", "tower takes no arguments"),
        (r"condition_on(T)", "'T' cannot be the field of condition_on"),
        ("2 + 2", "neither a rule nor a [label]"),
    ],
)
def test_a_bad_hint_is_explained(steps_of, no_search, hint, why):
    step = steps_of(hinted(hint, FALSE))[1]
    assert step["verdict"] == "open"
    assert why in step["note"]


def test_what_a_fact_records_of_its_rules_can_pass_between_processes():
    rules = rules_by_name()
    nested = rules["tower"](rules["fubini"], [lambda: 0], "kept")
    for rule in (*rules.values(), nested):
        assert pickle.loads(pickle.dumps(rule.choice)) == rule.choice
    assert nested.choice.arguments == ("kept",)


def test_the_search_goes_on_after_a_bad_hint(steps_of):
    assert steps_of(hinted("towers", TRUE))[1]["verdict"] == "proved"
    assert steps_of(hinted("tower", FALSE))[1]["verdict"] == "refuted"


def test_a_hint_may_name_a_calculation_below_but_a_circle_proves_nothing(steps_of, no_search):
    paper = r"""% symcalc: time s \le t
% symcalc: variable X
% symcalc: by [lines]
\[ \mathbb{E}[\mathbb{E}[2X \mid \mathcal{F}_t]] = 2\,\mathbb{E}[X] \]
% symcalc: by[lines] tower
% symcalc: by[lines]
\[ \mathbb{E}[\mathbb{E}[2X \mid \mathcal{F}_t]] = \mathbb{E}[2X] = 2\,\mathbb{E}[X] \]
% symcalc: by[egg] [hen]
\[ X = 1 \]
% symcalc: by[hen] [egg]
\[ X = 1 \]
"""
    assert [x["verdict"] for x in steps_of(paper)] == ["proved"] * 3 + ["open"] * 2


def test_an_appendix_checks_again_and_an_edited_line_does_not(symcalc, steps_of):
    symcalc("latex", "hazard.key_lemma", "-o", "a.tex")
    text = Path("a.tex").read_text()
    assert {x["verdict"] for x in steps_of(text)} <= {"proved", "conditional"}

    label = "a:hazard.key-lemma:hazard-process:formula"
    start = text.index(rf"\label{{{label}}}")
    edited = text[:start] + text[start:].replace(r"\Gamma_s", r"2\Gamma_s", 1)
    (step,) = steps_of(edited, target=f"paper.tex:{label}")
    assert step["verdict"] == "refuted"


@pytest.mark.parametrize(
    ("arguments", "verdict", "why"),
    [
        ("(2, M), (3, N)", "proved", ""),
        ("(2, M), (4, N)", "open", "not the sum of those integrals"),
        ("(2, M, N)", "open", "cannot be the pairs"),
        ("2, M", "open", "cannot be the pairs"),
    ],
)
def test_an_argument_may_be_a_pair(steps_of, no_search, arguments, verdict, why):
    (step,) = steps_of(
        "% symcalc: process M, N: local martingale\n"
        "% symcalc: define X_t = 2 M_t + 3 N_t\n"
        f"% symcalc: by sum_of_integrals({arguments})\n"
        "% symcalc: claim X: local martingale\n"
    )
    assert step["verdict"] == verdict
    assert why in (step["note"] or "")


def test_an_appendix_gives_the_lists_of_an_induction(symcalc, steps_of, no_search):
    symcalc("latex", "bsde.binomial_scheme", "-o", "a.tex")
    text = Path("a.tex").read_text()
    assert "induction(j, 0, n, ({" in text
    label = "a:bsde.binomial-scheme:powers:formula"
    assert {x["verdict"] for x in steps_of(text, target=f"paper.tex:{label}")} == {"proved"}
