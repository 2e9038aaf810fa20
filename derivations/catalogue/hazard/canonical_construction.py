"""Default times built from a hazard process and an independent barrier."""

from sympy import S, exp

from derivations import result
from symcalc import F, Fact, Has, Immersed, Model, P, calculate, equal, probability
from symcalc.terms import Barrier, running_maximum
from theorems.lemmas import cox
from theorems.rules.differentials import change_of_clock
from theorems.rules.enlargement import conditional_law, first_passage, freeze_barrier, no_later_news
from theorems.rules.passages import passage_event
from theorems.rules.shapes import survival


@result(
    "hazard.canonical_construction",
    source="Bielecki, Jeanblanc and Rutkowski, Modeling and Valuation of Credit Risk, "
    "Sec. 3.2 and Prop. 4.1",
)
def canonical_construction(m: Model) -> dict[str, Fact]:
    """The canonical construction of default times."""
    blank, everything = m.assuming(), F(S.Infinity)
    parts = cox.canonical_construction.restate(m)

    n, alive, total = blank.assuming(), [], S.Zero
    for i in "123":
        Gamma, t = n.process(f"Gamma{i}", "increasing"), n.time(f"t{i}")
        n.assume(equal(Gamma(0), 0))
        alive.append(t < n.cox_time(hazard=Gamma, name=f"tau{i}"))
        total += Gamma(t)
    joint = calculate(n, probability(*alive, given=everything)).by(first_passage)
    parts["several names"] = joint.equals(exp(-total), freeze_barrier).done()

    # A continuous hazard that is not monotone reaches the barrier with its running maximum.
    n = blank.assuming()
    t, Gamma = n.t, n.process("Gamma", "continuous")
    n.assume(equal(Gamma(0), 0))
    highest = n.define("Gamma_star", running_maximum(Gamma))
    barrier = Barrier(n.cox_time(hazard=highest, name="theta"))
    tau = n.hitting_time(lambda u: Gamma(u) >= barrier)
    parts["not monotone"] = (
        calculate(n, probability(t < tau, given=everything))
        .equals(probability(highest(t) < barrier, given=everything), passage_event)
        .equals(exp(-highest(t)), freeze_barrier)
        .done()
    )

    # Conversely, G(tau) is uniform given all of F: the hazard at tau is a unit exponential.
    n = blank.assuming()
    tau, x = n.random_time(), n.constant("x", nonnegative=True)
    G = n.define("G", survival(tau))
    n.assume(tau < S.Infinity, Immersed(F, n.enlargement("G", tau), P))
    n.assume(Has(G, "continuous"), Has(G, "decreasing"))
    parts["converse"] = (
        calculate(n, probability(G(tau) < exp(-x), given=everything))
        .by(conditional_law(everything), no_later_news)
        .equals(exp(-x), change_of_clock)
        .done()
    )
    return parts
