"""Terms and statements have the values that one finds by hand."""

import pytest
import sympy
from sympy import Min, Rational, exp, log, oo, pi, sqrt

from symcalc import terms as tm
from symcalc.terms import E, F, Has, P, always, equal, indicator, integral, path, probability
from tests.finite.spaces import DIE, EARLY, LATE, STOP, tau, xi
from theorems.refutation.finite import holds

G = tm.Enlarged("G", F, [tau])
H = path(lambda t: indicator(tau <= t))
Z = tm.Defined("Z", path(lambda t: probability(tau > t, given=F(t))))
Ap, Ao = (tm.DualProjection(H, kind, F, P) for kind in ("predictable", "optional"))
Lam = path(lambda t: integral(lambda u: 1 / Z.left(u), 0, t, Ap))
HALF, THIRD = Rational(1, 2), Rational(1, 3)
u = tm.fresh()


def coin(date):
    return path(lambda t: xi * indicator(t >= date))


VALUES = [
    (DIE, Z(1), 2 * THIRD),
    (DIE, Z.left(1), 1),
    (DIE, Z.left(0), 1),
    (DIE, Z.left(3 * HALF), 2 * THIRD),
    (DIE, Lam(2), Rational(5, 6)),
    (DIE, Lam(oo), Rational(11, 6)),
    (DIE, E(Lam(tau)), 1),
    (DIE, Z(tau), 1 - tau / 3),
    (DIE, integral(lambda v: 1 / Z(v), 0, 1, Ap), HALF),
    (DIE, integral(Z, 0, oo), 2),
    (DIE, integral(Z, 2, HALF), -Rational(7, 6)),
    (DIE, integral(lambda v: v, 1, 2, H), 2 * indicator(equal(tau, 2))),
    (DIE, integral(lambda v: exp(-v), tau, oo), exp(-tau)),
    (DIE, integral(lambda v: v / (1 + v) ** 2, 0, tau), log(1 + tau) + 1 / (1 + tau) - 1),
    (DIE, integral(lambda v: sympy.Max(2 * v - tau, 0), 0, tau), tau**2 / 4),
    (DIE, tm.Exponential(path(lambda t: -Lam(t)))(2), THIRD),
    (DIE, tm.Projection(path(lambda t: indicator(t < tau)), "predictable", F, P)(1), 2 * THIRD),
    (DIE, tm.JumpProduct(u, 1 + u * H.jump(u), 0, 3), 1 + tau),
    (DIE, probability(tau > 2, given=G(1)), indicator(tau > 1) / 2),
    (DIE, sqrt(tau + 1) * sqrt(4 * tau + 4), 2 * tau + 2),
    (DIE, log(6 * tau), log(2) + log(3 * tau)),
    (DIE, sympy.Piecewise((1, tau < 2), (tau, True)), tau),
    (DIE, tm.NormalPdf(tau), exp(-(tau**2) / 2) / sqrt(2 * pi)),
    (DIE, tm.Exprel(tau - 1) * (tau - 1), exp(tau - 1) - 1),
    (EARLY, E(coin(2)(2), G(1)), xi),
    (EARLY, E(coin(2)(Min(2, tau))), -HALF),
    (LATE, E(coin(3)(3), G(2)), xi),
    (LATE, Z(1), HALF),
    (STOP, E(integral(coin(1), 0, oo, Ap)), -HALF),
    (STOP, E(integral(coin(1), 0, oo, Ao)), 0),
    (STOP, Z(1) + Ap(1), 1 - xi / 2),
    (STOP, Ap(oo), 1 - xi / 2),
    (STOP, tm.Bracket(coin(1), path(lambda t: Z(t) + Ap(t)), F, P)(1), -HALF),
    (STOP, E(indicator(tau > 1) / Z(1)), HALF),
]


@pytest.mark.parametrize(("space", "term", "expected"), VALUES)
def test_a_term_has_its_value_and_no_other(space, term, expected):
    assert holds(space, equal(term, expected)) is True
    assert holds(space, equal(term, expected + Rational(1, 10**40))) is False


class Unheard(tm.Statement):
    subject: tm.Variable


class Strange(tm.Node):
    subject: tm.Variable


ANSWERS = [
    (STOP, tm.StoppingTime(tau, F), True),
    (EARLY, tm.StoppingTime(tau, F), False),
    (STOP, tm.Immersed(F, G, P), True),
    (LATE, tm.Immersed(F, G, P), False),
    (LATE, Has(coin(3), "predictable", G), True),
    (LATE, Has(coin(3), "predictable"), False),
    (LATE, Has(coin(3), "martingale", G, until=3), True),
    (LATE, Has(coin(3), "martingale", G, until=7 * HALF), False),
    (DIE, Has(Z, "positive", until=3), True),
    (DIE, Has(Z, "positive"), False),
    (DIE, always(lambda t: Z(t) > 0, until=3), False),
    (DIE, tm.ForAll(u, equal(H.left(u), 0), 0, tau), True),
    (DIE, tm.ForAll(u, equal(H(u), 0), 0, tau), False),
    (DIE, always(lambda t: (7 * t - 5) ** 2 > 0), False),
    (DIE, always(lambda t: exp(t) >= 1 + t), True),
    (DIE, always(lambda t: t < 1000), False),
    (DIE, always(lambda t: tm.Measurable(H(t), G(t))), True),
    (DIE, always(lambda t: tm.Measurable(H(t + HALF), G(t))), False),
    (DIE, Has(lambda t: t * Z(t), "bounded"), True),
    (DIE, Has(lambda t: t * H(t), "bounded"), False),
    (DIE, Has(lambda t: indicator(tau < t), "cadlag"), False),
    (DIE, Has(0, "brownian"), False),
    (DIE, tm.ContinuousMartingales(F), True),
    (DIE, tm.ContinuousMartingales(G), False),
    (DIE, tm.Avoids(tau, F), False),
    (DIE, tm.TrivialStart(G), True),
    (DIE, tm.TrivialStart(tm.Enlarged("I", F, [], [xi])), False),
    (DIE, tm.Integer(tau), True),
    (DIE, tm.Integer(tau / 2), False),
    (DIE, tm.NormalCdf(tau) > Rational(84, 100), True),
    (DIE, tm.NormalCdf(tau) > Rational(85, 100), False),
    (DIE, Unheard(xi), None),
    (DIE, equal(Strange(xi), 0), None),
    (DIE, equal(tm.Variable("undeclared"), 0), None),
    (DIE, equal(1 / Z(3), 0), None),
    (DIE, equal(log(-tau), 0), None),
    (DIE, equal(Z(-1), 0), None),
    (DIE, equal(integral(lambda v: 1 / (v - tau) ** 2, 0, 4), 0), None),
    (DIE, equal(tm.JumpSum(u, Z(u), 0, 1), 0), None),
    (DIE, equal(integral(1, 0, 3, lambda t: indicator(tau < t)), 5), None),
    (DIE, equal(sympy.sin(tau) ** 2 + sympy.cos(tau) ** 2, 1), None),
    (DIE, Has(lambda t: indicator(t > 1) / (1 - t), "martingale"), False),
    (DIE, Has(lambda t: indicator(t >= 2) * sqrt(1 - t), "martingale"), None),
]


@pytest.mark.parametrize(("space", "statement", "answer"), ANSWERS)
def test_a_statement_is_true_false_or_unknown(space, statement, answer):
    assert holds(space, statement) is answer
