"""Integration by parts for semimartingales."""

from derivations import result
from symcalc import Fact, Has, Model, d, equal, establish
from symcalc.terms import Covariation
from theorems.rules.differentials import ito_lemma


@result(
    "calculus.product_rule",
    source="Jeanblanc, Enlargements of Filtrations with Finance in view, Prop. 1.2.11",
)
def product_rule(m: Model) -> dict[str, Fact]:
    """The product rule, with jumps."""
    t = m.t
    X, Y = m.process("X", "semimartingale"), m.process("Y", "semimartingale")
    A = m.process("A", "finite variation")
    general = X.left(t) * d(Y) + Y.left(t) * d(X) + d(Covariation(X, Y))
    stieltjes = X(t) * d(A) + A.left(t) * d(X)
    yoeurp = X.left(t) * d(A) + A(t) * d(X)
    predictable = m.assuming(Has(A, "predictable"))
    return {
        "semimartingales": establish(m, equal(d(X(t) * Y(t)), general), ito_lemma),
        "finite variation": establish(m, equal(d(X(t) * A(t)), stieltjes), ito_lemma),
        "Yoeurp": establish(predictable, equal(d(X(t) * A(t)), yoeurp), ito_lemma),
    }
