"""The forward value of the firm when interest rates are random."""

from typing import Any

from sympy import exp

from derivations import result
from symcalc import F, Fact, Has, Model, always, d, equal, establish, integral
from symcalc.terms import Covariation, Defined, Process
from theorems.rules.differentials import expand_differential, ito_lemma
from theorems.rules.martingales import bayes_criterion, levy, zero_drift


def market(m: Model, M: Process, N: Process) -> Defined:
    """A firm V and a bond B that matures at T, with noises M and N. Returns the forward value."""
    t, T, r, kappa = m.t, m.time("T"), m.process("r"), m.function("kappa")
    V = m.sde("V", lambda V: V(t) * ((r(t) - kappa(t)) * d(t) + d(M)))
    B = m.sde("B", lambda B: B(t) * (r(t) * d(t) + d(N)))
    m.assume(V(0) > 0, B(0) > 0, equal(B(T), 1))
    m.measure("Q", m.define("eta", lambda u: B(u) / B(0) * exp(-integral(r, 0, u))))
    return m.define("Y", lambda u: V(u) / B(u) * exp(-integral(kappa, u, T)))


def assume_bracket(m: Model, X: Process, Y: Process, rate: Any) -> None:
    m.assume(always(lambda u: equal(Covariation(X, Y)(u), integral(rate, 0, u))))


def noises(m: Model, of_firm: Any, of_bond: Any, shared: Any) -> tuple[Process, Process]:
    """The integrals of sigma and b against a Brownian motion of any dimension.

    They are local martingales whose brackets grow at the rates |sigma|^2, |b|^2 and sigma.b.
    """
    M, N = (m.process(name, "continuous", "local martingale") for name in "MN")
    for X, Y, rate in (M, M, of_firm), (N, N, of_bond), (M, N, shared):
        assume_bracket(m, X, Y, rate)
    return M, N


def forward_noise(m: Model, name: str, X: Process, rate: Any) -> Fact:
    """X less its bracket with the noise of the bond has no drift under the forward measure."""
    shifted = m.define(name, lambda u: X(u) - integral(rate, 0, u))
    claim = Has(shifted, "local martingale", F, m.measures["Q"])
    return establish(m, claim, bayes_criterion, zero_drift)


@result(
    "structural.forward_value",
    source="Bielecki, Jeanblanc and Rutkowski, Modeling and Valuation of Credit Risk, Sec. 2.3",
)
def forward_value(m: Model) -> dict[str, Fact]:
    """The forward value of the firm is a local martingale under the forward measure."""
    t, (p, q, c) = m.t, (m.function(name) for name in "pqc")
    M, N = noises(m, p, q, c)
    Y, T, Q = market(m, M, N), m.time("T"), m.measures["Q"]
    firm, bond = forward_noise(m, "M_hat", M, c), forward_noise(m, "N_hat", N, q)
    noise = d(firm.statement.process) - d(bond.statement.process)
    parts = {
        "dynamics": establish(m, equal(d(Y), Y(t) * noise), ito_lemma),
        "noise of the firm": firm,
        "noise of the bond": bond,
        "at maturity": establish(m, equal(Y(T), m.names["V"](T))),
    }

    # Any two coordinates of the Brownian motion, with their entries of b.
    moved = []
    for i, W in enumerate(m.brownians("W1 W2"), 1):
        assume_bracket(m, W, N, b := m.function(f"b{i}"))
        moved.append(m.define(f"W_hat{i}", lambda u, W=W, b=b: W(u) - integral(b, 0, u)))
    parts["brownian"] = establish(
        m, Has(moved[0], "brownian", F, Q), levy, bayes_criterion, zero_drift
    )
    parts["orthogonal"] = establish(m, equal(Covariation(*moved)(t), 0), expand_differential)
    return parts
