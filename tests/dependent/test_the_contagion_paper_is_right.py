"""The example paper is proved, and its bond agrees with the eight-state chain."""

from itertools import product
from pathlib import Path

import numpy as np
import pytest
from scipy.linalg import expm
from sympy import exp

from codegen import evaluate
from derivations.checking.harvest import paper_results
from symcalc import Model, P, Refusal, establish, indicator, integral
from symcalc import terms as tm

PAPER = Path(__file__).parents[2] / "examples" / "contagion.tex"


def chain_price(a, b, c, p, q, r, T):
    states = list(product((0, 1), repeat=3))
    generator = np.zeros((8, 8))
    for row, state in enumerate(states):
        for name, rate in enumerate((a, b + p * state[0], c + q * state[1])):
            if not state[name]:
                generator[row, states.index((*state[:name], 1, *state[name + 1 :]))] += rate
                generator[row, row] -= rate
    return np.exp(-r * T) * expm(generator * T)[0] @ [1 - state[2] for state in states]


def test_the_bond_of_the_bank_is_that_of_the_chain():
    results = {x.title: x for x in paper_results(PAPER, None)}
    assert set(results) == {"first", "supplier", "after", "note", "bond"}
    assert not any(fact.obligations for x in results.values() for fact in x.facts.values())
    bond = results["bond"].quantity
    for q in "0.7", "0.3", "0.6":
        point = {"a": "0.1", "b": "0.2", "c": "0.05", "p": "0.4", "q": q, "r": "0.03", "T": "4"}
        expected = chain_price(**{k: float(x) for k, x in point.items()})
        assert evaluate(bond, point) == pytest.approx(expected, rel=1e-12)


def test_an_integral_that_starts_at_a_time_bounds_that_time():
    m = Model()
    tau, T = m.random_time(), m.time("T")
    late, early = (
        integral(lambda u, x=x: u * indicator(tm.Relation(u, x, tau)), 0, T) for x in (">=", "<")
    )
    establish(m, tm.Integrable(exp(tau) * late, P))
    with pytest.raises(Refusal):
        establish(m, tm.Integrable(exp(tau) * early, P))
