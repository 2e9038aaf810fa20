"""When a bond that migrates between ratings has no drift."""

from sympy import Add, Expr

from derivations import result
from derivations.catalogue.migration.ratings import MOVES, ratings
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
from symcalc.kernel.infer import apply_to_sides, instantiate
from symcalc.terms import path
from theorems.rules.differentials import ito_lemma
from theorems.rules.local_martingales import unique_drift
from theorems.rules.martingales import martingale_mean, zero_drift


@result(
    "migration.consistency_condition",
    source="Bielecki, Jeanblanc and Rutkowski, Modeling and Valuation of Credit Risk, "
    "Lemma 4.3 and Props. 4.9 and 4.10",
)
def consistency_condition(m: Model) -> dict[str, Fact]:
    """The consistency condition between migration intensities and the term structures."""
    t, T = m.times("t <= T")
    full, lam = m.filtration("G"), {x: m.process(f"lam{x}", "nonnegative") for x in MOVES}
    chain = ratings(m, lam, m.constant("h", between=(0, 1)), full)
    H, M = chain.H, chain.M

    # Each N is the integral of a bond's volatility against the Brownian motion, in any dimension.
    N = {
        i: m.process(f"N{i}", "continuous", "local martingale", filtration=full)
        for i in ("", "1", "2")
    }
    ell = {i: m.process(f"ell{i}") for i in "12"}
    delta = {i: m.constant(f"delta{i}", between=(0, 1)) for i in "12"}
    Z = m.sde("Z", lambda x: -x(t) * d(N[""]), filtration=full)
    rated = {
        i: m.sde(f"Z{i}", lambda x, i=i: x(t) * (ell[i](t) * d(t) - d(N[i])), filtration=full)  # type: ignore[misc]
        for i in "12"
    }
    bond = m.define(
        "Z_hat",
        lambda u: Add(*(H[i](u) * rated[i](u) + delta[i] * H[i + "3"](u) * Z(u) for i in "12")),
    )

    def jump(move: str, u: Expr) -> Expr:
        i, j = move[0], move[1]
        return (delta[i] * Z(u) if j == "3" else rated[j](u)) - rated[i](u)

    def excess(i: str, u: Expr) -> Expr:
        return ell[i](u) * rated[i](u) + Add(*(lam[x](u) * jump(x, u) for x in MOVES if x[0] == i))

    drift = path(lambda u: Add(*(H[i](u) * excess(i, u) for i in "12")))
    noise = Add(*(jump(x, t) * d(M[x]) for x in MOVES))
    noise -= Add(
        *(
            H[i](t) * rated[i](t) * d(N[i]) + delta[i] * H[i + "3"](t) * Z(t) * d(N[""])
            for i in "12"
        )
    )
    parts = {"dynamics": establish(m, equal(d(bond), noise + drift(t) * d(t)), ito_lemma)}

    fair = Has(bond, "local martingale", full)
    rest = establish(
        m, Has(lambda u: bond(u) - integral(drift, 0, u), "local martingale", full), zero_drift
    )
    n = m.assuming(fair)
    none = establish(n, equal(drift(t), 0), unique_drift(fair, drift, t), rest)
    for i, j in ("1", "2"), ("2", "1"):
        state = indicator(equal(H[i](t), 1), equal(H[j](t), 0))
        weighted = apply_to_sides(n, none, lambda x, state=state: state * x)  # type: ignore[misc]
        parts[f"necessity {i}"] = calculate(n, state * excess(i, t)).then(weighted).done()

    n = m.assuming(*(always(lambda u, i=i: equal(H[i](u) * excess(i, u), 0)) for i in "12"))  # type: ignore[misc]
    a, b = (plain := Model(trivial_start=False)).process("a"), plain.process("b")
    plain.assume(*(always(lambda u, x=x: equal(x(u), 0)) for x in (a, b)))  # type: ignore[misc]
    nothing = establish(plain, always(lambda u: equal(integral(lambda v: a(v) + b(v), 0, u), 0)))
    terms = {x: path(lambda u, i=i: H[i](u) * excess(i, u)) for x, i in ((a, "1"), (b, "2"))}  # type: ignore[misc]
    parts["sufficiency"] = establish(n, fair, rest, instantiate(n, nothing, terms | {F: full}))

    n = m.assuming(Has(bond, "martingale", full))
    B = n.process("B", "positive")
    n.assume(*(equal(x(T), 1 / B(T)) for x in (Z, *rated.values())))
    payoff = Add(*(H[i](T) + delta[i] * H[i + "3"](T) for i in "12"))
    parts["price"] = (
        calculate(n, E(payoff / B(T), full(t)))
        .equals(bond(t), martingale_mean(bond, T, full(t)))
        .done()
    )
    return parts
