"""The three decompositions of the Azema supermartingale."""

from sympy import S, exp

from derivations import result
from symcalc import (
    E,
    F,
    Fact,
    Has,
    Model,
    P,
    always,
    calculate,
    d,
    equal,
    establish,
    indicator,
    integral,
)
from symcalc.terms import (
    Avoids,
    ContinuousMartingales,
    Defined,
    DualProjection,
    Exponential,
    JumpProduct,
    JumpSum,
    Projection,
    fresh,
    path,
)
from theorems.rules.conditioning import right_continuity
from theorems.rules.differentials import ito_lemma, unique_solution
from theorems.rules.projections import dual_projection, optional_is_predictable, projection
from theorems.rules.shapes import default_indicator, survival


@result(
    "enlargement.azema_decomposition",
    source="Jeanblanc, Enlargements of Filtrations with Finance in view, Prop. 1.4.7 and Sec. 8.5",
)
def azema_decomposition(m: Model) -> dict[str, Fact]:
    """The Doob-Meyer, optional and multiplicative decompositions of the Azema supermartingale."""
    t, tau = m.t, m.random_time()
    m.assume(tau < S.Infinity)
    H, Z = m.define("H", default_indicator(tau)), m.define("Z", survival(tau))

    def decomposed(kind: str, name: str) -> tuple[Defined, Defined, Fact]:
        A = m.define(f"A^{kind[0]}", DualProjection(H, kind, F, P))
        mean = m.define(name, lambda t: E(A(S.Infinity), F(t)))
        at_t = (
            calculate(m, Z(t))
            .equals(E(integral(1, t, S.Infinity, against=A), F(t)), dual_projection(kind, True))
            .equals(mean(t) - A(t))
            .done()
        )
        claim = always(lambda t: equal(Z(t), mean(t) - A(t)))
        return A, mean, establish(m, claim, right_continuity(at_t, t))

    A, mu, doob_meyer = decomposed("predictable", "mu")
    A_o, mart, optional = decomposed("optional", "m")
    Z_tilde = m.define("Z_tilde", Projection(path(lambda t: indicator(t <= tau)), "optional", F, P))
    by_jump = establish(m, always(lambda t: equal(Z_tilde(t), Z(t) + A_o.jump(t))), projection)
    by_left = always(lambda t: equal(Z_tilde(t), Z.left(t) + mart.jump(t)))
    parts = {
        "Doob-Meyer": doob_meyer,
        "optional": optional,
        "second supermartingale": by_jump,
        "from the left": establish(m, by_left, by_jump, optional),
    }

    n = m.assuming(always(lambda t: Z.left(t) - A.jump(t) > 0))
    u, predicted = fresh(), n.define("Z_p", lambda t: Z.left(t) - A.jump(t))
    Lambda = n.define("Lambda", lambda t: integral(lambda u: 1 / Z.left(u), 0, t, against=A))
    D = n.define("D", Exponential(n.define("V", lambda t: -Lambda(t))))
    N = n.define("N", lambda t: Z(t) / D(t))
    diffuse = n.define("Lambda_c", lambda t: Lambda(t) - JumpSum(u, Lambda.jump(u), 0, t))
    product = always(
        lambda t: equal(D(t), exp(-diffuse(t)) * JumpProduct(u, 1 - Lambda.jump(u), 0, t))
    )
    parts["decreasing factor"] = establish(n, product, unique_solution)
    parts["martingale factor"] = establish(n, equal(d(N), d(mu) / D(t)), ito_lemma, doob_meyer)
    proportional = equal(d(N), N.left(t) * d(mu) / predicted(t))
    parts["as an exponential"] = establish(n, proportional, ito_lemma, doob_meyer)
    plain = always(lambda t: equal(Z(t), N(t) * exp(-Lambda(t))))
    n = n.assuming(Has(A, "continuous"))
    decay = establish(n, always(lambda t: equal(D(t), exp(-Lambda(t)))), unique_solution)
    parts["continuous case"] = establish(n, plain, decay)

    same = always(lambda t: equal(A_o(t), A(t)))
    continuous, avoiding = m.assuming(ContinuousMartingales(F)), m.assuming(Avoids(tau, F))
    for name, n in ("(C)", continuous), ("(A)", avoiding):
        parts[f"projections under {name}"] = establish(n, same, optional_is_predictable)
        one = always(lambda t: equal(mart(t), mu(t)))
        parts[f"martingales under {name}"] = establish(n, one, optional_is_predictable)
    parts["compensator under (A)"] = establish(avoiding, Has(A, "continuous"))
    parts["no jump under (A)"] = establish(
        avoiding, always(lambda t: equal(Z_tilde(t), Z(t))), by_jump
    )
    both = avoiding.assuming(ContinuousMartingales(F))
    parts["continuity"] = establish(both, Has(Z, "continuous"), doob_meyer)
    return parts
