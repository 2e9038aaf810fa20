"""A default time that is a function of a Wiener integral."""

from collections.abc import Callable

from sympy import Expr, S, log, sqrt

from derivations import result
from derivations.catalogue.enlargement.jacod import wiener_signal
from symcalc import (
    F,
    Fact,
    Immersed,
    Model,
    NormalCdf,
    NormalPdf,
    P,
    calculate,
    equal,
    establish,
    integral,
    probability,
)
from symcalc.terms import Derivative, ForAll, Path, fresh, statement
from theorems import Quantity, quantity
from theorems.rules.comparison import increasing_image
from theorems.rules.differentials import ito_lemma
from theorems.rules.enlargement import no_later_news
from theorems.rules.gaussian import gaussian_mean
from theorems.solvers.antiderivatives import antiderivative


@result(
    "enlargement.gaussian_density",
    source="Jeanblanc, Enlargements of Filtrations with Finance in view, Prop. 9.8.2",
)
def gaussian_density(m: Model) -> dict[str, Fact | Quantity]:
    """The conditional law and the intensity in a Gaussian model."""
    t, u, (seen, variance) = m.t, fresh(), wiener_signal(m)
    B, f = m.names["B"], m.names["f"]
    m.assume(t > 0)

    def law(h: Callable[[Expr], Expr], theta: Expr, t: Expr) -> Expr:
        return NormalCdf((seen(t) - h(theta)) / sqrt(variance(t)))

    def intensity(h: Callable[[Expr], Expr], t: Expr) -> Expr:
        return -Derivative(u, law(h, u, t), t) / law(h, t, t)

    # Every smooth increasing map of (0, oo) onto the line is g(log u), for a smooth g.
    n = m.assuming()
    tau, g, (theta, s) = (
        n.random_time(),
        n.function("g", ["x"]),
        n.constants("theta s", positive=True),
    )
    h = Path(u, g(log(u)))
    n.assume(ForAll(u, statement(g(u).diff(u) > 0), -S.Infinity, S.Infinity), s <= t)
    n.assume(tau < S.Infinity, equal(h(tau), seen.meaning(S.Infinity)))
    tail = calculate(n, probability(theta < tau, given=F(t))).by(increasing_image(h))
    tail = tail.equals(law(h, theta, t), gaussian_mean(antiderivative))
    Z, Y = (
        n.define("Z", lambda t: law(h, t, t)),
        n.define("Y", lambda t: (seen(t) - h(t)) / sqrt(variance(t))),
    )
    lam = n.define("lam", lambda t: intensity(h, t))
    noise = integral(lambda u: NormalPdf(Y(u)) * f(u) / sqrt(variance(u)), s, t, B)
    parts = {
        "law": tail.done(),
        "survival": establish(
            n,
            equal(probability(t < tau, given=F(t)), Z(t)),
            increasing_image(h),
            gaussian_mean(antiderivative),
        ),
        "dynamics": establish(
            n, equal(Z(t), Z(s) + noise - integral(lambda u: lam(u) * Z(u), s, t)), ito_lemma
        ),
    }

    # Immersion would stop the variance from falling, though it is positive and tends to zero.
    eta, closed_form = (
        n.constant("eta", positive=True),
        (increasing_image(h), gaussian_mean(antiderivative)),
    )
    n = n.assuming(Immersed(F, n.enlargement("G", tau), P), theta <= s, eta <= s, h(theta) < h(eta))
    scores = []
    for x in theta, eta:
        still = calculate(n, law(h, x, t)).equals(probability(x < tau, given=F(t)), *closed_form)
        still = still.equals(probability(x < tau, given=F(s)), no_later_news)
        same = still.equals(law(h, x, s), *closed_form).done()
        gap = calculate(n, same.left.args[0] - same.right.args[0])
        scores.append(gap.equals(same.left - same.right, same).equals(0, same).done())
    rise, (first, second) = h(eta) - h(theta), scores
    parts["no immersion"] = (
        calculate(n, 1 / sqrt(variance(t)) - 1 / sqrt(variance(s)))
        .equals((first.left - second.left) / rise)
        .equals(-second.left / rise, first)
        .equals(0, second)
        .done()
    )

    # The intensity depends on h near t alone.
    declared = m.function("h", ["u"])
    y = (seen(t) - declared(t)) / sqrt(variance(t))
    closed = declared(t).diff(t) * NormalPdf(y) / (sqrt(variance(t)) * NormalCdf(y))
    value = establish(m, equal(intensity(declared, t), closed))
    return {"intensity": quantity(m, value, inputs={"m": seen.meaning(t)}), **parts}
