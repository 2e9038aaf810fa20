"""A paper's declarations, and the same model's terms, for the tests of the reader."""

from functools import cache
from types import SimpleNamespace

from symcalc import terms as tm
from symcalc.latex.reader import read_formula, read_text

DECLARATIONS = r"""
% symcalc: constant a, b, c, x, r, \mu, \rho, \theta, \rho_{12}
% symcalc: constant \sigma, K, \kappa, \sigma_1, \sigma_2, p: positive
% symcalc: constant n: integer, positive
% symcalc: time s \le t \le T
% symcalc: function f(t), g(x), v(t,x)
% symcalc: brownian W
% symcalc: brownian B^1, B^2: correlation \rho
% symcalc: poisson N: intensity \kappa
% symcalc: process X, Y, S, H, A, Z_1
% symcalc: process \lambda: nonnegative
% symcalc: variable U, \xi
% symcalc: random time \tau: cox \lambda
% symcalc: filtration \mathcal G = \mathcal F \vee \tau
% symcalc: define L_t = \mathcal E(\theta W)_t
% symcalc: measure \mathbb Q: density L
% symcalc: define P(t,T) = e^{-r(T-t)}
% symcalc: define d_1 = \ln(S_t/K)
"""
OFFSET = DECLARATIONS.count("\n")


@cache
def model():
    return read_text(DECLARATIONS).model


@cache
def names():
    m = model()
    tables = (m.names, m.filtrations, m.measures)
    return SimpleNamespace(
        **{tm.identifier(k): x for table in tables[::-1] for k, x in table.items()}
    )


def formula(text):
    return read_formula(text, model())


def steps(body, preamble=""):
    return read_text(preamble + DECLARATIONS + body).steps


def declare(*lines):
    return "".join(f"% symcalc: {line}\n" for line in lines)


def added(*lines):
    """The hypotheses that more declarations add."""
    return list(
        read_text(DECLARATIONS + declare(*lines)).model.hypotheses[len(model().hypotheses) :]
    )
