from dataclasses import replace

from sympy import Mul, exp

from derivations.graph import draw_graph
from symcalc import terms as tm
from symcalc.latex.polish import polished
from symcalc.latex.printer import to_latex
from symcalc.terms import F, indicator, integral
from tests.writers.market import G, K, T, Z, lam, model, r, t, tau
from tests.writers.samples import cancelled, survival
from theorems.verdict import Status, Verdict, Witness


def test_a_model_shows_its_hypotheses_and_definitions():
    shown = model._repr_latex_()
    assert r"0 \le t \le T" in shown
    assert r"dS_t = \mu S_t\,dt + \sigma S_t\,dW_t" in shown
    assert r"\mathcal{G} := \mathcal{F} \vee \tau" in shown
    assert r"\text{constants: }r, K, \delta" in shown


def test_a_fact_shows_its_calculation_with_reasons_and_obligations():
    assert r"\text{(tower property)}" in survival().facts["price"]._repr_latex_()
    assert r"\text{provided that }" in cancelled().facts["result"]._repr_latex_()


def test_a_verdict_shows_its_proof_or_its_witness():
    fact = survival().facts["price"]
    assert fact._repr_latex_() in Verdict(Status.PROVED, fact.statement, fact)._repr_markdown_()
    witness = Witness("finite", "<b>$x$", (("r", "1"),), "1", "2", (("w", "E[X|F]"), ("1", "1/3")))
    needs = (tm.Immersed(F, G, tm.P),)
    shown = Verdict(Status.REFUTED, tm.equal(r, K), None, witness, needs=needs)._repr_markdown_()
    assert shown.startswith(r"**refuted**: $\displaystyle r = K$")
    assert witness._repr_markdown_() in shown
    assert "| w | E&#91;X&#124;F&#93; |\n| --- | --- |\n| 1 | 1/3 |" in shown
    assert "<b>" not in shown
    assert "is immersed in" in shown


def test_proofs_show_one_form_of_an_event_and_of_a_discount_factor():
    assert polished(indicator(t < tau)) == indicator(tau > t)
    assert polished(indicator(tau > t, tau <= T)) == indicator(t < tau, tau <= T)
    assert to_latex(polished(exp(Mul(-r - lam, T - t)))) == r"e^{-(r + \lambda) (T - t)}"


def test_proofs_leave_out_what_says_nothing():
    assert polished(integral(r, 0, t, against=0) + integral(lambda u: -Z(u), 0, t)) == -integral(
        Z, 0, t
    )
    nested = tm.always(lambda u: tm.always(lambda v: Z(v) > 0, u), T)
    assert polished(nested) == tm.always(lambda v: Z(v) > 0, T)
    tied = tm.always(lambda u: tm.always(lambda v: Z(v) > Z(u), u), T)
    assert polished(tied) == tied


def test_the_graph_unfolds_a_lemma_once():
    price = survival().facts["price"]
    drawing = draw_graph(replace(survival(), facts={"price": price}))
    assert drawing.startswith("sample.survival:price\n├── lemma hazard.key_lemma:on survival\n│   ")
    assert "rule tower" in drawing
    assert "hypothesis Z positive" in drawing
    assert "└── obligation (nonzero)" in draw_graph(cancelled())
