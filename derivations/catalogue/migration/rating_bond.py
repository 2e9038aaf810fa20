"""A bond whose issuer moves between two ratings at constant rates."""

from sympy import Expr, Matrix, S, cosh, exp, eye, ones, sinh, sqrt

from derivations import result
from derivations.catalogue.migration.ratings import MOVES, ratings
from symcalc import E, F, Fact, Has, Model, always, calculate, equal, establish, integral
from symcalc.kernel.infer import apply_to_sides, instantiate
from symcalc.terms import NOTHING, Exprel, Relation, path
from theorems import Quantity, quantity
from theorems.rules.antiderivatives import fundamental_theorem
from theorems.rules.martingales import martingale_mean, zero_drift
from theorems.solvers.antiderivatives import antiderivative


@result(
    "migration.rating_bond",
    source="Bielecki, Jeanblanc and Rutkowski, Modeling and Valuation of Credit Risk, Prop. 4.10",
)
def rating_bond(m: Model) -> dict[str, Fact | Quantity]:
    """A bond under constant migration intensities, with recovery by the last rating."""
    T, r = m.time("T"), m.constant("r")
    lam = {x: m.constant(f"lam{x}", nonnegative=True) for x in MOVES}
    delta1, delta2 = m.constants("delta1 delta2", between=(0, 1))
    H = ratings(m, lam, S.One, F).H
    A = Matrix([[-lam["12"] - lam["13"], lam["12"]], [lam["21"], -lam["21"] - lam["23"]]])
    recovery = Matrix([delta1 * lam["13"], delta2 * lam["23"]])

    # Any solution of the backward equation makes a martingale.
    n = m.assuming()
    v = n.function("v1"), n.function("v2")
    n.assume(
        *(
            always(
                lambda u, i=i: equal(  # type: ignore[misc]
                    v[i](u).diff(u), -(A * Matrix([x(u) for x in v]) + recovery)[i]
                )
            )
            for i in (0, 1)
        )
    )
    V = path(
        lambda u: (
            H["1"](u) * v[0](u) + H["2"](u) * v[1](u) + delta1 * H["13"](u) + delta2 * H["23"](u)
        )
    )
    fair = establish(n, Has(V, "martingale"), zero_drift)
    mean = establish(n, equal(E(V(T)), v[0](0)), martingale_mean(V, T, NOTHING), fair)

    m.assume(Relation(A.det(), "!=", 0))
    half, w = (
        m.define("m", A.trace() / 2),
        m.define("w", sqrt((A[0, 0] - A[1, 1]) ** 2 / 4 + A[0, 1] * A[1, 0])),
    )
    p = Matrix([m.define(f"p{i}", -x / A.det()) for i, x in enumerate(A.adjugate() * recovery, 1)])
    gap = ones(2, 1) - p

    def putzer(s: Expr, w: Expr, accrued: Expr) -> Matrix:
        """exp(A s), in a form that holds for simple and double eigenvalues alike."""
        return exp((half + w) * s) * eye(2) + exp((half - w) * s) * accrued * (
            A - (half + w) * eye(2)
        )

    def spread(s: Expr, w: Expr) -> Expr:
        return integral(lambda u: exp(2 * w * u), 0, s)

    solution = {
        x: path(lambda u, i=i: (p + putzer(T - u, w, spread(T - u, w)) * gap)[i])  # type: ignore[misc]
        for i, x in enumerate(v)
    }
    payoff = H["1"](T) + H["2"](T) + delta1 * H["13"](T) + delta2 * H["23"](T)
    x, q1, q2 = (n := m.assuming()).constants("x q1 q2")
    closed = equal(spread(T, x), T * Exprel(2 * x * T))
    accrued = instantiate(m, establish(n, closed, fundamental_theorem(antiderivative)), {x: w})
    price = (
        calculate(m, exp(-r * T) * E(payoff))
        .then(apply_to_sides(m, instantiate(m, mean, solution), lambda x: exp(-r * T) * x))
        .equals(exp(-r * T) * (p + putzer(T, w, accrued.right) * gap)[0], accrued)
        .done()
    )
    parts: dict[str, Fact | Quantity] = {"price": quantity(m, price)}
    for name, op, ratio in (
        ("simple eigenvalues", "!=", sinh(x * T) / x),
        ("double eigenvalue", "=", T),
    ):
        flows = (
            putzer(T, x, T * Exprel(2 * x * T)),
            exp(half * T) * (cosh(x * T) * eye(2) + ratio * (A - half * eye(2))),
        )
        sides = (exp(-r * T) * (1 - q1 + (flow * Matrix([q1, q2]))[0]) for flow in flows)
        same, case = (
            establish(n.assuming(Relation(x, op, 0)), equal(*sides)),
            m.assuming(Relation(w, op, 0)),
        )
        parts[name] = (
            calculate(case, price.left)
            .then(price)
            .then(instantiate(case, same, {x: w, q1: gap[0], q2: gap[1]}))
            .done()
        )
    return parts
