"""Perpetual debt with a constant default barrier."""

from sympy import Expr, S, exp

from derivations import result
from derivations.catalogue.structural.merton_bond import firm
from symcalc import E, Fact, Model, calculate, equal, establish, indicator, integral
from symcalc.terms import Derivative, ForAll, Limit, Path, fresh, path
from theorems import Quantity, quantity
from theorems.rules.antiderivatives import fundamental_theorem
from theorems.rules.conditioning import right_continuity
from theorems.rules.passages import exponential_stopping, value_at_passage
from theorems.rules.real_functions import limit_laws, mean_value
from theorems.solvers.antiderivatives import antiderivative
from theorems.solvers.exponents import lower_root


@result(
    "structural.consol_debt",
    source="Bielecki, Jeanblanc and Rutkowski, Modeling and Valuation of Credit Risk, Sec. 2.2",
)
def consol_debt(m: Model) -> dict[str, Fact | Quantity]:
    """A consol bond whose holders take over the firm when its value falls to a barrier."""
    c, r, sigma, barrier = m.constants("c r sigma v_bar", positive=True)
    m.assume(barrier < c / r)
    alpha, n, x = 2 * r / sigma**2, m.assuming(), fresh()

    def debt(v: Expr) -> Expr:
        return c / r + (barrier - c / r) * (barrier / v) ** alpha

    V = firm(m, r, sigma)
    tau = m.hitting_time(lambda u: V(u) <= barrier)
    comes, discount = indicator(tau < S.Infinity), path(lambda u: exp(-r * u))
    transform = calculate(m, E(comes * discount(tau)))
    q = transform.equals((barrier / V(0)) ** alpha, exponential_stopping(lower_root)).done()
    flows = comes * (c * integral(discount, 0, tau) + discount(tau) * V(tau))
    flows += (1 - comes) * c * integral(discount, 0, S.Infinity)
    price = (
        calculate(m, E(flows))
        .equals(
            c / r + (barrier - c / r) * q.left,
            fundamental_theorem(antiderivative),
            value_at_passage,
        )
        .equals(debt(V(0)), q)
    )

    def curvature(v: Expr, value: Expr, slope: Expr) -> Expr:
        return 2 * (r * value - c - r * v * slope) / (sigma * v) ** 2

    v = n.constant("V")
    n.assume(barrier <= v)
    slope = Derivative(x, debt(x), v)
    solves = establish(n, equal(Derivative(v, slope, v), curvature(v, debt(v), slope)))

    # Euler's equation has two first integrals, which give u from its slope p at the barrier.
    u, p = n.function("u", ["V"]), n.constant("p")
    du = path(lambda y: u(y).partial(0))
    n.assume(ForAll(x, equal(du(x).partial(0), curvature(x, u(x), du(x))), barrier, S.Infinity))
    n.assume(equal(u(barrier), barrier), equal(du(barrier), p))
    known: list[Fact] = []
    for root, other in (1, -alpha), (-alpha, 1):
        first = Path(x, (x * du(x) - root * (u(x) - c / r)) * x**-other)
        start = (barrier * p - root * (barrier - c / r)) * barrier**-other
        at_v = establish(n, equal(first(v), start), mean_value(first, barrier, v))
        everywhere = ForAll(x, equal(first(x), start), barrier, S.Infinity)
        known.append(establish(n, everywhere, right_continuity(at_v, v)))
    far = Limit(x, du(x), S.Infinity, "below")
    rest = far * (v - barrier * (barrier / v) ** alpha)
    general = calculate(n, u(v)).equals(
        debt(v) + rest, limit_laws(path(lambda y: barrier * y)), *known
    )
    unique = calculate(n.assuming(equal(far, 0)), u(v)).then(general.done()).equals(debt(v))
    return {
        "price": quantity(m, price.done(), inputs={"V": V(0)}),
        "price of default": q,
        "equation": solves,
        "only solution": unique.done(),
    }
