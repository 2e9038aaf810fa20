"""Each spelling reads as the term that it means."""

# Tables of LaTeX read best with each case on one line.
# ruff: noqa: E501

import pytest
import sympy
from sympy import Abs, Max, Min, Rational, exp, log, oo, sqrt

from symcalc import terms as tm
from symcalc.errors import SymcalcError
from symcalc.latex.reader import read_formula
from symcalc.model.model import Model
from symcalc.terms import E, F, NormalCdf, NormalPdf, Relation, d, equal, indicator, integral
from symcalc.terms.laplace import InverseLaplace
from symcalc.terms.roots import Root
from tests.reader.papers import formula, names

m = names()
a, b, x, r, s, t, T, tau = m.a, m.b, m.x, m.r, m.s, m.t, m.T, m.tau
X, Y, S, W, H, U, G, Q = m.X, m.Y, m.S, m.W, m.H, m.U, m.G, m.Q
u = tm.fresh()
alive = indicator(Relation(tau, ">", t))
v_x = m.v(t, S(t)).partial(1)
bracket = tm.Bracket(X, Y, F, tm.P)
doleans = tm.Exponential(tm.path(lambda w: integral(H, 0, w, W)))

MEANINGS = {
    a / b: r"\frac ab ;; \dfrac{a}{b} ;; a/b ;; {a \over b} ;; a b^{-1} ;; a \cdot \tfrac1b",
    m.sigma**2 * t / 2: r"\tfrac12\sigma^2t ;; 0.5\,\sigma^{2}\times t ;; ½σ²t ;; \sigma^2 t/2",
    Rational(1, 10): r"0.1 ;; .10 ;; 10\% ;; 10^{-1} ;; 100/1\,000",
    exp(-r * t): r"e^{-rt} ;; {\rm e}^{-r t} ;; \mathrm{e}^{-rt} ;; \exp\bigl\{-rt\bigr\} ;; \exp[-rt]",
    log(S(t)): r"\ln S_t ;; \log\left(S_t\right) ;; \ln{S_{t}} ;; \operatorname{log} S(t)",
    Max(S(T) - m.K, 0): r"(S_T-K)^+ ;; \left[S_T-K\right]_+ ;; \max\{S_T-K,0\} ;; (S_T-K)\vee 0",
    Abs(a - Abs(x)): r"||x|-a| ;; \left|a-\left|x\right|\right| ;; \big\lvert a-\vert x\vert\big\rvert",
    sqrt(T - t): r"\sqrt{T-t} ;; (T-t)^{1/2} ;; (T-t)^\frac12 ;; √{T−t}",
    NormalCdf(m.d_1): r"\Phi(d_1) ;; \mathcal N\left(d_{1}\right) ;; Φ(d₁)",
    NormalPdf(x): r"\varphi(x) ;; \Phi'(x) ;; \Phi^\prime(x)",
    tm.BivariateNormalCdf(a, b, m.rho): r"\Phi_2(a,b;\rho)",
    X.left(t): r"X_{t-} ;; X_{t^-} ;; X(t-) ;; X_{t_{-}} ;; X(t^{-})",
    X(Min(t, tau)): r"X_{t\wedge\tau} ;; X^\tau_t ;; X(\tau\land t) ;; X_{\min(t,\tau)}",
    X.left(Min(t, tau)): r"X_{(t\wedge\tau)-}",
    sympy.besseli(2, x): r"\operatorname{besseli}(2, x)",
    InverseLaplace(u, 1 / (u + a), t): r"\operatorname{inverselaplace}(y\mapsto 1/(y+a), t)",
    X(oo): r"X_\infty",
    tm.Supremum(u, X(u), t, oo): r"\sup_{u\ge t}X_u ;; \sup_{t\le u<\infty}X_u ;; \max_{u\in[t,\infty)}X_u ;; \sup_{t\le u\le\infty}X_u",
    tm.Infimum(u, X(u), 0, t): r"\min_{u\le t}X_u ;; \inf_{0\le u\le t}X_u",
    Root(u, u**3 - a, 0, oo): r"\operatorname{root}(y\mapsto y^3-a,0,\infty)",
    m.v(t, S(t)) + S(t) * v_x: r"(v + x\,\partial_x v)(t,S_t) ;; \Big[v + x\frac{\partial v}{\partial x}\Big](t,S_t) ;; (v + xv_x)(t,S_t)",
    m.Z_1(t) ** 2: r"Z_{1,t}^2 ;; Z_1(t)^2 ;; Z_1^2(t) ;; {Z_1}_t^2",
    m.B_2(t): r"B^2_t ;; B_t^{2} ;; B^2(t)",
    X.jump(tau): r"\Delta X_\tau",
    X(t) * Y(t) - tm.path(lambda w: X(w) * Y(w)).left(t): r"\Delta(X_tY_t) ;; \Delta (XY)_t",
    bracket(t): r"\langle X,Y\rangle_t ;; \left<X,Y\right>_t ;; <X,Y>_t ;; \langle X_t,Y_t\rangle",
    tm.Bracket(W, W, G, Q)(t): r"\langle W\rangle^{\mathcal G,\mathbb Q}_t",
    tm.Covariation(X, X)(t): r"[X]_t ;; \left[X,X\right]_t ;; [X,X](t)",
    tm.ContinuousCovariation(X, Y)(t): r"[X,Y]^c_t ;; \langle X^c,Y^c\rangle_t",
    doleans(t): r"\mathcal E(H\bullet W)_t ;; \mathcal{E}_t\Big(\int_0^\cdot H_u\,dW_u\Big)"
    r" ;; {\cal E}(\int H\,dW)_t ;; \mathscr E\left(\int_0^t H_s dW_s\right)",
    tm.Projection(X, "optional", F, tm.P)(t): r"{}^oX_t ;; {}^{o,\mathcal F}(X)_t",
    tm.DualProjection(X, "predictable", G, tm.P)(t): r"(X)^{p,\mathbb G}_t",
    integral(H, 0, t, W): r"\int_0^t H_u\,dW_u ;; \int_{0}^{t}H_s\mathrm{d}W_s ;; \int_0^t H\,dW"
    r" ;; \int\limits^t_0 H(u)\,{\rm d}W(u) ;; \int_{]0,t]}H_u\,\text{d}W_u ;; \int_0^t H_tdW_t"
    r" ;; \int_{0+}^t H_u\,\mathop{}\!\mathrm{d}W_u ;; (H\bullet W)_t ;; \int_{(0,t]}H_r dW_r",
    integral(m.lam, t, T): r"\int_t^T\lambda_u du ;; \int_t^T \lambda_v\,dv ;; \int_t^T ds\,\lambda_s",
    integral(lambda w: 1 / S.left(w), 0, t, S): r"\int_0^t\frac{dS_u}{S_{u-}} ;; \int_0^t dS_u/S_{u-}",
    integral(a, 0, t) + integral(b, 0, t, W): r"\int_0^t (a\,du + b\,dW_u)",
    integral(lambda w: a + X(w), 0, t): r"\int_0^t (a+X_u)\,du ;; \int_0^t a+X_u\,du",
    integral(H, 0, t, W) * X(s): r"\int_0^t H_s\,dW_s\,X_s",
    integral(1, 0, t, W) * integral(1, 0, t, X): r"\int_0^t dW_u\int_0^t dX_u",
    integral(lambda w: integral(lambda z: m.f(z) * X(w), 0, w), 0, t): r"\int_0^t\!\!\int_0^s f(u)X_s\,du\,ds"
    r" ;; \int_0^t ds\int_0^s du\,X_sf(u) ;; \int_0^t\Big(\int_0^y f(z)X_y\,dz\Big)dy",
    integral(H, 0, t, tm.Covariation(X, Y)): r"\int_0^t H_u\,d[X,Y]_u ;; \int_0^t H_u\,dX_u\,dY_u",
    integral(H, 0, t, lambda w: exp(-r * (T - w)) * X(w)): r"\int_0^t H_s\,d(e^{-r(T-s)}X_s)",
    integral(m.g, -oo, oo, NormalCdf): r"\int_{\mathbb R} g(y)\,d\Phi(y)",
    integral(m.f, 0, T, lambda w: tm.probability(Relation(tau, "<=", w))): r"\int_0^T f(u)\,\mathbb P(\tau\in du)",
    integral(m.d_1, 0, T): r"\int_0^T d_1\,dt",
    equal(d(S), m.mu * S(t) * d(t) + m.sigma * S(t) * d(W)): r"dS_t=\mu S_tdt+\sigma S_tdW_t"
    r" ;; dS = \mu S\,dt + \sigma S\,dW ;; \mathrm{d}S(t) = \mu S(t)\mathrm{dt} + \sigma S(t)\,\mathrm dW(t)",
    equal(d(W) ** 2, d(t)): r"dW_t\,dW_t=dt ;; (dW_t)^2=dt ;; dW_t\cdot dW_t=dt",
    d(log(S(t))): r"d\ln S_t ;; d(\ln S_t) ;; d\left[\ln S_t\right] ;; d\log(S_t)",
    d(bracket): r"d\langle X,Y\rangle_t ;; d\langle X,Y\rangle",
    d(exp(-r * (T - s)) * X(s), s): r"d\big(e^{-r(T-s)}X_s\big)",
    tm.JumpSum(u, X.jump(u) ** 2, 0, t): r"\sum_{0<s\le t}(\Delta X_s)^2 ;; \sum_{u\leq t}(X_u-X_{u-})^2",
    tm.JumpProduct(u, 1 + X.jump(u), s, t): r"\prod_{u\in(s,t]}(1+\Delta X_u)",
    m.sigma_1 * m.B_1(t) + m.sigma_2 * m.B_2(t): r"\sum_{i=1}^2\sigma_iB^i_t ;; \sum_{k=0}^1\sigma_{k+1}B^{k+1}_t",
    m.rho_12 * m.sigma_2: r"\sum_{1\le i<j\le2}\rho_{ij}\sigma_j ;; \sum_{j=1}^2\sum_{i=1}^{j-1}\rho_{ij}\sigma_j",
    integral(m.sigma_1, 0, t, m.B_1) + integral(m.sigma_2, 0, t, m.B_2): r"\sum_{i=1}^2\int_0^t\sigma_i\,dB^i_u"
    r" ;; \int_0^t\sum_{i=1}^2\sigma_i\,dB^i_u",
    tm.Sum(u, x**u / sympy.factorial(u), 0, oo): r"\sum_{k=0}^\infty\frac{x^k}{k!} ;; \sum_{n\ge0}x^n/n!",
    alive: r"\mathbf 1_{\{\tau>t\}} ;; \mathbbm{1}_{\tau>t} ;; 1\!\!1_{\{\tau>t\}} ;; I_{(\tau>t)} ;; 𝟙_{τ>t}"
    r" ;; \mathds 1\{\tau>t\} ;; {\bf 1}_{[\tau>t]} ;; \chi_{\left\{\tau\gt t\right\}} ;; \mathbb I(\tau>t)",
    indicator(Relation(t, "<", tau), Relation(tau, "<=", T)): r"1_{\{t<\tau\leqslant T\}} ;; 1_{(t,T]}(\tau)"
    r" ;; 1_{\{\tau\in\,]t,T]\}} ;; 1_{\{t<\tau\}\cap\{\tau\le T\}} ;; 1_{\{t<\tau,\ \tau\le T\}}",
    E(U, G(t), Q): r"\mathbb E_{\mathbb Q}[U\mid\mathcal G_t] ;; \mathbb{E}^\mathbb{Q}\left(U\middle|\mathscr G_t\right)"
    r" ;; E_Q\{U|G_t\} ;; \mathrm E^{Q}\left[U\left|{\cal G}_t\right.\right] ;; \mathbf E_Q(U\big\vert\mathcal G(t))"
    r" ;; \mathbb E_Q[U|\mathcal F_t\vee\sigma(\tau\wedge t)] ;; \operatorname{E}_Q[U\,\Big|\,\mathcal{G}_{t}]",
    E(Abs(U), F(oo)): r"\mathbb E[|U||\mathcal F_\infty]",
    E(Max(S(T) - m.K, 0)): r"\mathbb E(S_T-K)^+ ;; \mathbb E\big[(S_T-K)^+\big]",
    E(X(T)) ** 2: r"\mathbb E[X_T]^2 ;; (\mathbb EX_T)^2",
    E(alive, G(s), Q): r"\mathbb Q(\tau>t\mid\mathcal G_s) ;; Q\{\tau>t|\mathcal G_s\}",
    E(U, tm.Enlarged("", F, [], [tau])(t)): r"\mathbb E[U|\mathcal F_t\vee\sigma(\tau)] ;; \mathbb E[U|\mathcal F_t,\tau]",
    E(U * alive) / E(alive): r"\mathbb E[U\mid\tau>t] ;; \mathbb E[U;\tau>t]/\Pr(\tau>t)",
    E(U**2) - E(U) ** 2: r"\operatorname{Var}(U) ;; \text{Var}[U] ;; {\rm var}(U) ;; \mathrm{Cov}(U,U)",
    m.L(t): r"\frac{d\mathbb Q}{d\mathbb P}\Big|_{\mathcal F_t}",
    x * indicator(Relation(x, ">", 0)): r"\begin{cases}x&\text{if }x>0,\\0&\text{otherwise.}\end{cases}"
    r" ;; \left\{\begin{array}{ll}x,&x>0\\0,&x\le0\end{array}\right.",
    v_x: r"\partial_xv(t,S_t) ;; v_x(t,S_t) ;; \frac{\partial v}{\partial x}(t,S_t) ;; \partial_2v(t,S_t)"
    r" ;; \frac{\partial v(t,S_t)}{\partial S} ;; \frac\partial{\partial x}v(t,S_t)",
    v_x / v_x.partial(1): r"\frac{\partial_x v(t,S_t)}{\partial_{xx} v(t,S_t)}",
    v_x.partial(1): r"\partial_{xx}v(t,S_t) ;; \partial^2_xv(t,S_t) ;; \partial_{xx}^2v(t,S_t) ;; v_{xx}(t,S_t)"
    r" ;; \frac{\partial^2v}{\partial x^2}(t,S_t)",
    m.g(W(t)).partial(0).partial(0): r"g''(W_t) ;; g^{(2)}(W_t) ;; g^{\prime\prime}(W_t) ;; \frac{d^2g}{dx^2}(W_t)",
    tm.Derivative(T, log(m.P(t, T)), T): r"\frac{\partial}{\partial T}\ln P(t,T) ;; \partial_T\ln P(t,T)"
    r" ;; \frac{\partial\ln P(t,T)}{\partial T}",
    integral(lambda w: m.v(w, X(w)).partial(0), 0, t): r"\int_0^t\partial_sv(s,X_s)\,ds ;; \int_0^t v_t(u,X_u)du",
    Max(x, 0) ** 2: r"(x)_+^2 ;; x^2_+ ;; (x^+)^2",
    d(X) * d(Y): r"\langle dX_t,dY_t\rangle",
    integral(1, Max(x, 0), Max(-a, 0)): r"\int_{x^+}^{a^-} du",
    integral(X, 0, t, W): r"\int_0^t X_v\,dW_v",
    m.f(t).partial(0): r"\dot f(t) ;; f'(t) ;; \frac{df}{dt}(t) ;; \frac{d}{dt}f(t)",
    E(U): r"{\rm I\!E}[U] ;; \mathbb E U",
    indicator(Relation(a, ">", 0)): r"\mbox{1\hspace{-.25em}l}_{a>0} ;; \mathchoice{\rm 1\mskip-4mu l}{}{}{}_{a>0}",
    tm.Derivative(t, m.f(2 * t), t): r"\frac{d}{dt}f(2t)",
    tm.Derivative(u, u**2, a): r"\left.\frac{d}{du}\left(u^2\right)\right|_{u=a}",
    exp(T) - 1: r"\left[e^u\right]_0^T ;; e^u\Big|_{u=0}^{u=T} ;; \left.e^{s}\right\rvert_{s=0}^T",
}  # fmt: skip


@pytest.mark.parametrize(
    ("text", "meaning"), [(text, x) for x, texts in MEANINGS.items() for text in texts.split(";;")]
)
def test_a_spelling_has_its_meaning(text, meaning):
    assert formula(text) == meaning


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (r"a/bx", "two readings"),
        (r"e^{-x^2/2t}", "two readings"),
        (r"\ln x p", "brackets must show"),
        (r"\ln S_t/K", "brackets must show"),
        (r"\ln(1+x)^2", "brackets must show"),
        (r"\mathbb E(U-a)^2", "brackets must show"),
        (r"dX_t^2", "brackets must show"),
        (r"\Delta X_t^2", "brackets must show"),
        (r"a t\wedge\tau", "brackets must show"),
        (r"(H\cdot W)_t", "product or an integral"),
        (r"r(t)", "not declared as a function"),
        (r"X_t^T", "power or a stopping"),
        (r"W^{(1)}_t", "not declared"),
        (r"g^{-1}(x)", "inverse"),
        (r"\frac{\partial}{\partial t}v(T-t,x)", "for the argument"),
        (r"\frac{\partial}{\partial\kappa}N_t", "does not show how it depends"),
        (r"\partial_t(e^{-rt}v(t,S_t))", "held fixed"),
        (r"\mathbb E(U-a)(\xi-b)", "brackets must show"),
        (r"\sigma_t", "not declared as a process"),
        (r"\int_0^t g(\lambda)\,d\lambda", "process or the variable"),
        (r"X + 1", "needs its time"),
        (r"dX_t = a", "differential as a factor"),
        (r"dX_t = a\,ds", "different times"),
        (r"dv(t,S_t) = v_t\,dt", "needs its arguments"),
        (r"\int_0^t X_u", "no differential"),
        (r"\int_{[0,t]} X_u\,dN_u", "runs over"),
        (r"\int_0^t X_s\,d(qW_s)", "q is not declared"),
        (r"\mathbb E[U|\mathcal F_\tau]", "deterministic time"),
        (r"\mathbb E[U|\mathcal F_{t-}]", "strictly before"),
        (r"\mathbb E[U|W_T=x]", "probability 0"),
        (r"\mathbb E_t[U]", "several filtrations"),
        (r"\begin{cases}x&x>0\\1&x<0\end{cases}", "gap"),
        (r"1{,}5", "decimal point"),
        (r"2\,3", "side by side"),
        (r"\frac{1}{x-x}", "divides by zero"),
        (r"\sqrt{-1}", "not real"),
        (r"\ln(-2)", "no real value"),
        (r"\infty-\infty", "no real value"),
        (r"10^{10^{10}}", "digits"),
        (r"e^{e^{100}}", "too large"),
        (r"a \pm b", r"\\pm is not understood"),
        (r"(a + b", "not closed"),
        ("(" * 60 + "a" + ")" * 60, "nested"),
        (r"\sum_{i=1}^{900}\sum_{j=1}^{900} a", "factors"),
    ],
)
def test_what_has_no_single_meaning_is_refused(text, cause):
    with pytest.raises(SymcalcError, match=cause):
        formula(text)


def test_relations_are_never_decided_by_sympy():
    assert formula("1 < 2") == Relation(1, "<", 2)
    assert formula("x = x") == equal(x, x)


def test_plain_names_of_a_python_model_are_read_in_latex():
    model = Model()
    lam, lam0, loss = model.constants("lam lam0 LGD")
    tilde = model.process("B_tilde")
    big = model.enlargement("G", model.random_time("tau"))
    text = r"\lambda_0 \lambda\, LGD\, \mathbb E[\widetilde B_t \mid \mathcal G_t] \cdot \text{LGD}"
    assert read_formula(text, model) == lam0 * lam * loss**2 * E(tilde(t), big(t))


def test_a_declared_name_wins_over_a_standard_one():
    model = Model()
    e, pi, dividend = model.constants("e pi d")
    wiener = model.brownian("W")
    assert read_formula(r"e^{\pi} d t", model) == e**pi * dividend * t
    assert read_formula(r"\exp(\mathrm{\pi})\,\mathrm{d}W_t", model) == exp(sympy.pi) * d(wiener)
