"""Dynamics for results whose model leaves some open. A closed form holds in every such case.

Each function adds hypotheses to a copy of the result's model, in keeping with those that it has.
"""

from operator import itemgetter

from sympy import log

from symcalc import always, d, equal
from symcalc import terms as tm


def _solves(m, process, form):
    increment = tm.Path(m.t, tm.integrated(form, m.t))
    m.assume(tm.Dynamics(process, increment, m.F))


def _equals(m, process, value):
    m.assume(always(lambda u: equal(process(u), value(u))))


def gaussian_rates(m):
    """The short rate that pulls the logarithm of the bond to 0 at maturity, as in a bridge."""
    r, B, b, T = itemgetter("r", "B", "b", "T")(m.names)
    _equals(m, r, lambda u: b(u) ** 2 / 2 - log(B(u)) / (T - u))


def lognormal_annuity(m):
    """A constant rate and intensity, and an annuity that moves with the spread."""
    t, r, A, tau, shifted = itemgetter("t", "r", "A", "tau", "W_tilde")(m.names)
    W, rate, volatility = m.brownian("W"), tm.term(0.05), tm.term(0.4)
    m.assume(tm.Cox(tau, tm.path(lambda u: 2 * rate * u), m.F))
    _equals(m, r, lambda _: rate)
    _solves(m, A, A(t) * (3 * rate * d(t) + volatility * d(W)))
    _equals(m, shifted, lambda u: W(u) - volatility * u)


def moves_at_poisson_times(m):
    """Each kind of move has its Poisson process, which counts while the firm is in that rating."""
    for move in "12", "13", "21", "23":
        clock = m.poisson(f"N{move}", m.names[f"lam{move}"])
        _solves(m, m.names[f"H{move}"], m.names[f"H{move[0]}"].left(m.t) * d(clock))


def gaussian_intensity(m):
    """A constant rate, and an intensity that moves with the bonds."""
    r, gamma, W = itemgetter("r", "gamma", "W")(m.names)
    _equals(m, r, lambda _: tm.term(0.03))
    _equals(m, gamma, lambda u: (2 + W(u)) / 100)


SPECIAL_CASES = {
    "replication.defaultable_bond_call": gaussian_intensity,
    "replication.vulnerable_call": gaussian_intensity,
    "hazard.cds_swaption": lognormal_annuity,
    "migration.rating_bond": moves_at_poisson_times,
    "structural.stochastic_rates_bond": gaussian_rates,
}
