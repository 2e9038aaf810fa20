"""Four bond prices in tuned numpy: in place, on blocks that stay in the cache.

They have no error control. Each takes flat arrays of one length.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.special import ndtr


def blocked(kernel: Callable[..., Any], size: int, inputs: dict[str, Any]) -> Any:
    """Run a kernel, which writes into its first argument, over blocks of the given size."""
    result = np.empty(len(next(iter(inputs.values()))))
    for start in range(0, len(result), size):
        block = slice(start, start + size)
        kernel(result[block], **{name: x[block] for name, x in inputs.items()})
    return result


def merton(out, V, L, r, kappa, sigma, t, T):
    s = t - T
    asset, debt = kappa * s, r * s
    np.exp(asset, out=asset)
    np.exp(debt, out=debt)
    asset *= V
    debt *= L
    v = np.sqrt(np.negative(s, out=s), out=s)
    v *= sigma
    d = asset / debt
    np.log(d, out=d)
    d /= v
    v *= -0.5
    debt *= ndtr(np.add(d, v, out=out), out=out)
    asset *= ndtr(np.subtract(v, d, out=d), out=d)
    np.add(asset, debt, out=out)


def black_cox(out, V, L, K, r, kappa, gamma, sigma, beta1, beta2, t, T):
    s = T - t
    variance = sigma * sigma
    v = sigma * np.sqrt(s)
    nu = r - kappa
    nu -= 0.5 * variance
    a = nu - gamma
    a /= variance
    ratio = np.log(K / V)
    ratio -= gamma * s
    nu *= s
    nu += np.log(V / L)
    nu /= v
    z = ratio / v
    mirror = 2 * z
    mirror += nu
    power = 2 * a
    power *= ratio
    np.exp(power, out=power)
    total = ndtr(nu)
    total -= power * ndtr(mirror)
    np.negative(s, out=s)
    total *= np.exp(r * s)
    total *= L
    a += 1
    drift = a * v
    mirror += v
    part = ndtr(mirror, out=mirror)
    part -= ndtr(z + drift)
    part *= power
    part *= np.exp(2 * ratio)
    nu += v
    part += ndtr(np.negative(nu, out=nu), out=nu)
    part -= ndtr(np.subtract(z, drift, out=drift), out=drift)
    part *= np.exp(np.multiply(kappa, s, out=s), out=s)
    part *= beta1
    zeta = 2 * kappa
    zeta /= variance
    zeta += a * a
    np.sqrt(zeta, out=zeta)
    v *= zeta
    hit = ndtr(z + v)
    hit *= np.exp((a + zeta) * ratio)
    a -= zeta
    a *= ratio
    z -= v
    hit += np.exp(a, out=a) * ndtr(z, out=z)
    hit *= beta2
    part += hit
    part *= V
    np.add(total, part, out=out)


def vasicek(out, r_0, kappa, theta, sigma, T):
    b = kappa * T
    np.expm1(np.negative(b, out=b), out=b)
    b /= kappa  # minus the usual B
    gap = b + T
    np.multiply(b, b, out=out)
    out *= -0.5
    out += gap / kappa
    out *= sigma
    out *= sigma
    out /= kappa
    out *= 0.5
    gap *= theta
    out -= gap
    b *= r_0
    out += b
    np.exp(out, out=out)


def cir(out, r, delta, kappa, theta, sigma, lam0, T):
    q = 1 - delta
    q *= 2
    h = sigma * sigma
    h *= q
    np.multiply(kappa, kappa, out=out)
    h += out
    np.sqrt(h, out=h)
    b = h * T
    np.expm1(np.negative(b, out=b), out=b)
    np.add(h, kappa, out=out)
    np.divide(q, out, out=out)  # (h - kappa) / sigma^2
    b /= h
    b *= 0.5
    x = np.multiply(out, b, out=h)
    variance = sigma * sigma
    x *= variance
    q *= b
    q *= lam0
    q /= x + 1
    np.log1p(x, out=x)
    x /= variance
    x *= 2
    out *= T
    out += x
    out *= kappa
    out *= theta
    q -= out
    q -= np.multiply(r, T, out=out)
    np.exp(q, out=out)
