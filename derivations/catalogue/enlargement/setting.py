"""The processes that go with a random time."""

from sympy import Expr, S

from symcalc import F, Fact, Model, P, always, establish
from symcalc.terms import Defined, DualProjection, substitute
from theorems.rules.conditioning import right_continuity
from theorems.rules.shapes import default_indicator, survival


def doob_meyer(m: Model, tau: Expr) -> tuple[Defined, Defined, Defined]:
    """The Azema supermartingale Z, and the two parts of Z = mu - A."""
    Z = m.define("Z", survival(tau))
    A = m.define("A^p", DualProjection(default_indicator(tau), "predictable", F, P))
    return Z, m.define("mu_Z" if "mu" in m.names else "mu", lambda t: Z(t) + A(t)), A


def at_all_times(m: Model, fact: Fact, until: Expr = S.Infinity) -> Fact:
    """An equation between right-continuous processes at `t`, for all times at once."""
    return establish(
        m,
        always(lambda u: substitute(fact.statement, {m.t: u}), until),
        right_continuity(fact, m.t),
    )
