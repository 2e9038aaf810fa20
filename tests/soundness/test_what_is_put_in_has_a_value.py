"""False steps from hints, random times and loose readings, each beside a true neighbour.

The marks are model-labelled.
"""

import pytest
from sympy import Abs, acosh, log, oo, sqrt

import theorems
from derivations.checking.paper import check_steps
from symcalc import E, F, Model, Refusal, d, equal, establish, integral, probability
from symcalc import terms as tm
from symcalc.kernel.fact import Regularity
from symcalc.kernel.infer import instantiate
from tests.soundness.pairs import steps
from theorems.refutation import refute
from theorems.rules.occupation import mean_local_time
from theorems.rules.one_sided import right_derivative


@pytest.mark.parametrize("function", [sqrt, log, acosh])
def test_a_name_stands_only_for_what_has_a_value(function):
    m = Model()
    (a, x), Z, W = m.constants("a x"), m.variable("Z"), m.brownian("W")
    for old, new in (a, x), (Z, W(1)):
        square = establish(m, tm.Relation(old**2, ">=", 0))
        with pytest.raises(Refusal):
            instantiate(m, square, {old: function(new)})
        instantiate(m, square, {old: function(1 + new**2)})


def test_a_process_or_a_function_that_is_put_in_has_a_value_everywhere():
    m = Model()
    x, X, f, W = m.constant("x"), m.process("X"), m.function("f"), m.brownian("W")
    for old, new in (X, lambda u: sqrt(W(u))), (f, lambda u: sqrt(x) + u):
        square = establish(m, tm.Relation(old(1) ** 2, ">=", 0))
        with pytest.raises(Refusal):
            instantiate(m, square, {old: new})
        instantiate(m, square, {old: lambda u: sqrt(1 + x**2) * u})


def test_the_limits_of_an_integral_need_an_order_only_for_a_root_of_its_variable():
    m = Model()
    (a, b), c = m.constants("a b"), m.constant("c", positive=True)
    square = establish(m, tm.Relation(a**2, ">=", 0))
    instantiate(m, square, {a: integral(lambda u: sqrt(c) * u, 0, b)})
    instantiate(m, square, {a: integral(sqrt, 0, c)})
    for image in integral(sqrt, 0, b), integral(lambda u: sqrt(b) * u, 0, c):
        with pytest.raises(Refusal):
            instantiate(m, square, {a: image})


def test_a_denominator_that_is_put_in_is_owed():
    m = Model()
    a, b, c = m.constants("a b c")
    unit = establish(m.assuming(equal(a * b, 1)), tm.Relation(b, "!=", 0))
    assert instantiate(m, unit, {a: 1 / c, b: c}).obligations
    assert not instantiate(m.assuming(c > 0), unit, {a: 1 / c, b: c}).obligations


@pytest.mark.parametrize(("sign", "verdict"), [("", "refuted"), (": positive", "proved")])
@pytest.mark.parametrize(
    ("name", "root"),
    [
        ("a", r"a = \sqrt{x}"),
        ("a", r"a = \int_0^1 \sqrt{x u}\,du"),
        ("X_1", r"X = \sqrt{x}"),
        ("f(1)", r"f = \sqrt{x}"),
    ],
)
def test_a_hint_does_not_assume_a_sign(name, root, sign, verdict):
    paper = steps(
        "constant a",
        f"constant x{sign}",
        "process X",
        "function f(t)",
        rf"claim[square] {name}^2 \ge 0",
        f"by [square]({root})",
        r"claim x \ge 0",
    )
    assert [x.status for x in check_steps(paper, [1])] == [verdict]


def test_a_constant_does_not_become_the_time_of_a_differential():
    m = Model()
    t, c, W = m.t, m.constant("c"), m.brownian("W")
    linear = theorems.prove(m, equal(d(c * W(t)), c * d(W)))
    for images in {c: t}, {t: c**2}:
        with pytest.raises(Refusal):
            instantiate(m, linear, images)
    instantiate(m, linear, {c: 2})


def test_the_mean_of_a_local_time_is_not_taken_from_a_random_time():
    m, u, x = Model(), tm.fresh(), tm.fresh()
    W, G, tau, s = m.brownian("W"), m.function("G", ["t", "x"]), m.random_time(), m.time("s")
    a, X = m.constant("a"), m.sde("X", lambda _: d(W))
    L = tm.local_time(lambda t: a - X(t))

    def grow(start):
        law = tm.ForAll(u, tm.ForAll(x, equal(probability(X(u) <= x), G(u, x)), -oo, oo), start, 1)
        claim = equal(E(L(1)) - E(L(start)), integral(lambda u: G(u, a).diff(a), start, 1))
        establish(m.assuming(law, start <= 1), claim, mean_local_time(law, tm.Path(x, a - x), a))

    grow(s)
    with pytest.raises(Refusal):
        grow(tau)


def test_a_derivative_from_the_right_owes_the_other_side():
    m, v = Model(), tm.fresh()
    x = m.constant("x", nonnegative=True)
    falling = right_derivative(establish(m, equal(-Abs(x), -x)), x)
    fact = establish(m, equal(tm.Derivative(v, -Abs(v), 0), -1), falling)
    assert [x.kind for x in fact.obligations] == [Regularity.SMOOTHNESS]


def test_a_witness_does_not_forget_what_generates_the_reference_filtration():
    m = Model()
    W, M = m.brownian("W"), m.process("M", "martingale")
    claim = tm.Has(M, "continuous")
    assert refute(m, claim) is not None
    assert refute(m.assuming(tm.Generated(F, [W])), claim, quick=True) is None


@pytest.mark.parametrize(
    ("loose", "clear"),
    [
        (r"\max_{1 \le k \le 5/2} k", r"\max_{k \in [1, 5/2]} k"),
        (r"\min_{y \le 1} y", r"\min_{0 \le y \le 1} y"),
        (r"\sup_{y \le 1} y W_1", r"\sup_{y \le 1} W_y"),
        (r"(\int_0^t v\,dt)(T, a)", r"\int_0^T v(u, a)\,du"),
    ],
)
def test_a_range_or_an_argument_is_not_guessed(loose, clear):
    start = "brownian W", "function v(t,x)", "time T", "constant a"
    first, second = steps(*start, f"claim {loose} = 0", f"claim {clear} = 0")
    assert first.unread is not None
    assert second.unread is None


@pytest.mark.parametrize(
    "line",
    [
        r"(r v)(T, a) = r(T) v(T, a)",
        r"(\partial_x (a x v))(a, a) = a v(a, a) + a^2 \partial_x v(a, a)",
        r"2\qty{a + 1} = 2 a + 2",
    ],
)
def test_a_bracket_is_read_whole(line):
    start = "function v(t,x), r(t)", "time T", "constant a"
    (step,) = steps(*start, f"claim {line}", preamble=r"\usepackage{physics}")
    establish(step.model, step.claim)
