"""A claim on the i-th of several conditionally independent defaults."""

from itertools import combinations

from sympy import Add, Expr, Mul, S, exp

from derivations import result
from symcalc import E, F, Fact, Model, calculate, indicator, integral
from symcalc.kernel.infer import apply_to_sides, instantiate
from symcalc.terms import Process, Relation, path
from theorems import Quantity, quantity
from theorems.lemmas.cox import by_cox_law
from theorems.rules.differentials import expand_differential
from theorems.rules.enlargement import conditional_law, first_passage, freeze_barrier
from theorems.rules.projections import project_integrand

NAMES = (1, 2, 3)


@result(
    "dependent.ith_to_default",
    source="Bielecki, Jeanblanc and Rutkowski, Modeling and Valuation of Credit Risk, "
    "Props. 4.3 and 4.4",
    partial="a number of names other than three; the swap premium is given by its two legs",
)
def ith_to_default(m: Model) -> dict[str, Fact | Quantity]:
    """An i-th-to-default claim on three names."""
    T, i = m.time("T"), m.constant("i", integer=True, between=(1, len(NAMES)))
    n = m.assuming()
    r, X = n.process("r", cadlag=False), n.variable("X", measurable=F(T))
    gamma = {j: n.process(f"gamma{j}", "nonnegative", cadlag=False) for j in NAMES}
    Z = {j: n.process(f"Z{j}", "predictable", cadlag=False) for j in NAMES}
    tau = {j: n.cox_time(gamma[j], f"tau{j}") for j in NAMES}

    def decay(rate: Process, u: Expr) -> Expr:
        return exp(-integral(rate, 0, u))

    def count(alive: dict[int, Expr], op: str) -> Expr:
        """The chance, or the indicator, that the number of defaults stands so to i - 1."""
        return Add(
            *(
                indicator(Relation(size, op, i - 1))
                * Mul(*(1 - x if k in dead else x for k, x in alive.items()))
                for size in range(len(alive) + 1)
                for dead in combinations(alive, size)
            )
        )

    def density(u: Expr) -> Expr:
        return (
            gamma[1](u)
            * decay(gamma[1], u)
            * count({k: decay(gamma[k], u) for k in NAMES[1:]}, "=")
        )

    paid = Z[1](tau[1]) * decay(r, tau[1]) * indicator(tau[1] <= T)
    first = (
        calculate(n, E(paid * count({k: indicator(tau[1] < tau[k]) for k in NAMES[1:]}, "=")))
        .by(conditional_law(None, tau[1]), by_cox_law, expand_differential)
        .equals(
            E(integral(lambda u: Z[1](u) * decay(r, u) * density(u), 0, T)),
            project_integrand,
            first_passage,
            freeze_barrier,
        )
        .done()
    )
    swaps = ({x[a]: x[b] for x in (gamma, Z, tau) for a, b in ((1, j), (j, 1))} for j in NAMES[1:])
    kept = calculate(n, E(X * decay(r, T) * count({k: indicator(tau[k] > T) for k in NAMES}, "<=")))
    chance = count({k: decay(gamma[k], T) for k in NAMES}, "<=")
    last = kept.equals(E(X * decay(r, T) * chance), first_passage, freeze_barrier).done()

    legs = [first, *(instantiate(n, first, swap) for swap in swaps), last]
    general = calculate(n, Add(*(x.left for x in legs)))
    for each in legs:
        general = general.then(
            apply_to_sides(n, each, lambda x, rest=general.current - each.left: x + rest)  # type: ignore[misc]
        )

    data = {x: path(m.function(x.name, nonnegative=x != r)) for x in (r, *gamma.values())}
    data |= {x: m.constant(x.name) for x in (*Z.values(), X)}
    for j in NAMES:
        m.cox_time(data[gamma[j]], tau[j].name)
    flat = instantiate(m, general.done(), data)
    price = calculate(m, flat.left).then(flat).equals(Add(*(x.body for x in flat.right.args)))
    return {
        "price": quantity(m, price.done()),
        "random data": general.done(),
        "premium date": instantiate(n, last, {X: S.One}),
    }
