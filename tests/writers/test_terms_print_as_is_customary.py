import pytest
import sympy
from sympy import Max, Min, exp, log, pi, sqrt

from symcalc import terms as tm
from symcalc.latex.printer import to_claim, to_latex
from symcalc.terms import E, F, NormalCdf, d, indicator, integral, probability
from tests.writers.market import A, G, K, L, N, Q, S, T, W, X, Z, f, lam, mu, r, sigma, t, tau, v

CUSTOMARY = [
    (exp(-r * (T - t)), r"e^{-r (T - t)}"),
    (NormalCdf(mu) * exp(-r * T) * K, r"K e^{-r T} \Phi(\mu)"),
    (Max(S(T) - K, 0) * exp(-r * T), r"e^{-r T} (S_T - K)^{+}"),
    (sigma * S(t) * d(W) + mu * S(t) * d(t), r"\mu S_t\,dt + \sigma S_t\,dW_t"),
    (sigma * d(W) - r * d(t), r"-r\,dt + \sigma\,dW_t"),
    (-lam * d(t) + d(N), r"dN_t - \lambda\,dt"),
    (
        S(0) * exp(sigma * W(t) + (mu - sigma**2 / 2) * t),
        r"S_0 e^{(\mu - \sigma^2/2) t + \sigma W_t}",
    ),
    (exp(-(t**2) / 2) / sqrt(2 * pi), r"\frac{e^{-t^2/2}}{\sqrt{2 \pi}}"),
    (
        (log(S(0) / K) + r * T) / (sigma * sqrt(T)),
        r"\frac{\ln(S_0/K) + r T}{\sigma \sqrt{T}}",
    ),
    (indicator(tau <= T, t < tau), r"\mathbf{1}_{\{t < \tau \le T\}}"),
    (probability(tau > t, given=F(t)), r"\mathbb{P}(\tau > t \mid \mathcal{F}_t)"),
    (E(X, G(t), Q), r"\mathbb{E}_{\mathbb{Q}^*}[X \mid \mathcal{G}_t]"),
    (
        integral(lambda u: 1 / Z.left(u), 0, Min(t, tau), A),
        r"\int_0^{t \wedge \tau} \frac{dA_u}{Z_{u-}}",
    ),
    (N.jump(t) ** 2, r"(\Delta N_t)^2"),
    ((1 + N.jump(t)) * exp(-N.jump(t)), r"e^{-\Delta N_t} (1 + \Delta N_t)"),
    (L.left(t), "L_1(t-)"),
    (v(t, K).diff(K, 2), r"\partial_x^2 v(t, K)"),
    (3 * 2**r, r"3 \cdot 2^r"),
]


@pytest.mark.parametrize(("term", "expected"), CUSTOMARY, ids=[text for _, text in CUSTOMARY])
def test_a_term_stands_in_the_customary_order(term, expected):
    assert to_latex(term) == expected


def test_a_bound_variable_avoids_free_declared_and_enclosing_names():
    u = tm.real("u")
    nested = integral(lambda a: integral(lambda b: a * f(b), 0, a), 0, u)
    assert to_latex(nested) == r"\int_0^u \int_0^v v f(s)\,ds\,dv"
    assert to_latex(nested, ["v", "s_1"]) == r"\int_0^u \int_0^w w f(z)\,dz\,dw"


def test_bound_variables_never_run_out():
    names = [*"abcefghijklmnopqrstuvwxyz", "xi", "eta", "zeta", "nu", "chi", "omega"]
    assert to_latex(integral(f, 0, 1), names) == r"\int_0^1 f(\tilde{u})\,d\tilde{u}"


def test_two_fresh_symbols_get_two_letters():
    assert to_latex(f(tm.fresh()) * f(tm.fresh())) == "f(u) f(v)"


def test_a_defined_name_gives_way_to_a_declared_one():
    assert to_latex(Z(t) + tm.Defined("Z", W)(t)) == r"Z_t + \tilde{Z}_t"


def test_a_declared_name_is_not_used_for_the_standard_symbol():
    assert to_latex(exp(r) * d(t), ["e", "d"]) == r"\exp(r)\,\mathrm{d}t"
    assert to_latex(W(t) ** 2, ["W^2"]) == "(W_t)^2"


def test_a_name_with_unicode_or_a_special_character_is_valid_latex():
    assert to_latex(tm.real("σ")) == r"\sigma"
    assert to_latex(tm.real("a%")) == r"a\%"


def test_sympy_prints_our_nodes_inside_its_own():
    assert r"\mathbb{E}[X]" in sympy.latex(sympy.Matrix([E(X)]))
    assert to_latex(sympy.besselj(r, S(t))) == r"J_{r}\left(S_t\right)"


def test_a_statement_is_a_sentence_on_the_page_and_a_claim_in_a_comment():
    statement = tm.Has(Z, "martingale", G, Q)
    assert to_latex(statement) == r"Z\text{ is a }(\mathcal{G}, \mathbb{Q}^*)\text{-martingale}"
    assert to_claim(statement) == r"Z: martingale in \mathcal{G} under \mathbb{Q}^*"
