"""The HJB equation of an insurer who invests, solved for exponential claims.

The value V is not smooth at a surplus of 0. It is strictly concave, so its graph is traced by the
parameter p at which the slope is u_0 exp(-p). The surplus S(p) then has the derivative -V' / V''.
"""

from sympy import Expr, S, exp, log, oo, sqrt

from derivations import result
from symcalc import Fact, Model, always, calculate, equal, establish, indicator, integral
from symcalc.kernel.infer import apply_to_sides, instantiate
from symcalc.terms import Derivative, ForAll, Limit, Process, Relation, fresh, path
from symcalc.terms.roots import Root
from theorems import Quantity, quantity
from theorems.lemma import Lemma
from theorems.rules.cases import by_cases
from theorems.rules.conditioning import right_continuity
from theorems.rules.inverses import only_root
from theorems.rules.parameters import differentiate
from theorems.rules.real_functions import mean_value
from theorems.rules.specialising import special_case
from theorems.rules.squeezing import total_rise


def _solution(m: Model) -> ForAll:
    """Declare a solution of the HJB equation, which is returned, and a value p of the parameter."""
    lam, c, theta, k = (m.names[x] for x in ("lam", "c", "theta", "m"))
    level, V, u0 = m.function("S", "p"), m.function("V", "p"), m.constant("u_0", positive=True)
    B = path(lambda q: level(q).partial(0))
    m.constant("p", nonnegative=True)

    def side(q: Expr) -> Expr:
        weight = path(lambda r: theta * exp(-theta * (level(q) - level(r))) * B(r))
        g = integral(lambda r: V(r) * weight(r), 0, q)
        return lam * (g - V(q)) + (c + k * B(q)) * u0 * exp(-q)

    m.assume(equal(level(0), 0), equal(B(0), 0), always(lambda q: B(q) >= 0))
    m.assume(always(lambda q: equal(V(q).partial(0), u0 * exp(-q) * B(q))))
    m.assume(equation := always(lambda q: equal(side(q), 0)))
    return equation


def _at_the_surplus(m: Model) -> Model:
    return m.assuming(equal(m.names["s"], m.names["S"](m.names["p"])))


def _normed(m: Model) -> Model:
    y = fresh()
    return m.assuming(equal(Limit(y, m.names["V"](y), oo, "below"), 1))


def _parameter(m: Model, level: Process) -> Fact:
    """The parameter, as the root of an equation in the surplus."""
    p, s, y = m.constant("p", nonnegative=True), m.names["s"], fresh()
    m.assume(equal(s, level(p)))
    claim, late = equal(p, indicator(s > 0) * Root(y, level(y) - s, 0, oo)), m.assuming(p > 0)
    rising = establish(late, level(p) > 0, mean_value(level, S.Zero, p))
    cases = establish(late, claim, only_root(p), rising), establish(m.assuming(equal(p, 0)), claim)
    return establish(m, claim, by_cases(p, S.Zero, *cases))


def _ratio(m: Model, equation: ForAll, rate: Expr, ratio: Process) -> tuple[Fact, Fact]:
    """The Riccati equation of B = -V' / V'', and its solution, by separating the variables."""
    c, k, R, gamma, p = (m.names[x] for x in ("c", "m", "R", "gamma", "p"))
    B, y = path(lambda q: m.names["S"](q).partial(0)), fresh()
    slope = equal(Derivative(y, equation.open(y)[1].left, p), 0)
    riccati = equal(k * B(p).partial(0), c * (1 - R * B(p)) * (1 + gamma * B(p)))
    separated = establish(m, riccati, establish(m, slope, differentiate(equation, p)))
    D = path(lambda q: (1 - R * B(q)) * exp(rate * q) / (1 + gamma * B(q)))
    constant = establish(m, equal(D(p), 1), mean_value(D, S.Zero, p), _throughout(m, separated))
    return separated, establish(m, equal(B(p), ratio(p)), constant)


def _throughout(m: Model, fact: Fact) -> Fact:
    p = m.names["p"]
    return establish(m, ForAll(p, fact.statement, 0, oo), right_continuity(fact, p))


def _in_the_roots(m: Model) -> dict[str, Fact]:
    """R and -gamma are the roots of the quadratic, and so fix m and lam."""
    lam, c, theta, k, R, gamma = m.constants("lam c theta m R gamma", positive=True)
    m.assume(equal(k, c * R * gamma / theta), equal(lam, c * (theta - R) * (theta + gamma) / theta))
    m.constant("s")
    y, rate, plain = fresh(), theta / R + theta / gamma, m.assuming()
    ratio = path(lambda q: (1 - exp(-rate * q)) / (R + gamma * exp(-rate * q)))
    level = path(lambda q: q / R + (log(R + gamma * exp(-rate * q)) - log(R + gamma)) / theta)
    equation = _solution(m)
    p, u0, V, surplus = (m.names[x] for x in ("p", "u_0", "V", "S"))
    separated, B = _ratio(m, equation, rate, ratio)
    known, gap = _throughout(m, B), path(lambda q: surplus(q) - level(q))
    reached = establish(m, equal(surplus(p), level(p)), mean_value(gap, S.Zero, p), known)
    here = _at_the_surplus(m)
    inverse = instantiate(here, _parameter(plain, level), {}, reached)

    n, limit = _normed(here), Limit(y, V(y), oo, "below")
    tail = path(lambda q: integral(lambda r: exp(-r) * ratio(r), q, oo))
    whole, rest = (
        establish(m, equal(limit, V(x) + u0 * tail(x)), total_rise(x), known) for x in (0, p)
    )
    start = establish(m, equal(lam * V(0), c * u0), special_case(equation, 0))
    scale = c + lam * tail(0)
    norm = calculate(n, u0 * scale).equals(lam * (V(0) + u0 * tail(0)), start).equals(lam, whole)
    ruin = calculate(n, 1 - V(p)).equals(u0 * tail(p), rest)
    ruin = ruin.then(apply_to_sides(n, norm.done(), lambda x: x * tail(p) / scale))
    ruin = ruin.then(apply_to_sides(n, inverse, lambda q: lam * tail(q) / scale))
    spent = path(lambda q: (c + k * ratio(q)) * exp(-q))
    solves = equal(Derivative(y, spent(y), p), (lam * exp(-p) - theta * spent(p)) * ratio(p))
    return {
        "ratio": calculate(here, B.left).then(B).then(apply_to_sides(here, inverse, ratio)).done(),
        "equation": separated,
        "surplus": reached,
        "ruin": ruin.done(),
        "existence": establish(plain, solves),
    }


_solved = Lemma(_in_the_roots, "insurance.investment_exponential_amount:roots")


def _positive_root(m: Model) -> Fact:
    x, (c, e) = m.constant("x"), m.constants("c e", positive=True)
    return establish(m, (sqrt(x**2 + e) - x) / (2 * c) > 0)


_root = Lemma(_positive_root, "insurance.investment_exponential_amount:sign")


def _explicit(m: Model, part: str) -> tuple[Model, Fact]:
    """A part of the lemma, in a model whose constants give R and gamma."""
    (lam, c, theta, b), a = m.constants("lam c theta b", positive=True), m.constant("a")
    m.assume(Relation(a, "!=", 0))
    m.constant("s", nonnegative=True)
    k = m.define("m", a**2 / (2 * b**2))
    middle = lam + k - c * theta
    signs = [_root.at(m, x=x, e=4 * c * k * theta) for x in (middle, -middle)]
    R, gamma = (m.define(name, x.left) for name, x in zip(("R", "gamma"), signs, strict=True))
    _solution(n := m.assuming())
    n = _at_the_surplus(_normed(n) if part == "ruin" else n)
    return n, _solved.at(n, part, *signs, m=k, R=R, gamma=gamma)


@result(
    "insurance.investment_exponential_amount",
    source="Hipp, Stochastic Control with Application in Insurance, (15) and (16), corrected",
)
def investment_exponential_amount(m: Model) -> dict[str, Fact | Quantity]:
    """The amount in the stock that attains the supremum when claims are exponential."""
    n, ratio = _explicit(m, "ratio")
    amount = apply_to_sides(n, ratio, lambda B: m.names["a"] * B / m.names["b"] ** 2)
    return {"amount": quantity(m, amount), **{x: _solved.fact(x) for x in ("equation", "surplus")}}


@result(
    "insurance.investment_exponential_ruin",
    source="Hipp, Stochastic Control with Application in Insurance, (17)",
    partial="that the solution of the HJB equation is the best probability of survival",
)
def investment_exponential_ruin(m: Model) -> dict[str, Fact | Quantity]:
    """The one solution of the HJB equation that tends to 1, when claims are exponential."""
    _, ruin = _explicit(m, "ruin")
    return {"ruin": quantity(m, ruin), "existence": _solved.fact("existence")}
