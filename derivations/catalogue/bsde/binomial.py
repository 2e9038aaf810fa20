"""A backward equation on a binomial tree."""

from sympy import Abs, Expr, exp, oo, sqrt

from derivations import result
from symcalc import Fact, Model, equal, establish
from symcalc.terms import ForAll, fresh, real, substitute
from theorems import Quantity, quantity
from theorems.lemma import Lemma
from theorems.rules.conditioning import right_continuity
from theorems.rules.induction import induction, step_hypotheses
from theorems.rules.specialising import special_case


def _one_step(m: Model) -> dict[str, Fact]:
    """The equation of the scheme on both branches, solved for the control and the value."""
    up, down, y, z, g = m.constants("y_up y_down y z g")
    n, h = m.names["n"], m.names["h"]
    m.assume(equal(up, y - g / n + z * h), equal(down, y - g / n - z * h))
    return {
        "control": establish(m, equal(z, (up - down) / (2 * h))),
        "step": establish(m, equal(y - g / n, (up + down) / 2)),
    }


def _scheme(m: Model, h: Expr) -> ForAll:
    """Declare y(i, x), the value at the position x with i steps left. Only whole i are used."""
    (r, theta, mu, k, n), y = (
        (m.names[x] for x in ("r", "theta", "mu", "k", "n")),
        m.function("y", "ix"),
    )
    i, x = fresh(), fresh()
    up, down, now = y(i, x + h), y(i, x - h), y(i + 1, x)
    z = (up - down) / (2 * h)
    step = equal(now - (mu * Abs(z) - r * now - theta * z) / n, (up + down) / 2)
    m.assume(ForAll(x, equal(y(0, x), exp(k * x)), -oo, oo))
    m.assume(scheme := ForAll(i, ForAll(x, step, -oo, oo), 0, n - 1))
    return scheme


def _constants(m: Model) -> None:
    r, n = m.constants("r theta mu k")[0], m.constant("n", positive=True, integer=True)
    m.assume(r + n > 0)


def _growth(m: Model, h: Expr) -> Expr:
    r, theta, mu, k, n = (m.names[x] for x in ("r", "theta", "mu", "k", "n"))
    even, odd = (exp(k * h) + exp(-k * h)) / 2, (exp(k * h) - exp(-k * h)) / 2
    return (n * even + (mu * Abs(odd) - theta * odd) / h) / (n + r)


def _powers(m: Model) -> Fact:
    """Each step multiplies the exponential by rho, for any size h of the steps."""
    _constants(m)
    (h, rho), j, x = m.constants("h rho", positive=True), real("j"), real("x")
    k, n = m.names["k"], m.names["n"]
    scheme, y = _scheme(m, h), m.names["y"]
    claim = ForAll(x, equal(y(j, x), rho**j * exp(k * x)), -oo, oo)
    ahead, step = substitute(claim, {j: j + 1}), m.assuming(*step_hypotheses(j, 0, n, [claim]))
    known = establish(step, scheme.open(j)[1].open(x)[1], special_case(scheme, j, x))
    grown = establish(step, equal(y(j + 1, x), _growth(m, h) * rho**j * exp(k * x)), known)
    grown = establish(step, ForAll(x, grown.statement, -oo, oo), right_continuity(grown, x))
    for model in m, step:
        model.assume(equal(_growth(m, h), rho))
    passed = establish(step, ahead, grown)
    whole = establish(m, substitute(claim, {j: n}), induction(j, 0, n, (claim,), (passed,)))
    return establish(m, equal(y(n, 0), rho**n), whole)


_solved = Lemma(_powers, "bsde.binomial_scheme:powers")


@result(
    "bsde.binomial_scheme",
    source="Peng, Nonlinear Expectations, Nonlinear Evaluations and Risk Measures, (109) and (110)",
)
def binomial_scheme(m: Model) -> dict[str, Fact | Quantity]:
    """The backward scheme on a binomial tree, for an exponential claim."""
    _constants(m)
    h = m.define("h", 1 / sqrt(m.names["n"]))
    parts, rho = _one_step(m.assuming()), m.define("rho", _growth(m, h))
    m.assume(rho > 0)
    _scheme(tree := m.assuming(), h)
    return {"value": quantity(m, _solved.at(tree, h=h, rho=rho)), **parts}
