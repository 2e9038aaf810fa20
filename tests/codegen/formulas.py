"""Formulas typed from textbooks, in their usual shape. Tests also multiply them out."""

from dataclasses import replace
from functools import cache

import sympy
from sympy import exp, log, oo, sqrt

from codegen.formula import Formula, Range
from symcalc import terms as tm
from symcalc.terms import NormalCdf as N

V, L, K, r, kappa, sigma, t, T, gamma, beta1, beta2 = map(
    tm.real, ["V", "L", "K", "r", "kappa", "sigma", "t", "T", "gamma", "beta1", "beta2"]
)
theta, r_0, lam0, delta, lam, lam1, lam2, alpha2, x, y, z, n = map(
    tm.real,
    ["theta", "r_0", "lam0", "delta", "lam", "lam1", "lam2", "alpha2", "x", "y", "z", "n"],
)
s = T - t
TIMES = (t >= 0, t < T)
RECOVERY = (delta >= 0, delta <= 1)


def formula(name, expression, *conditions, ranges=()):
    parts = [expression, *conditions]
    inputs = set().union(*({*tm.free(p), *p.atoms(tm.Function)} for p in parts))
    return Formula(name, expression, tuple(sorted(inputs, key=str)), conditions, ranges)


@cache
def expanded(original):
    """The same formula as one flat sum, as a normal form would leave it."""
    return replace(original, expression=sympy.expand(original.expression))


def _merton():
    d = (log(V / L) + (r - kappa + sigma**2 / 2) * s) / (sigma * sqrt(s))
    price = V * exp(-kappa * s) * N(-d) + L * exp(-r * s) * N(d - sigma * sqrt(s))
    return formula("merton", price, V > 0, L > 0, sigma > 0, *TIMES)


def _black_cox():
    nu = r - kappa - sigma**2 / 2
    a = (nu - gamma) / sigma**2
    zeta = sqrt((nu - gamma) ** 2 + 2 * sigma**2 * (r - gamma)) / sigma**2
    ratio, far = log(K) - log(V) - gamma * s, log(V) - log(L)
    drift = (nu + sigma**2) * s
    n1, n2, n3, n4, n5, n6, n7, n8 = (
        N(top / (sigma * sqrt(s)))
        for top in [
            far + nu * s,
            2 * ratio + far + nu * s,
            -far - drift,
            ratio + gamma * s - drift,
            2 * ratio + far + drift,
            ratio - gamma * s + drift,
            ratio + zeta * sigma**2 * s,
            ratio - zeta * sigma**2 * s,
        ]
    )
    price = (
        L * exp(-r * s) * (n1 - exp(2 * a * ratio) * n2)
        + beta1 * V * exp(-kappa * s) * (n3 - n4 + exp((2 * a + 2) * ratio) * (n5 - n6))
        + beta2 * V * (exp((a + 1 + zeta) * ratio) * n7 + exp((a + 1 - zeta) * ratio) * n8)
    )
    barrier = K * exp(-gamma * s)
    return formula(
        "black_cox",
        price,
        *(V > 0, K > 0, K <= L, sigma > 0, kappa >= 0, barrier < V, barrier <= L * exp(-r * s)),
        *(beta1 >= 0, beta1 <= 1, beta2 >= 0, beta2 <= 1, *TIMES),
    )


def _vasicek():
    b = (1 - exp(-kappa * T)) / kappa
    level = (theta - sigma**2 / (2 * kappa**2)) * (b - T) - sigma**2 * b**2 / (4 * kappa)
    return formula("vasicek", exp(level - b * r_0), kappa > 0, sigma > 0, T >= 0)


def _cir():
    q = 1 - delta
    h = sqrt(kappa**2 + 2 * q * sigma**2)
    below = 2 * h + (kappa + h) * (exp(h * T) - 1)
    level = (2 * h * exp((kappa + h) * T / 2) / below) ** (2 * kappa * theta / sigma**2)
    price = exp(-r * T) * level * exp(-2 * q * (exp(h * T) - 1) / below * lam0)
    return formula("cir", price, kappa > 0, theta > 0, sigma > 0, lam0 >= 0, T >= 0, *RECOVERY)


def _jarrow_yu():
    total = lam1 + lam2
    alive = (lam1 * exp(-alpha2 * s) + (lam2 - alpha2) * exp(-total * s)) / (total - alpha2)
    price = exp(-r * s) * (delta + (1 - delta) * alive)
    return formula("jarrow_yu", price, lam1 > 0, lam2 > 0, alpha2 > 0, *TIMES, *RECOVERY)


def _par_bond():
    rate, hazard = tm.Function("r", ("t",)), tm.Function("gamma", ("t",))

    def discount(end):
        parts = [tm.integral(f, 0, end) - tm.integral(f, 0, t) for f in (rate, hazard)]
        return exp(-parts[0]) * exp(-parts[1])

    price = delta * tm.integral(lambda u: hazard(u) * discount(u), t, T) + discount(T)
    ranges = (Range(hazard, ">=", sympy.S.Zero),)
    return formula("par_bond", price, t >= 0, t <= T, *RECOVERY, ranges=ranges)


def _put():
    d = (log(V / K) + (r + sigma**2 / 2) * T) / (sigma * sqrt(T))
    price = K * exp(-r * T) * (1 - N(d - sigma * sqrt(T))) - V * (1 - N(d))
    return formula("put", price, V > 0, K > 0, sigma > 0, T > 0)


MERTON, BLACK_COX, VASICEK, CIR = _merton(), _black_cox(), _vasicek(), _cir()
JARROW_YU, PAR_BOND, PUT = _jarrow_yu(), _par_bond(), _put()
DEFERRED = formula("deferred", lam * (exp(-r * T) - exp(-lam * T)) / (lam - r), lam > 0, T >= 0)
TAIL = formula("tail", N(z))
GAUSSIAN_TAIL = formula("gaussian_tail", tm.integral(tm.NormalPdf, z, oo))
CLOSED = [MERTON, BLACK_COX, VASICEK, CIR, JARROW_YU, PUT, DEFERRED, TAIL]
