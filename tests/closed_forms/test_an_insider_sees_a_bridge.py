"""Initial enlargement with a Gaussian variable."""

import pytest
from sympy import Min

from symcalc import terms as tm
from symcalc.errors import Refusal
from symcalc.kernel.infer import context, establish
from symcalc.model.model import Model
from tests.closed_forms.market import applies, proved
from theorems.lemmas.bridge import brownian_bridge
from theorems.rules.gaussian import gaussian_mean
from theorems.rules.martingales import levy, zero_drift
from theorems.rules.pasting import pasting
from theorems.solvers.antiderivatives import antiderivative

INSIDER = r"""
brownian B
brownian Z
function f(t)
filtration \mathcal{G} = \mathcal{F} \vee \sigma(B_T)
filtration \mathcal{H} = \mathcal{F} \vee \sigma(B_T + p Z_T)
filtration \mathcal{I} = \mathcal{F} \vee \sigma(B_T^2)
filtration \mathcal{J} = \mathcal{F} \vee \sigma(\int_0^T f(u) dB_u)
filtration \mathcal{L} = \mathcal{F} \vee \sigma(\int_0^T u dB_u)
define M_t = B_t - \int_0^{t \wedge T} \frac{B_T - B_u}{T - u} du
define A_t = B_t - \int_0^{t \wedge T} \frac{B_T - B_u}{T} du
"""


def test_the_decomposition_is_derived_with_nothing_left_open():
    fact = brownian_bridge.fact()
    assert not fact.obligations
    assert {"gaussian_conditioning", "levy"} <= {citation.name for citation in fact.citations}


@pytest.mark.parametrize(
    ("text", "holds"),
    [
        (r"claim M: brownian in \mathcal{G}", True),
        (r"claim M: martingale in \mathcal{G}", True),
        (r"claim A: martingale in \mathcal{G}", False),
        (r"claim M: martingale in \mathcal{H}", False),
        (r"\mathbb{E}[B_t^2 \mid \mathcal{G}_0] = \frac{t^2}{T^2} B_T^2 + t - \frac{t^2}{T}", True),
        (r"\mathbb{E}[B_t \mid \mathcal{H}_0] = \frac{t (B_T + p Z_T)}{T (1 + p^2)}", True),
        (r"\mathbb{E}[B_t \mid \mathcal{L}_0] = \frac{3 t^2}{2 T^3} \int_0^T u dB_u", True),
        (r"\mathbb{E}[Z_T \mid \mathcal{G}_t] = Z_t", True),
        (r"\mathbb{E}[B_t \mid \mathcal{G}_s] = B_s", False),
    ],
)
def test_claims_of_an_insider(text, holds):
    assert proved(text, INSIDER) == holds


@pytest.mark.parametrize("name", "IJ")
def test_the_signal_must_be_gaussian_and_have_variance(name):
    text = rf"\mathbb{{E}}[B_t \mid \mathcal{{{name}}}_s]"
    assert not applies(gaussian_mean(antiderivative), text, INSIDER)


@pytest.mark.parametrize("fault", [None, "drift", "jump", "late start", "another process"])
def test_pasting_needs_a_continuous_process_that_is_fair_on_both_sides(fault):
    m = Model()
    T, W = m.constant("T", positive=True), m.brownian("W")
    extra = {"drift": lambda t: t - Min(t, T), "jump": lambda t: tm.indicator(t >= T)}
    X = tm.path(lambda t: W(t) + extra.get(fault, lambda t: 0)(t))
    short = m.assuming()
    U = short.time("U")
    short.assume((T / 2 if fault == "late start" else T) > U)
    shown = tm.path(lambda t: -W(t)) if fault == "another process" else X
    early = establish(short, tm.Has(shown, "brownian", tm.F, tm.P, U), levy, zero_drift)
    rules = pasting(T, early, U), gaussian_mean(antiderivative)
    claim = tm.Has(X, "martingale")
    if fault is None:
        assert pasting.check(context(m, *rules), claim, T, early, U)
    else:
        with pytest.raises(Refusal):
            pasting.check(context(m, *rules), claim, T, early, U)
