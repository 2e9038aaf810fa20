"""A Poisson process, to someone who knows how often it will jump."""

from sympy import Expr, Min

from derivations import result
from symcalc import E, Fact, Has, Model, P, calculate, equal, establish, integral
from symcalc.kernel.rules import Rule
from symcalc.terms import Bracket
from theorems.rules.antiderivatives import Proposer, fundamental_theorem
from theorems.rules.conditioning import fubini
from theorems.rules.densities import split_range
from theorems.rules.initial import binomial_mean
from theorems.rules.martingales import martingale_property
from theorems.rules.projections import compensator
from theorems.solvers.antiderivatives import antiderivative


@result(
    "enlargement.poisson_bridge",
    source="Jeanblanc, Enlargements of Filtrations with Finance in view, Prop. 5.2.1",
    partial="the bracket at the closing time t = T",
)
def poisson_bridge(m: Model) -> dict[str, Fact]:
    """The Poisson bridge as an initial enlargement."""
    T, lam = m.constants("T lam", positive=True)
    N = m.poisson("N", lam)
    full = m.enlargement("G", initial=[N(T)])
    ell = m.define("ell", lambda t: (N(T) - N.left(t)) / (T - t))
    eta = m.define("eta", lambda t: N(t) - integral(ell, 0, Min(t, T)))

    n = m.assuming()
    s, t = n.times("s <= t")
    n.assume(t < T)

    def fair(end: Expr, primitive: Proposer, *split: Rule) -> Fact:
        pull = integral(lambda u: (N(T) - E(N(u), full(s))) / (T - u), s, end)
        return (
            calculate(n, E(eta(end), full(s)))
            .equals(eta(s) + E(N(end), full(s)) - N(s) - pull, *split, fubini)
            .equals(eta(s), binomial_mean, fundamental_theorem(primitive))
            .done()
        )

    martingale = establish(
        m, Has(eta, "martingale", full, P, T), martingale_property(fair(t, antiderivative), s, t)
    )
    square = equal(Bracket(eta, eta, full, P)(t), integral(ell, 0, t))
    return {
        "martingale": martingale,
        "closed at T": fair(T, lambda _, __, u: u * (N(T) - N(s)) / (T - s), split_range(s)),
        "bracket": establish(m.assuming(t < T), square, compensator, martingale),
    }
