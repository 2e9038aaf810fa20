"""Continuous compensators, taken at their default times, are independent unit exponentials."""

from itertools import combinations

from sympy import Add, Min, Mul, S, exp

from derivations import result
from symcalc import E, Fact, Has, Model, equal, establish, indicator
from symcalc.terms import Relation, path
from theorems.rules.local_martingales import final_value
from theorems.rules.martingales import zero_drift

NAMES = "123"


@result(
    "twodefaults.norros",
    source="Jeanblanc, Enlargements of Filtrations with Finance in view, "
    "Prop. 3.1.6 and Lemma 4.3.4",
    partial="more than three times; the law is given by its Laplace transform",
)
def norros(m: Model) -> Fact:
    """The lemma of Norros."""
    tau = [m.random_time(f"tau{i}") for i in NAMES]
    full = m.enlargement("G", *tau)
    Lambda = [m.process(f"Lambda{i}", "continuous", "increasing", filtration=full) for i in NAMES]
    names = list(
        zip(tau, Lambda, (m.constant(f"z{i}", nonnegative=True) for i in NAMES), strict=True)
    )
    m.assume(*(Relation(a, "!=", b) for a, b in combinations(tau, 2)))
    for time, A, _ in names:
        m.assume(time < S.Infinity, equal(A(0), 0))
        m.assume(
            Has(
                lambda u, time=time, A=A: indicator(time <= u) - A(Min(u, time)), "martingale", full
            )
        )

    product = path(
        lambda u: Mul(
            *((1 + z * indicator(time <= u)) * exp(-z * A(Min(u, time))) for time, A, z in names)
        )
    )
    fair = establish(m, Has(product, "local martingale", full), zero_drift)
    scale, transform = (
        Mul(*(1 + z for _, _, z in names)),
        exp(-Add(*(z * A(time) for time, A, z in names))),
    )
    mean = establish(
        m, equal(scale * E(transform), 1), final_value(fair.statement, scale * transform), fair
    )
    return establish(m, equal(E(transform), 1 / scale), mean)
