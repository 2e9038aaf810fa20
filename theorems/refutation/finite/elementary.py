"""Exponentials, logarithms, derivatives, substitution, enclosures and text of exact scalars."""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction
from typing import Any

from flint import arb, ctx, fmpq

from theorems.refutation.finite.forms import (
    INFINITY,
    MINUS_INFINITY,
    ONE,
    ZERO,
    Atom,
    Extreme,
    Form,
    Instant,
    Polynomial,
    Scalar,
    Undecided,
    instants,
    is_zero,
    lone,
    parts,
    quotient,
    sorted_terms,
)

_FACTORED_BITS = 48
_LARGEST_POWER = 64
_ENCLOSURES: dict[str, Callable[[Any], Any]] = {
    "exp": arb.exp,
    "log": arb.log,
    "sin": arb.sin,
    "cos": arb.cos,
    "atan": arb.atan,
    "erf": arb.erf,
}


def exp(x: Scalar) -> Scalar:
    if isinstance(x, Extreme):
        return ZERO if x is MINUS_INFINITY else x
    numerator, denominator = parts(x)
    if denominator is not None:
        return lone(Atom("exp", x))
    result = ONE
    for monomial, c in numerator.items():
        base = quotient({monomial: ONE})
        atom = base.atom if isinstance(base, Form) else None
        if atom is not None and atom.name == "log" and c.q == 1:
            result = result * whole_power(atom.argument, int(c.p))
        else:
            power = int(c.p) if c.q == 1 else Fraction(int(c.p), int(c.q))
            result = result * lone(Atom("exp", base), power)
    return result


def log(x: Scalar) -> Scalar:
    """The logarithm of a scalar that is known to be positive."""
    if x is INFINITY:
        return x
    if isinstance(x, fmpq):
        return _log_of_integer(x.p) - _log_of_integer(x.q)
    powers, c = sorted_terms(x.numerator)[0]
    if x.denominator is None and len(x.numerator) == 1 and all(a.name == "exp" for a, _ in powers):
        return sum((atom.argument * _rational(k) for atom, k in powers), log(c))
    return log(abs(c)) + lone(Atom("log", x / abs(c)))


def _log_of_integer(n: Any) -> Scalar:
    found = n.factor() if n.bit_length() <= _FACTORED_BITS else [(n, 1)]
    return sum((lone(Atom("log", fmpq(prime))) * int(k) for prime, k in found), ZERO)


def _rational(power: Any) -> fmpq:
    return fmpq(power.numerator, power.denominator)


def whole_power(x: Scalar, exponent: int) -> Scalar:
    """A power of a finite scalar, which is not zero if the exponent is negative."""
    if abs(exponent) > _LARGEST_POWER:
        raise Undecided
    return x**exponent


def apply(name: str, x: Scalar) -> Scalar:
    """One of the functions that have an enclosure, at a point of its domain."""
    if name in ("exp", "log"):
        return exp(x) if name == "exp" else log(x)
    if isinstance(x, Extreme):
        raise Undecided
    if is_zero(x):
        return ONE if name == "cos" else ZERO
    return lone(Atom(name, x))


def substitute(
    x: Scalar, instant: Instant, time: Scalar, sign: Callable[[Scalar], int] | None = None
) -> Scalar:
    """`x` at a time within the instant's range, or at any time if `sign` can check domains."""
    if instant not in instants(x):
        return x

    def power(atom: Atom, k: Any) -> Scalar:
        if instant not in atom.instants:
            return lone(atom, k)
        if atom is instant:
            return time**k
        argument = substitute(atom.argument, instant, time, sign)
        if atom.name == "exp":
            return exp(argument * _rational(k))
        if atom.name == "log" and sign is not None and sign(argument) <= 0:
            raise Undecided
        return apply(atom.name, argument) ** int(k)

    top = _evaluate(x.numerator, power, ZERO)
    if x.denominator is None:
        return top
    bottom = _evaluate(x.denominator, power, ZERO)
    if is_zero(bottom) or (sign is not None and sign(bottom) == 0):
        raise Undecided
    return top / bottom


def _evaluate(polynomial: Polynomial, power: Callable[[Atom, Any], Any], total: Any) -> Any:
    for monomial, c in polynomial.items():
        for atom, k in monomial:
            c = power(atom, k) * c
        total = total + c
    return total


def derivative(x: Scalar, instant: Instant) -> Scalar:
    if instant not in instants(x):
        return x * ZERO
    if x.denominator is not None:
        top, bottom = quotient(x.numerator), quotient(x.denominator)
        return (derivative(top, instant) - x * derivative(bottom, instant)) / bottom
    total = ZERO
    for monomial, c in x.numerator.items():
        for atom, k in monomial:
            if instant in atom.instants:
                rest = quotient({monomial - {(atom, k)}: c * _rational(k)})
                total = total + rest * lone(atom, k - 1) * _atom_derivative(atom, instant)
    return total


def _atom_derivative(atom: Atom, instant: Instant) -> Scalar:
    if atom is instant:
        return ONE
    x = atom.argument
    outer = {
        "exp": lambda: lone(atom),
        "log": lambda: ONE / x,
        "sin": lambda: apply("cos", x),
        "cos": lambda: -apply("sin", x),
        "atan": lambda: ONE / (1 + x * x),
        "erf": lambda: exp(-x * x - log(PI) / 2) * 2,
    }
    return outer[atom.name]() * derivative(x, instant)


def enclosure(x: Scalar, bits: int) -> Any:
    """A ball around a finite scalar that depends on no instant."""

    def ball(y: Scalar) -> Any:
        top, bottom = parts(y)
        value = _evaluate(top, power, arb(0))
        return value if bottom is None else value / _evaluate(bottom, power, arb(0))

    def power(atom: Atom, k: Any) -> Any:
        if atom.name == "exp":
            return (ball(atom.argument) * _rational(k)).exp()
        return _ENCLOSURES[atom.name](ball(atom.argument)) ** int(k)

    with ctx.workprec(bits):
        return ball(x)


def text(x: Scalar) -> str:
    """Plain text, with `t` for an instant."""
    if not isinstance(x, Form):
        return str(x)
    if x.denominator is not None:
        return f"({text(quotient(x.numerator))})/({text(quotient(x.denominator))})"
    terms = []
    for powers, c in sorted_terms(x.numerator):
        words = [_power_text(atom, k) for atom, k in powers]
        size = [] if words and abs(c) == 1 else [str(abs(c))]
        terms.append(("- " if c < 0 else "+ ") + "*".join(size + words))
    joined = " ".join(terms)
    return joined[2:] if joined[0] == "+" else f"-{joined[2:]}"


def _power_text(atom: Atom, k: Any) -> str:
    if atom.radicand is not None:
        return f"{atom.radicand}^({k})"
    if atom.name == "exp":
        return f"exp({text(atom.argument * _rational(k))})"
    base = "t" if isinstance(atom, Instant) else f"{atom.name}({text(atom.argument)})"
    return base if k == 1 else f"{base}^{k}"


PI = apply("atan", ONE) * 4
