"""Dividends that are paid at a barrier."""

from sympy import S, sqrt

from derivations import result
from symcalc import E, F, Fact, Model, calculate, equal, establish, indicator, probability
from symcalc.kernel.infer import instantiate
from symcalc.terms import ForAll, Function, fresh, real, substitute
from theorems import Quantity, quantity
from theorems.lemma import Lemma
from theorems.rules.cases import by_cases
from theorems.rules.conditioning import tower
from theorems.rules.induction import induction, step_hypotheses
from theorems.rules.specialising import special_case


def _one_step(m: Model) -> Fact:
    """D is the discounted sum of dividends after the first step, which goes up if xi > 0."""
    p, rate, s, u = (m.names[x] for x in ("p", "rate", "s", "u"))
    xi, D = m.variable("xi", measurable=F(1)), m.variable("D")
    mean = calculate(m, E(D / (1 + rate))).equals(E(E(D, F(1))) / (1 + rate), tower).done()
    later = u(s - 1) + indicator(xi > 0) * (u(s + 1) - u(s - 1))
    m.assume(equal(probability(xi > 0), p), equal(E(D, F(1)), later))
    step = (p * u(s + 1) + (1 - p) * u(s - 1)) / (1 + rate)
    return calculate(m, mean.left).then(mean).equals(step).done()


def _recurrence(m: Model, u: Function) -> ForAll:
    """The equation of one step. It is used at whole numbers only."""
    p, rate, L, x = m.names["p"], m.names["rate"], m.names["level"], fresh()
    return ForAll(x, equal((1 + rate) * u(x), p * u(x + 1) + (1 - p) * u(x - 1)), 0, L - 1)


def _walk(m: Model) -> None:
    p, _ = m.constant("p", positive=True), m.constant("rate", nonnegative=True)
    L = m.constant("level", integer=True)
    m.assume(p < 1, L >= 1, m.constant("s", nonnegative=True, integer=True) <= L)


def _value(m: Model) -> Function:
    u, L = m.function("u", "s"), m.names["level"]
    m.assume(_recurrence(m, u), equal(u(-1), 0), equal(u(L), 1 + u(L - 1)))
    return u


def _proportional(m: Model) -> Fact:
    """The value is a multiple of any solution W that vanishes at -1, by induction."""
    _walk(m)
    u, W, L, s, k = (
        m.function("u", "s"),
        m.function("W", "s"),
        m.names["level"],
        m.names["s"],
        real("k"),
    )
    m.assume(_recurrence(m, u), _recurrence(m, W), equal(u(-1), 0), equal(W(-1), 0), W(0) > 0)
    claims = tuple(equal(u(x), u(0) * W(x) / W(0)) for x in (k - 1, k))
    n = m.assuming(*step_hypotheses(k, 0, s, claims))
    rules = (_recurrence(m, f) for f in (u, W))
    ahead = [establish(n, x.open(k)[1], special_case(x, k)) for x in rules]
    steps = tuple(establish(n, substitute(x, {k: k + 1}), *ahead) for x in claims)
    same = establish(m, substitute(claims[1], {k: s}), induction(k, 0, s, claims, steps))
    ends = [instantiate(m, same, {s: x}) for x in (L - 1, L)]
    m.assume(equal(u(L), 1 + u(L - 1)))
    return establish(m, equal(u(s) * (W(L) - W(L - 1)), W(s)), same, *ends)


_multiple = Lemma(_proportional, "insurance.dividend_barrier_value:multiple")


@result(
    "insurance.dividend_barrier_value",
    source="Hipp, Stochastic Control with Application in Insurance, (25)",
)
def dividend_barrier_value(m: Model) -> dict[str, Fact | Quantity]:
    """The value of the dividends of a random walk that pays one unit whenever it is at a level."""
    _walk(m)
    p, rate, L, s = (m.names[x] for x in ("p", "rate", "level", "s"))
    gap, n, step = (1 + rate) ** 2 - 4 * p * (1 - p), m.assuming(), m.assuming()
    high = m.define("r_1", (1 + rate + sqrt(gap)) / (2 * p))
    low = m.define("r_2", (1 + rate - sqrt(gap)) / (2 * p))
    cases = {gap > 0: lambda x: high ** (x + 1) - low ** (x + 1), gap <= 0: lambda x: x + 1}
    u = _value(n)
    value = sum(indicator(case) * W(s) / (W(L) - W(L - 1)) for case, W in cases.items())
    facts = []
    for case, W in cases.items():
        there = n.assuming(case)
        facts.append(establish(there, equal(u(s), value), _multiple.at(there, W=W)))
    step.function("u", "s")
    return {
        "value": quantity(m, establish(n, equal(u(s), value), by_cases(gap, S.Zero, *facts))),
        "recurrence": _one_step(step),
    }
