"""The two limits may change places. Their signs and that of the correlation may not change."""

import pytest

from symcalc import Model, Refusal, equal, establish
from symcalc.terms import BivariateNormalCdf
from theorems.rules.bivariate import exchange_limits


def exchanged(other):
    m = Model()
    (x, y), rho = m.constants("x y"), m.constant("rho", between=(-1, 1))
    claim = equal(BivariateNormalCdf(x, y, rho), BivariateNormalCdf(*other(x, y, rho)))
    return establish(m, claim, exchange_limits(x))


def test_the_limits_change_places():
    fact = exchanged(lambda x, y, rho: (y, x, rho))
    assert "exchange_limits" in [citation.name for citation in fact.citations]


@pytest.mark.parametrize(
    "other",
    [
        lambda x, y, rho: (y, x, -rho),
        lambda x, y, rho: (-y, x, rho),
        lambda x, y, rho: (-y, -x, rho),
        lambda x, y, rho: (x, x, rho),
    ],
)
def test_near_misses_are_refused(other):
    with pytest.raises(Refusal):
        exchanged(other)
