"""Textbook statements, each beside a slip that makes it false. The marks are model-labelled.

Each subject yields `(name, model, true statement, false statement)`.
"""

from sympy import Abs, Max, Min, Rational, exp, log, oo, sqrt

from symcalc import terms as tm
from symcalc.model.model import Model
from symcalc.terms import E, F, Has, P, always, d, equal, indicator, integral, path, probability
from tests.finite.cases import default_model


def over_jumps(kind, body, t):
    u = tm.fresh()
    return kind(u, body(u), 0, t)


def inequalities():
    m = Model()
    t = m.t
    X, Y, V = m.variable("X"), m.variable("Y"), m.variable("V", positive=True)
    a = m.constant("a", positive=True)

    def given(body):
        return E(body, F(t))

    pairs = {
        "jensen square": (given(X) ** 2, given(X**2)),
        "jensen exp": (exp(given(X)), given(exp(X))),
        "jensen log": (given(log(V)), log(given(V))),
        "jensen root": (given(sqrt(V)), sqrt(given(V))),
        "jensen inverse": (1 / given(V), given(1 / V)),
        "jensen call": (Max(given(X) - a, 0), given(Max(X - a, 0))),
        "triangle": (Abs(given(X)), given(Abs(X))),
        "schwarz": (given(X * Y) ** 2, given(X**2) * given(Y**2)),
        "markov": (probability(a <= V), E(V) / a),
        "best predictor": (E((X - given(X)) ** 2), E((X - E(X)) ** 2)),
        "entropy": (E(V) * log(E(V)), E(V * log(V))),
    }
    for name, (small, large) in pairs.items():
        yield name, m, tm.Relation(small, "<=", large), tm.Relation(large, "<=", small)
    boxed = m.assuming(X >= 0, X <= 1, equal(E(Y), 0))
    yield "unit interval", boxed, E(X**2) <= E(X), E(X**2) >= E(X)
    yield "centred", boxed, equal(E(Y + X), E(X)), equal(given(Y), 0)


def calculus():
    m = Model()
    s, t = m.times("s <= t")
    X, Y = m.process("X", "semimartingale"), m.process("Y", "semimartingale")
    C, A = m.process("C", "continuous"), m.process("A", "increasing", "positive")
    f = m.function("f", ("x",))
    XY = tm.Covariation(X, Y)
    parts = X.left(t) * d(Y) + Y.left(t) * d(X)
    product = d(X(t) * Y(t))
    yield "product rule", m, equal(product, parts + d(X) * d(Y)), equal(product, parts)
    one_sided, neither = X(t) * d(Y) + Y.left(t) * d(X), X(t) * d(Y) + Y(t) * d(X)
    yield "one left limit", m, equal(product, one_sided), equal(product, neither)
    jumps = over_jumps(tm.JumpSum, lambda u: X.jump(u) * Y.jump(u), t)
    smooth = tm.ContinuousCovariation(X, Y)(t)
    yield "covariation", m, equal(XY(t), smooth + jumps), equal(XY(t), smooth)

    def slope(x):
        return tm.Call(f, (1,), (x,))

    chain = f(X(0)) + integral(lambda u: slope(X.left(u)), 0, t, X)
    rest = over_jumps(
        tm.JumpSum, lambda u: f(X(u)) - f(X.left(u)) - slope(X.left(u)) * X.jump(u), t
    )
    yield "ito", m, equal(f(X(t)), chain + rest), equal(f(X(t)), chain)
    yield "chain rule", m, equal(d(exp(C(t))), exp(C(t)) * d(C)), equal(d(exp(C(t))), d(C))
    logs = over_jumps(tm.JumpSum, lambda u: log(A(u) / A.left(u)) - A.jump(u) / A.left(u), t)
    growth, rate = log(A(t) / A(0)), integral(lambda u: 1 / A.left(u), 0, t, A)
    yield "logarithm", m, equal(growth, rate + logs), equal(growth, rate)
    L = tm.Exponential(X)
    yield "doleans", m, equal(d(L), L.left(t) * d(X)), equal(d(L), L(t) * d(X))
    factors = over_jumps(tm.JumpProduct, lambda u: (1 + X.jump(u)) * exp(-X.jump(u)), t)
    plain = exp(X(t) - X(0))
    yield "doleans formula", m, equal(L(t), plain * factors), equal(L(t), plain)
    both = L(t) * tm.Exponential(Y)(t)
    with_bracket = tm.Exponential(path(lambda u: X(u) + Y(u) + XY(u)))(t)
    without = tm.Exponential(path(lambda u: X(u) + Y(u)))(t)
    yield "yor", m, equal(both, with_bracket), equal(both, without)
    nested = integral(lambda u: integral(X, 0, u), 0, t)
    lagged, wrong = integral(lambda u: (t - u) * X(u), 0, t), integral(lambda u: u * X(u), 0, t)
    yield "fubini", m, equal(nested, lagged), equal(nested, wrong)
    below = integral(lambda u: integral(lambda v: indicator(v < u) * Y(v), 0, t), 0, t, X)
    above = integral(lambda v: Y(v) * (X(t) - X(v)), 0, t)
    yield "triangle of times", m, equal(below, above), equal(below, -above)
    discount = exp(-integral(X, 0, t))
    paid = integral(lambda u: X(u) * exp(-integral(X, 0, u)), 0, t)
    yield "discounting", m, equal(paid, 1 - discount), equal(paid, discount)
    lebesgue = equal(integral(X.left, s, t), integral(X, s, t))
    yield "null sets", m, lebesgue, equal(integral(X.left, s, t, A), integral(X, s, t, A))
    yield "continuity", m, equal(C.left(t), C(t)), equal(C(s), C(t))
    yield "slopes", m, Has(C, "predictable"), Has(C, "martingale")
    tanaka = equal(d(Abs(C(t))), (2 * indicator(C(t) > 0) - 1) * d(C))
    yield "kink", m, tanaka, equal(d(Abs(C(t))), d(C))
    h = m.process("h", cadlag=False)
    yield "ragged", m, Has(lambda u: integral(h, 0, u), "continuous"), Has(h, "cadlag")
    x = tm.fresh()
    speed = tm.Derivative(x, x**2 * X(t), t)
    yield "derivative", m, equal(speed, 2 * t * X(t)), equal(speed, t * X(t))
    n = m.constant("n", integer=True, between=(1, 3))
    steps = tm.Sum(x, X(x) - X(x - 1), 1, n)
    yield "telescope", m, equal(steps, X(n) - X(0)), equal(steps, X(n) - X(1))
    S = m.sde("S", lambda S: S.left(t) * d(X), start=2)
    yield "linear sde", m, equal(S(t), 2 * L(t)), equal(S(t), 2 * plain)


def martingales():
    m = Model()
    s, t = m.times("s <= t")
    M, N = m.process("M", "martingale"), m.process("N", "martingale")
    h, k = m.process("h", "predictable", "bounded"), m.process("k", "bounded")
    U, A = m.process("U", "supermartingale", "positive"), m.process("A", "increasing")
    sigma, rho = m.random_time("sigma"), m.random_time("rho")
    m.assume(tm.StoppingTime(sigma, F))

    def fair(body):
        return Has(body, "martingale")

    yield "definition", m, equal(E(M(t), F(s)), M(s)), equal(E(M(s), F(t)), M(t))
    yield "super", m, E(U(t), F(s)) <= U(s), Has(U, "decreasing")
    yield "square", m, Has(lambda u: M(u) ** 2, "submartingale"), fair(lambda u: M(u) ** 2)
    yield "transform", m, *(fair(lambda u, x=x: integral(x, 0, u, M)) for x in (h, k))
    yield "left limit", m, Has(k.left, "predictable"), Has(k, "predictable")
    yield "stopping", m, *(fair(lambda u, x=x: M(Min(u, x))) for x in (sigma, rho))
    angle, square = tm.Bracket(M, N, F, P), tm.Covariation(M, N)
    yield "angle", m, fair(lambda u: M(u) * N(u) - angle(u)), equal(angle(t), square(t))
    yield "square bracket", m, fair(lambda u: M(u) * N(u) - square(u)), Has(square, "predictable")
    energy = E(integral(h, 0, t, M) ** 2)
    isometry = (E(integral(lambda u, p=p: h(u) ** p, 0, t, tm.Bracket(M, M, F, P))) for p in (2, 1))
    yield "isometry", m, *(equal(energy, x) for x in isometry)
    yield "yoeurp", m, fair(tm.Covariation(M, h)), fair(tm.Covariation(M, k))
    dual = tm.DualProjection(A, "predictable", F, P)
    duality = (equal(E(integral(x, 0, t, A)), E(integral(x, 0, t, dual))) for x in (h, k))
    yield "duality", m, *duality
    yield "compensator", m, fair(lambda u: A(u) - dual(u)), equal(A(t) - A(0), dual(t))
    seen = tm.Projection(M, "predictable", F, P)
    yield "predictable stopping", m, equal(seen(t), M.left(t)), equal(seen(t), M(t))
    L = m.process("L")
    Q, X = m.measure("Q", L), m.variable("X", measurable=F(t))
    Y = m.variable("Y")
    bayes = (equal(E(x, F(s), Q), E(L(t) * x, F(s)) / L(s)) for x in (X, Y))
    yield "bayes", m, *bayes

    def girsanov(weight, bracket):
        return Has(
            lambda u: M(u) - integral(lambda v: 1 / weight(v), 0, u, bracket), "martingale", F, Q
        )

    angle, square = tm.Bracket(M, L, F, P), tm.Covariation(M, L)
    yield "girsanov", m, girsanov(L.left, angle), girsanov(path(1), angle)
    yield "girsanov-meyer", m, girsanov(L, square), girsanov(L.left, square)
    K = m.process("K")
    m.assume(Has(K, "martingale", F, Q))
    yield "other measure", m, fair(lambda u: K(u) * L(u)), fair(K)


def defaults():
    m = Model()
    s, t, T = m.times("s <= t <= T")
    tau, G, Z, H = default_model(m, positive=False)
    h, k, X = m.process("h", "predictable"), m.process("k"), m.process("X", "martingale")
    Ap, Ao = (tm.DualProjection(H, kind, F, P) for kind in ("predictable", "optional"))
    paid = E(k(tau) * indicator(t < tau, tau <= T), F(t))
    yield "recovery", m, *(equal(paid, E(integral(k, t, T, A), F(t))) for A in (Ao, Ap))
    yield "stopping time", m, tm.StoppingTime(tau, G), tm.StoppingTime(tau, F)
    yield "contains", m, tm.Contains(G, F), tm.Contains(F, G)
    yield "measurable", m, tm.Measurable(Min(tau, t), G(t)), tm.Measurable(Min(tau, T), G(t))
    yield "ties", m, equal(H.left(t), indicator(tau < t)), equal(H(t), indicator(tau < t))
    yield "never", m, E(H(oo)) <= 1, equal(E(H(oo)), 1)
    yield "integrable", m, tm.Bounded(Min(tau, t)), tm.Integrable(tau, P)
    at_least = tm.Projection(path(lambda u: indicator(tau >= u)), "optional", F, P)
    yield "atom", m, *(equal(at_least(t), Z(t) + A.jump(t)) for A in (Ao, Ap))
    before = indicator(tau <= T)
    yield "frozen", m, before * Z.left(tau) >= before * 0, equal(before * Z(tau), 0)
    u = tm.fresh()
    frozen = tm.Frozen(u, probability(tau > u, given=F(u)), tau)
    yield "diagonal", m, equal(before * frozen, before * Z(tau)), equal(before * frozen, 0)

    def compensated(x):
        def body(u):
            paid = integral(lambda v: x(v) / Z.left(v), 0, Min(u, tau), Ap)
            return x(tau) * H(u) - paid

        return Has(body, "martingale", G)

    yield "jeulin-yor", m, compensated(h), compensated(k)

    def stopped(A):
        bracket = tm.Bracket(X, path(lambda v: Z(v) + A(v)), F, P)

        def body(u):
            return X(Min(u, tau)) - integral(lambda v: 1 / Z.left(v), 0, Min(u, tau), bracket)

        return Has(body, "martingale", G)

    yield "before default", m, stopped(Ao), stopped(Ap)
    Y = m.variable("Y", measurable=G(t))
    twin, alive = tm.Counterpart(Y, tau, F(t)), indicator(tau > t)
    yield "counterpart", m, equal(alive * twin, alive * Y), equal(twin, Y)
    second = m.random_time("second")
    both, ordered = m.enlargement("K", tau, second), m.assuming(tau <= second)
    yield "ordered", ordered, H(t) >= indicator(second <= t), tau < second
    yield "two times", m, tm.Contains(both, G), tm.Immersed(G, both, P)
    xi = m.variable("xi")
    insider = m.enlargement("I", initial=[xi])
    yield "insider", m, equal(E(xi, insider(s)), xi), Has(X, "martingale", insider)
    apart = m.assuming(tm.Independent(xi, F(oo), P))
    yield "independent news", apart, tm.Immersed(F, insider, P), tm.Independent(xi, G(t), P)


def decompositions():
    m = Model()
    t = m.t
    _, _, Z, H = default_model(m)
    N, D = m.process("N", "martingale"), m.process("D", "predictable", "decreasing")
    product = m.assuming(equal(D(0), 1), always(lambda u: equal(Z(u), N(u) * D(u))))
    yield "multiplicative", product, Has(N, "positive"), equal(N(t), 1)
    A = m.process("A", "increasing")
    additive = m.assuming(equal(A(0), 0), always(lambda u: equal(Z(u), N(u) - A(u))))
    yield "additive", additive, equal(E(A(t)), E(H(t))), Has(A, "predictable")
    m = Model()
    T, a = m.time("T"), m.constant("a", between=(Rational(7, 3), Rational(12, 5)))
    X, Y, M = m.process("X"), m.process("Y"), m.process("M", "martingale")
    xi, b = m.variable("xi", measurable=F(T)), m.constant("b")
    m.assume(always(lambda u: X(u) <= a), always(lambda u: X(u) >= 2), equal(b, 10 * a))
    m.assume(always(lambda u: Y(u) >= X(u)), equal(M(T), xi))
    yield "bounds", m, 10 * X(t) <= b, 10 * Y(t) <= b
    yield "closed", m, equal(M(0), E(xi)), equal(M(0), xi)
    V = m.process("V")
    driven = m.assuming(equal(d(V), X(t) * d(t)))
    yield "differential", driven, Has(V, "increasing"), Has(V, "martingale")


PAIRS = {
    f"{subject.__name__}:{name}": (model.assuming(), true, false)
    for subject in (inequalities, calculus, martingales, defaults, decompositions)
    for name, model, true, false in subject()
}
