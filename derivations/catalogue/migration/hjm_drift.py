"""The drift of forward rates, and of the bonds of each rating."""

from collections.abc import Callable
from dataclasses import replace

from sympy import Add, Expr, S, exp

from derivations import result
from symcalc import F, Fact, Has, Model, always, calculate, d, equal, establish, integral
from symcalc.kernel.infer import instantiate
from symcalc.terms import ForAll, Function, Named, Relation, fresh, integrated, path
from theorems.rules.differentials import ito_lemma
from theorems.rules.local_martingales import unique_drift
from theorems.rules.martingales import bayes_criterion, zero_drift
from theorems.rules.parameters import differentiate, stochastic_leibniz

FACTORS = "12"


@result(
    "migration.hjm_drift",
    source="Bielecki, Jeanblanc and Rutkowski, Modeling and Valuation of Credit Risk, "
    "Condition (M) and Lemma 4.2",
    partial="more than two Brownian motions, and coefficients "
    "that are not smooth functions of the time, "
    "the maturity and one continuous adapted process",
)
def hjm_drift(m: Model) -> dict[str, Fact]:
    """The drift condition of Heath, Jarrow and Morton, with ratings."""
    t, T = m.times("t < T")
    X, W = m.process("X", "continuous"), m.brownians([f"W{k}" for k in FACTORS])
    beta = [m.process(f"beta{k}") for k in FACTORS]
    Q = m.measure(
        "Q",
        m.sde(
            "eta",
            lambda x: x(t) * Add(*(b(t) * d(w) for b, w in zip(beta, W, strict=True))),
            start=1,
        ),
    )
    W_star = [
        m.define(f"W_star{k}", lambda s, b=b, w=w: w(s) - integral(b, 0, s))
        for k, b, w in zip(FACTORS, beta, W, strict=True)
    ]
    m.know(
        *(
            establish(m, Has(w, "local martingale", F, Q), bayes_criterion, zero_drift)
            for w in W_star
        )
    )
    fubini = replace(stochastic_leibniz, nested=True)

    def star(g: Function, s: Expr, end: Expr = T) -> Expr:
        return integral(lambda u: g(s, u, X(s)), s, end)

    def curve(
        name: str, mark: str
    ) -> tuple[Callable[[Expr, Expr], Expr], Function, list[Function]]:
        start = m.function(f"{name}0", ("T",))
        a, *sigmas = (
            m.function(x + mark, ("t", "T", "x"))
            for x in ("alpha", *(f"sigma{k}" for k in FACTORS))
        )

        def rate(s: Expr, end: Expr) -> Expr:
            moves = zip((a, *sigmas), (None, *W), strict=True)
            return start(end) + Add(
                *(integral(lambda v, g=g: g(v, end, X(v)), 0, s, w) for g, w in moves)  # type: ignore[misc]
            )

        return rate, a, sigmas

    def drift(a: Function, sigmas: list[Function], s: Expr, end: Expr = T) -> Expr:
        stars = (star(g, s, end) for g in sigmas)
        return Add(*(x**2 / 2 - x * b(s) for x, b in zip(stars, beta, strict=True))) - star(
            a, s, end
        )

    def noise(sigmas: list[Function]) -> Expr:
        return Add(*(star(g, t) * d(w) for g, w in zip(sigmas, W_star, strict=True)))

    (f, alpha, sigma), (g, alpha_i, sigma_i) = curve("f", ""), curve("g", "_i")
    Z, Z_i = (
        m.define(
            name,
            lambda s, h=h: exp(
                -integral(lambda u: f(u, u), 0, s) - integral(lambda u: h(s, u), s, T)
            ),
        )
        for name, h in (("Z", f), ("Z_i", g))
    )
    ell = g(t, t) - f(t, t) + drift(alpha_i, sigma_i, t)
    parts = {
        "rated bond": establish(
            m, equal(d(Z_i), Z_i(t) * (ell * d(t) - noise(sigma_i))), ito_lemma, fubini
        )
    }

    # The three conditions imply each other in a circle.
    fair, rate = Has(Z, "local martingale", F, Q, T), path(lambda s: Z(s) * drift(alpha, sigma, s))
    rest = establish(
        m, Has(lambda s: Z(s) - integral(rate, 0, s), *fair.args[1:]), zero_drift, fubini
    )
    n = m.assuming(fair)
    none = establish(n, equal(rate(t), 0), unique_drift(fair, rate, t), rest, fubini)
    parts["integrated condition"] = establish(n, equal(drift(alpha, sigma, t), 0), none)

    def pointwise(s: Expr, end: Expr) -> Relation:
        terms = (
            x(s, end, X(s)) * (star(x, s, end) - b(s)) for x, b in zip(sigma, beta, strict=True)
        )
        return equal(alpha(s, end, X(s)), Add(*terms))

    u = fresh()
    identity = ForAll(u, equal(drift(alpha, sigma, t, u), 0), t, S.Infinity)
    parts["drift condition"] = establish(
        m.assuming(identity), pointwise(t, T), differentiate(identity, T)
    )

    n = m.assuming(always(lambda s: ForAll(u, pointwise(s, u), s, S.Infinity)))
    still = establish(n, always(lambda s: equal(drift(alpha, sigma, s), 0), until=T), ito_lemma)
    generic = n.assuming()
    a, b = Named("a"), Named("b")
    generic.assume(always(lambda s: equal(b(s), 0), until=T))
    nothing = establish(
        generic, always(lambda s: equal(integral(lambda v: a(v) * b(v), 0, s), 0), until=T)
    )
    nothing = instantiate(n, nothing, {a: Z, b: path(lambda s: drift(alpha, sigma, s))}, still)
    parts["martingale"] = establish(n, fair, rest, nothing)
    shocks = integrated(Z(t) * noise(sigma), t)
    moves = calculate(n, Z(t) - Z(0)).equals(integral(rate, 0, t) - shocks, ito_lemma, fubini)
    parts["bond"] = moves.equals(-shocks, nothing).done()
    return parts
