"""A conditional law that has a prescribed Azema supermartingale."""

from sympy import Expr, S, exp

from derivations import result
from symcalc import E, F, Fact, Model, equal, establish, integral
from symcalc.terms import ForAll, statement
from theorems.rules.differentials import ito_lemma
from theorems.rules.martingales import terminal_value


@result(
    "enlargement.given_intensity",
    source="Jeanblanc, Enlargements of Filtrations with Finance in view, Prop. 8.6.2",
)
def given_intensity(m: Model) -> dict[str, Fact]:
    """A model with a given intensity and without immersion."""
    eta, theta, t = m.times("eta <= theta <= t")
    N, Lambda = (
        m.process("N", "local martingale", "positive"),
        m.process("Lambda", "continuous", "increasing"),
    )
    Z = m.define("Z", lambda t: N(t) * exp(-Lambda(t)))
    m.assume(eta > 0, *(ForAll(t, statement(x < 1), eta, S.Infinity) for x in (Z(t), Z.left(t))))

    def decay(start: Expr, t: Expr) -> Expr:
        return exp(-integral(lambda u: Z(u) / (1 - Z(u)), start, t, Lambda))

    def law(start: Expr, t: Expr) -> Expr:
        return (1 - Z(t)) * decay(start, t)

    noise = integral(lambda u: decay(theta, u) * exp(-Lambda(u)), theta, t, N)
    rate = lambda u: Z(u) / (1 - Z(u))  # noqa: E731
    whole, *halves = (integral(rate, a, b, Lambda) for a, b in ((eta, t), (eta, theta), (theta, t)))
    additive = establish(m, equal(whole, sum(halves)), ito_lemma(theta))
    parts = {
        "differential": establish(
            m, equal(law(theta, t), law(theta, theta) - noise), ito_lemma(theta)
        ),
        "diagonal": establish(m, equal(law(t, t), 1 - Z(t))),
        "positive": establish(m, law(theta, t) > 0),
        "bounded": establish(m, law(theta, t) <= 1),
        "increasing": establish(m, law(eta, t) <= law(theta, t), additive),
    }
    s = m.time("s")
    n = m.assuming(theta <= s, s <= t)
    parts["martingale"] = establish(n, equal(E(law(theta, t), F(s)), law(theta, s)), terminal_value)
    return parts
