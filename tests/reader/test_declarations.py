"""Declarations build the hypotheses that they state, and bad ones are errors with a place."""

# Tables of LaTeX read best with each case on one line.
# ruff: noqa: E501

from pathlib import Path

import pytest
from sympy import oo

from symcalc import terms as tm
from symcalc.errors import SymcalcError
from symcalc.latex.reader import read_paper, read_text
from symcalc.terms import F, ForAll, Has, P, Relation, always, equal, integral
from tests.reader.papers import DECLARATIONS, OFFSET, added, declare, formula, names, steps

m = names()
t, T, X, Y, W, G, Q, tau = m.t, m.T, m.X, m.Y, m.W, m.G, m.Q, m.tau
u, y = tm.fresh(), tm.fresh()
V, M = tm.Named("V"), tm.Named("M")
ends = tm.RandomTime(r"\tau_2")
growth = tm.Dynamics(V, tm.path(lambda w: integral(lambda z: m.a * V(z), 0, w, W)), F)
heat = equal(m.v(t, y).partial(0) + m.v(t, y).partial(1).partial(1) / 2, 0)
CASES = sorted((Path(__file__).parents[1] / "data" / "cases").glob("*.tex"))

STATED = [
    (r"assume 0 \le a < 1", [Relation(0, "<=", m.a), Relation(m.a, "<", 1)]),
    (r"assume a \in (0, 1].", [Relation(0, "<", m.a), Relation(m.a, "<=", 1)]),
    (r"assume t < T % a remark", [Relation(t, "<", T)]),
    (r"assume X_t = Y_t", [always(lambda w: equal(X(w), Y(w)))]),
    (r"assume X_t = Y_t at t", [equal(X(t), Y(t))]),
    (r"assume X_T > 0", [Relation(X(T), ">", 0)]),
    (r"assume f(t) > 0", [always(lambda w: m.f(w) > 0)]),
    (r"assume X_u \le 1 for all u \in [0, T]", [always(lambda w: X(w) <= 1, T)]),
    (r"assume dX_t = dY_t", [always(lambda w: equal(integral(1, 0, w, X), integral(1, 0, w, Y)))]),
    (r"assume X, Y: non-decreasing", [Has(X, "increasing"), Has(Y, "increasing")]),
    (r"assume X: predictable and continuous in \mathcal G", [Has(X, "predictable", G), Has(X, "continuous")]),
    (r"assume X: martingale under \mathbb Q before T", [Has(X, "martingale", F, Q, T)]),
    (r"assume X_t - t: bounded", [Has(tm.Path(t, X(t) - t), "bounded")]),
    (r"assume variable X_t: bounded", [tm.Bounded(X(t))]),
    (r"assume U: \mathcal F_T-measurable, positive", [tm.Measurable(m.U, F(T)), Relation(m.U, ">", 0)]),
    (r"assume U: independent of \mathcal F_t under \mathbb Q", [tm.Independent(m.U, F(t), Q)]),
    (r"assume X_T: bounded", [tm.Bounded(X(T))]),
    (r"assume a: integer", [tm.Integer(m.a)]),
    (r"assume g: nonnegative", [tm.FunctionSign(m.g, "nonnegative")]),
    (r"assume \mathbb F immersed in \mathbb G under \mathbb Q", [tm.Immersed(F, G, Q)]),
    (r"assume \tau avoids \mathcal F", [tm.Avoids(tau, F)]),
    (r"process M: brownian in \mathcal G", [Has(M, "cadlag"), Has(M, "adapted", G), Has(M, "brownian", G)]),
    (r"process M: not necessarily cadlag", [Has(M, "locally bounded"), Has(M, "adapted")]),
    (r"brownian M in \mathcal G", [tm.Brownian([M], [[1]], G)]),
    (r"poisson M: intensity f", [Has(tm.path(m.f), "nonnegative"), tm.Poisson(M, tm.path(m.f), F)]),
    (r"random time \tau_2: cox hazard N in \mathcal G", [tm.Cox(ends, m.N, G)]),
    (r"random time \tau_2: stopping time", [tm.StoppingTime(ends, F)]),
    (r"define dV_t = a V_t\,dW_t", [growth]),
    (r"define \frac{dV(t)}{V(t)} = a\,dW(t)", [growth]),
    (r"define dV/V = a\,dW", [growth]),
    (r"define V_t = 1 + a\int_0^t V_u\,dW_u", [equal(V(0), 1), growth]),
]  # fmt: skip


@pytest.mark.parametrize(("line", "hypotheses"), STATED)
def test_a_declaration_states_its_hypotheses(line, hypotheses):
    assert added(line) == hypotheses


def test_a_filtration_without_jumps_may_have_continuous_martingales():
    model = read_text(declare("brownian W", r"assume \mathcal F: continuous martingales")).model
    assert tm.ContinuousMartingales(F) in model.hypotheses


def test_an_assumption_on_a_function_holds_for_all_values_of_its_parameters():
    lines = (
        "function v(t,x), g(x)",
        r"assume \partial_t v + \frac12 v_{xx}(t,x) = 0",
        "assume g(x) > 0",
    )
    assert read_text(declare(*lines)).model.hypotheses[-2:] == (
        ForAll(t, ForAll(y, heat, -oo, oo), 0, oo),
        tm.FunctionSign(m.g, "positive"),
    )
    assert added("assume g(x) = 0") == [equal(m.g(m.x), 0)]


def test_correlations_may_be_a_list_or_a_matrix():
    matrix = r"\begin{pmatrix} 1 & a & 0 \\ a & 1 & b \\ 0 & b & 1 \end{pmatrix}"
    as_list = added("brownian C^1, C^2, C^3: correlation a, 0, b")
    assert as_list == added(f"brownian C^1, C^2, C^3: correlation {matrix}")
    assert as_list[0].correlations[2] == (0, m.b, 1)


def test_equations_of_a_system_may_mention_each_other():
    first, second = added(r"define dV_t = M_t\,dt, \quad dM_t = -V_t\,dt")
    assert first.increment(t) == integral(M, 0, t)
    assert second.process == M


def test_a_constant_named_like_a_starting_value_is_that_value():
    assert added("constant V_0", r"define dV_t = aV_t\,dW_t")[-1] == equal(V(0), tm.real("V_0"))


def test_a_defined_name_in_t_follows_the_time_of_the_process_that_uses_it():
    (step,) = steps(declare(r"define C_t = \Phi(d_1)") + r"\[ C_T = \Phi(\ln(S_T/K)) \]")
    assert tm.unfold(step.claim.left) == step.claim.right


def test_a_measure_may_be_relative_to_another():
    density = added(r"measure \tilde{\mathbb P}: density X in \mathcal G relative to \mathbb Q")[0]
    assert density.args[1:] == (X, G, Q)
    (step,) = steps(declare(r"measure \mathbb P^*: density X") + r"\[ \mathbb E^*[U] = 0 \]")
    assert step.claim.left.measure not in (P, Q)


@pytest.mark.parametrize(
    ("body", "until"),
    [
        (r"W_t / (T - t)", "T"),
        (r"\Phi(W_t / \sqrt{\sigma^2 (1 - t)})", "1"),
        (r"\ln\frac{T - t}{T} + W_t", "T"),
        (r"\int_0^t \frac{dW_u}{T - u}", "T"),
        (r"W_t / (1 - e^{-\kappa(T - t)})", "T"),
        (r"\int_0^{t \wedge T} \frac{W_T - W_u}{T - u}\,du", r"\infty"),
        (r"1_{t < T} W_t / \sqrt{T - t}", r"\infty"),
        (r"W_t \sqrt{(T - t)^+}", r"\infty"),
        (r"W_t / (1 + t) + \sqrt{t} + (T - t)^2", r"\infty"),
        (r"W_t / (a - t)", r"\infty"),
        (r"W_t \sqrt{t - T}", r"\infty"),
    ],
)
def test_a_claim_is_made_while_its_formula_has_a_meaning(body, until):
    (step,) = steps(declare(f"define M_t = {body}", "claim[x] M: martingale"))
    assert (step.label, step.claim.until) == ("x", formula(until))


def test_an_unreadable_claim_is_an_unread_step():
    first, second = steps(declare("claim[a] X: martingal", "compute q"))
    assert "did you mean 'martingale'" in first.unread.reason
    assert second.unread.suggestion == "constant q"


def test_reset_forgets_everything():
    before, after = steps(r"\[ a = b \]" + declare("reset", "process a") + r"\[ a_t = 0 \]")
    assert isinstance(before.claim.left, tm.TIME.__class__)
    assert set(after.model.names) == {"t", "a"}


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("konstant q", "did you mean 'constant'"),
        ("constant", "name is missing"),
        ("constant q z", "separate names by commas"),
        ("constant q: large", "not a property"),
        (r"constant \sigma_{1}", "declared twice"),
        ("function h", "give the arguments"),
        ("process M: martingale in \\mathcal K", "not declared"),
        ("poisson M", "intensity"),
        ("poisson M: intensity X", "deterministic"),
        ("define q = z", "z is not declared"),
        ("define V_t = V_0 e^{t}", "constant V_0"),
        ("define dV_t = a", "differential"),
        (r"define dW_t = a\,dt", "declared twice"),
        ("assume a", "not a relation"),
        ("time u, w < T", "in full"),
        ("skip this", "cannot follow"),
        ("assume p < 0", "contradict"),
        ("assume T < s", "contradict"),
    ],
)
def test_a_bad_declaration_is_an_error_at_its_line(line, cause):
    with pytest.raises(SymcalcError, match=rf"^paper\.tex:{OFFSET + 2}:.*{cause}"):
        read_text(DECLARATIONS + declare("assume a > 0", line, "assume b > 0"), "paper.tex")


@pytest.mark.parametrize("path", CASES, ids=lambda path: path.stem)
def test_every_labelled_step_of_the_cases_is_read(path):
    text, found = path.read_text(), read_paper(path).steps
    assert not [step.unread for step in found if step.unread]
    assert len({step.label for step in found}) == sum(
        map(text.count, ("label{", "claim[", "compute["))
    )
