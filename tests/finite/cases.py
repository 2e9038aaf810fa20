"""The abstract steps of the azema, conditioning and key lemma papers, as models and claims."""

from sympy import Min, exp, log

from symcalc.model.model import Model
from symcalc.terms import E, F, Has, Immersed, always, equal, indicator, integral, probability


def default_model(m, positive=True):
    """A random time, its enlargement G, its indicator H and its Azema supermartingale Z."""
    tau = m.random_time()
    G = m.enlargement("G", tau)
    Z = m.define("Z", lambda t: probability(tau > t, given=F(t)))
    H = m.define("H", lambda t: indicator(tau <= t))
    if positive:
        m.assume(Has(Z, "positive"))
    return tau, G, Z, H


def azema():
    m = Model()
    tau, G, Z, H = default_model(m)
    yield "s1", m.assuming(), Has(Z, "supermartingale"), True
    yield "s2", m.assuming(), Has(Z, "decreasing"), False
    mu, A = m.process("m", "martingale"), m.process("A", "predictable", "increasing")
    m.assume(equal(A(0), 0), always(lambda t: equal(Z(t), mu(t) - A(t))))
    L = m.define("L", lambda t: (1 - H(t)) / Z(t))
    M = m.define("M", lambda t: H(t) - integral(lambda u: 1 / Z.left(u), 0, Min(t, tau), A))
    K = m.define("K", lambda t: H(t) - integral(lambda u: 1 / Z(u), 0, Min(t, tau), A))
    Y = m.define("Y", lambda t: H(t) + log(Z(Min(t, tau))))
    for label, process in {"s3": L, "s4": M, "s5": K, "s6": Y, "s7": mu}.items():
        yield label, m, Has(process, "martingale", G), process in (L, M)
    smooth = m.assuming(Has(Z, "continuous"), Has(Z, "decreasing"))
    yield "s8", smooth, Has(Y, "martingale", G), True


def conditioning():
    m = Model()
    s, t, _ = m.times("s <= t <= T")
    G = m.filtration("G")
    X, Y = m.variable("X", bounded=True), m.variable("Y", bounded=True)
    A = m.variable("A", measurable=F(t), bounded=True)
    U = m.variable("U", independent=F(t), bounded=True)
    yield "s1", m, equal(E(E(X, G(t)), F(s)), E(X, F(s))), True
    yield "s2", m, equal(E(E(X, F(t)), G(s)), E(X, F(s))), False
    yield "s3", m, equal(E(A * X, F(t)), A * E(X, F(t))), True
    yield "s4", m, equal(E(A * X, F(s)), A * E(X, F(s))), False
    yield "s5", m, equal(E(X * Y, F(t)), E(X, F(t)) * E(Y, F(t))), False
    yield "s6", m, equal(E(X * E(Y, F(t))), E(Y * E(X, F(t)))), True
    yield "s7", m, equal(E(A * U, F(s)), E(U) * E(A, F(s))), True
    yield "s8", m, equal(E(U, G(t)), E(U)), False
    yield "s9", m, equal(E(exp(X), F(t)), exp(E(X, F(t)))), False


def key_lemma():
    m = Model()
    s, t, T = m.times("s <= t <= T")
    tau, G, Z, _ = default_model(m)
    X, Y = m.variable("X", measurable=F(T), bounded=True), m.variable("Y", bounded=True)
    alive, survives = indicator(tau > t), indicator(tau > T)
    price = E(survives * X, G(t))
    yield "s1", m, equal(price, alive * E(Z(T) * X, F(t)) / Z(t)), True
    yield "s2", m, equal(price, alive * E(Z(T) * X, F(t))), False
    yield "s3", m, equal(price, E(Z(T) * X, F(t)) / Z(t)), False
    yield "s4", m, equal(E(survives * Y, G(t)), alive * E(Z(T) * Y, F(t)) / Z(t)), False
    yield "s5", m, equal(E(alive * Y, G(t)), alive * E(alive * Y, F(t)) / Z(t)), True
    unmoved, past = equal(E(X, G(t)), E(X, F(t))), equal(probability(tau > s, given=F(t)), Z(s))
    yield "s6", m, unmoved, False
    yield "s7", m, past, False
    immersed = m.assuming(Immersed(F, G, m.P))
    yield "s8", immersed, unmoved, True
    yield "s9", immersed, past, True


STEPS = {
    f"{paper.__name__}:{label}": tuple(step)
    for paper in (azema, conditioning, key_lemma)
    for label, *step in paper()
}
