"""One step of a controlled Markov chain, from the state x at time 0 to the state X at time 1.

The law of X is that of any control. From time 1 on the chain follows a fixed feedback law, so by
the Markov property its conditional means are functions f, g and c of X.
"""

from sympy import Expr

from derivations import result
from symcalc import E, F, Fact, Has, Model, calculate, equal, establish
from symcalc.kernel.infer import apply_to_sides
from symcalc.terms import Function, Sum, fresh
from theorems import prove
from theorems.rules.conditioning import tower


def _over_one_step(m: Model, later: Expr, known: Expr) -> Fact:
    """The mean of a later reward, whose conditional mean at time 1 is assumed to be `known`."""
    m.assume(markov := equal(E(later, F(1)), known))
    plain = m.assuming()
    plain.hypotheses = tuple(x for x in m.hypotheses if x != markov)
    mean = calculate(m, E(later)).then(establish(plain, equal(E(later), E(markov.left)), tower))
    return mean.then(apply_to_sides(m, establish(m, markov), E)).done()


def _reward(m: Model) -> tuple[Expr, Expr, Function, Function, Function, Fact]:
    """The two states, f, g and G, and the criterion as a function of means over one step."""
    x, X, last = m.constant("x"), m.variable("X", measurable=F(1)), m.variable("X_T")
    payoff, f, G = m.function("F", "yx"), m.function("f", "xy"), m.function("G", "xy")
    g = m.function("g", "x")
    first, second = _over_one_step(m, payoff(x, last), f(X, x)), _over_one_step(m, last, g(X))
    J = establish(
        m, equal(first.left + G(x, second.left), first.right + G(x, second.right)), first, second
    )
    return x, X, f, g, G, J


@result(
    "inconsistent.reward_recursion",
    source="Murgoci, Essays in Mathematical Finance, Ch. 4, Lemmas 2.1 and 2.2",
)
def reward_recursion(m: Model) -> dict[str, Fact]:
    """The reward now is the mean of the next one, less what the change of viewpoint adds."""
    x, X, f, g, G, J = _reward(m)
    later, last = m.define("J_next", f(X, X) + G(X, g(X))), m.names["X_T"]
    shifts = E(f(X, X) - f(X, x)) + E(G(X, g(X))) - G(x, E(g(X)))
    return {
        "recursion": calculate(m, J.left).then(J).equals(E(later) - shifts).done(),
        "martingale f": prove(m, Has(lambda u: E(m.names["F"](x, last), F(u)), "martingale")),
        "martingale g": prove(m, Has(lambda u: E(last, F(u)), "martingale")),
    }


@result(
    "inconsistent.extended_bellman",
    source="Murgoci, Essays in Mathematical Finance, Ch. 4, Theorems 2.1 and 2.2",
)
def extended_bellman(m: Model) -> dict[str, Fact]:
    """The bracket of the extended Bellman equation is the gain from deviating for one step."""
    x, X, f, g, G, J = _reward(m)
    (u, f0, g0, c0), state, k = m.constants("u f_0 g_0 c_0"), m.process("Y"), fresh("k")
    C, dated, law = m.function("C", "yxu"), m.function("c", "kxy"), m.function("u_hat", "kx")
    last = m.constant("T", positive=True, integer=True) - 1

    def c(z: Expr, y: Expr) -> Expr:
        """The means at time 1 of the running rewards at all later dates, where the state is Y."""
        return Sum(k, dated(k, z, y), 1, last)

    running = _over_one_step(m, Sum(k, C(x, state(k), law(k, state(k))), 1, last), c(X, x))
    total = m.define("J", C(x, x, u) + running.left + J.left)

    # The equilibrium has the means f_0, g_0 and c_0, and its value is V_0 now and V_1 next.
    V0 = m.define("V_0", C(x, x, law(0, x)) + c0 + f0 + G(x, g0))
    V1 = m.define("V_1", c(X, X) + f(X, X) + G(X, g(X)))
    bracket = E(V1) - V0 + C(x, x, u) + G(x, E(g(X))) - G(x, g0) - (E(G(X, g(X))) - G(x, g0))
    for h, now in (f, f0), (c, c0):
        bracket += -(E(h(X, X)) - now) + (E(h(X, x)) - now)
    gain = establish(m, equal(bracket, total - V0), J, running)
    same = (equal(E(h), now) for h, now in ((f(X, x), f0), (g(X), g0), (c(X, x), c0)))
    follows, equilibrium = m.assuming(equal(u, law(0, x)), *same), m.assuming(total <= V0)
    return {
        "gain": gain,
        "supremum": calculate(equilibrium, bracket).then(gain).at_most(0).done(),
        "attained": establish(follows, equal(bracket, 0)),
    }
