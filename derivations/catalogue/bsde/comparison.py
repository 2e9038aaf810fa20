"""The comparison theorem."""

from sympy import Abs, Expr, oo

from derivations import result
from symcalc import (
    E,
    F,
    Fact,
    Has,
    Model,
    always,
    calculate,
    d,
    equal,
    establish,
    indicator,
    integral,
)
from symcalc.kernel.infer import instantiate
from symcalc.terms import ForAll, Path, Process, Relation, path
from theorems.lemma import Lemma
from theorems.rules.comparison import zero_mean
from theorems.rules.conditioning import monotonicity
from theorems.rules.martingales import terminal_value


def _two_solutions(m: Model) -> tuple[Process, ...]:
    """G and G_bar are the drivers along the solutions, and the first is pushed by A more."""
    t, T, B = m.t, m.time("T"), m.brownian("B")
    G, G_bar = (m.process(x, cadlag=False) for x in ("G", "G_bar"))
    Z, Z_bar = (m.process(x, "predictable", cadlag=False) for x in ("Z", "Z_bar"))
    V, A = m.process("V", "semimartingale"), m.process("A", "increasing")
    Y = m.sde("Y", lambda _: Z(t) * d(B) - G(t) * d(t) - d(V) - d(A))
    Y_bar = m.sde("Y_bar", lambda _: Z_bar(t) * d(B) - G_bar(t) * d(t) - d(V))
    m.assume(t <= T, Y(T) >= Y_bar(T))
    return Y, Y_bar, Z, Z_bar, G, G_bar


def _deflator(m: Model, C: Expr, a: Process, b: Process) -> Process:
    t, B = m.t, m.names["B"]
    return m.sde("Q", lambda Q: C * Q(t) * (a(t) * d(t) + b(t) * d(B)), start=1)


def linearised(m: Model) -> dict[str, Fact]:
    """The drivers differ by bounded multiples of the gaps in Y and Z, and a nonnegative rest."""
    Y, Y_bar, Z, Z_bar, G, G_bar = _two_solutions(m)
    t, T, A, C = m.t, m.names["T"], m.names["A"], m.constant("C")
    a, b = (m.process(x, "bounded", cadlag=False) for x in "ab")
    rest, D = m.process("g_hat", "nonnegative", cadlag=False), path(lambda u: Y(u) - Y_bar(u))
    slopes = path(lambda u: C * a(u) * D(u) + C * b(u) * (Z(u) - Z_bar(u)))
    m.assume(always(lambda u: equal(G(u), G_bar(u) + slopes(u) + rest(u))))
    Q = _deflator(m, C, a, b)
    gains = [
        path(lambda u: Q(u) * D(u)),
        path(lambda u: integral(lambda v: Q(v) * rest(v), 0, u)),
        path(lambda u: integral(Q, 0, u, against=A)),
    ]
    whole = path(lambda u: sum(x(u) for x in gains))
    mean = establish(m, equal(E(whole(T), F(t)), whole(t)), terminal_value)
    start = calculate(m, D(0)).equals(E(whole(T)), instantiate(m, mean, {t: 0})).done()
    ahead = gains[0](T) + integral(lambda v: Q(v) * rest(v), t, T) + integral(Q, t, T, against=A)
    order = calculate(m, D(t)).equals(E(ahead, F(t)) / Q(t), mean)
    n = m.assuming(equal(D(0), 0))
    nothing = establish(n, whole(T) <= 0, establish(n, equal(whole(T), 0), zero_mean, start))
    return {
        "representation": start,
        "order": order.at_least(0, monotonicity).done(),
        "equal claims": establish(n, equal(D(T), 0), nothing),
        "equal drivers": establish(n, equal(gains[1](T), 0), nothing),
        "equal pushes": establish(n, equal(gains[2](T), 0), nothing),
    }


@result(
    "bsde.comparison",
    source="Peng, Nonlinear Expectations, Nonlinear Evaluations and Risk Measures, Theorem 3.3 and "
    "Prop. 3.4",
    partial="the domination of one g-expectation by another; several Brownian motions; controls "
    "that are not locally bounded",
)
def comparison(m: Model) -> dict[str, Fact]:
    """A greater claim, driver and push give a greater solution."""
    lemma = Lemma(linearised, "bsde.comparison:linearised")
    Y, Y_bar, Z, Z_bar, G, G_bar = _two_solutions(m)
    # The first driver at (Y_bar, Z) and at (Y_bar, Z_bar).
    C, G1, G2 = m.constant("C", positive=True), *(m.process(x, cadlag=False) for x in ("G1", "G2"))
    m.assume(always(lambda u: G2(u) >= G_bar(u)))
    images = {"g_hat": path(lambda u: G2(u) - G_bar(u))}
    for name, high, low, X, X_bar in ("a", G, G1, Y, Y_bar), ("b", G1, G2, Z, Z_bar):
        rise, run = high(m.t) - low(m.t), X(m.t) - X_bar(m.t)
        m.assume(ForAll(m.t, Relation(Abs(rise), "<=", C * Abs(run)), 0, oo))
        images[name] = m.define(
            name, Path(m.t, indicator(Relation(run, "!=", 0)) * rise / (C * run))
        )
        m.know(establish(m, Has(images[name], "bounded")))
    _deflator(m, C, images["a"], images["b"])
    # The other parts hold with any such quotients, and are left in terms of them.
    linear = {name: lemma.fact(name) for name in lemma.proved[1] if name != "order"}
    return {"order": lemma.at(m, "order", **images), **linear}
