"""Integrals, sums, and differentials as a way of writing integrals."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any

from sympy import Add, Expr, Mul, Pow, S, Symbol

from symcalc.errors import ModelError
from symcalc.terms.base import Node, fresh, real, term
from symcalc.terms.binding import Binder, contains, free, substitute
from symcalc.terms.processes import Covariation, Path, Process, Value, frozen, is_random, path

TIME = real("t")


class Integral(Binder, Node):
    """The integral of `body` against d`integrator` over (lower, upper], both written in `variable`.

    It is a Lebesgue integral if the integrator is the variable itself, a pathwise Stieltjes
    integral if the integrator has finite variation, and a stochastic integral otherwise.
    Swapping the limits changes the sign.
    """

    text = "int({body} d({integrator}), {variable}={lower}..{upper})"
    scope = 2
    body: Expr
    integrator: Expr
    lower: Expr
    upper: Expr

    @property
    def is_lebesgue(self) -> bool:
        return bool(self.integrator == self.variable)

    def _substitute(self, mapping: Mapping[Any, Any]) -> Expr | None:
        if not is_random(self.integrator):
            return None
        return frozen(self, mapping, (free(self.body) | free(self.integrator)) - {self.variable})

    def _eval_derivative(self, symbol: Symbol) -> Expr:
        """Leibniz's rule, taken formally."""
        if not self.is_lebesgue:
            return super()._eval_derivative(symbol)
        u, body, _ = self.open()
        inner = body.diff(symbol) if symbol in free(body) else S.Zero
        result = Integral(u, inner, u, self.lower, self.upper) if inner != 0 else S.Zero
        for limit, sign in (self.upper, 1), (self.lower, -1):
            if symbol in free(limit):
                result += sign * substitute(body, {u: limit}) * limit.diff(symbol)
        return result


class JumpSum(Binder, Node):
    """The absolutely convergent sum of `body` over the times in (lower, upper]."""

    text = "sum({body}, {lower} < {variable} <= {upper})"
    body: Expr
    lower: Expr
    upper: Expr


class JumpProduct(Binder, Node):
    """The absolutely convergent product of `body` over the times in (lower, upper]."""

    text = "product({body}, {lower} < {variable} <= {upper})"
    body: Expr
    lower: Expr
    upper: Expr


class Sum(Binder, Node):
    """The sum of `body` over the integers from `lower` to `upper`, both included."""

    text = "sum({body}, {variable}={lower}..{upper})"
    body: Expr
    lower: Expr
    upper: Expr


class Differential(Node):
    """`dX` at `time`. An equation between differentials means that their integrals agree."""

    process: Process
    time: Symbol

    def _sympystr(self, printer: Any) -> str:
        value = printer._print(self.process(self.time))
        return f"d{value}" if isinstance(self.process(self.time), Symbol | Value) else f"d({value})"


def d(value: Any, time: Symbol = TIME) -> Expr:
    """The differential of a process, or of an expression in `time`: `d(t)`, `d(S(t)**2)`."""
    return Differential(value if isinstance(value, Process) else Path(time, value), time)


def integral(
    body: Process | Callable[[Symbol], Any] | Any, lower: Any, upper: Any, against: Any = None
) -> Expr:
    """The integral of a function of time over (lower, upper], against time or a process."""
    u = fresh()
    return Integral(u, path(body)(u), u if against is None else path(against)(u), lower, upper)


def differential_time(form: Expr) -> Symbol:
    """The one time in which the differentials of an expression are taken."""
    times = {node.time for node in form.atoms(Differential)}
    if len(times) != 1:
        raise ModelError(f"{form} must have differentials in exactly one time")
    return times.pop()


def integrated(form: Any, time: Symbol) -> Expr:
    """The integral over (0, time] of a sum of differentials. `dX dY` stands for `d[X, Y]`."""
    total = []
    for factors, coefficient in coefficients(term(form)).items():
        if coefficient == 0:
            continue
        if not factors:
            raise ModelError(f"the term {coefficient} has no differential, but others have")
        driver = factors[0]
        for other in factors[1:]:
            driver = Covariation(driver, other)
        total.append(Integral(time, coefficient, driver(time), 0, time))
    return Add(*total)


def coefficients(form: Expr) -> dict[tuple[Process, ...], Expr]:
    """The coefficient of each product of differentials."""
    if not contains(form, Differential):
        return {(): form}
    if isinstance(form, Differential):
        return {(form.process,): S.One}
    parts: dict[tuple[Process, ...], list[Expr]] = {}
    if isinstance(form, Add):
        for summand in form.args:
            for key, value in coefficients(summand).items():
                parts.setdefault(key, []).append(value)
        return {key: Add(*values) for key, values in parts.items()}
    if isinstance(form, Mul):
        head, rest = form.args[0], Mul(*form.args[1:])
    elif isinstance(form, Pow) and form.exp.is_Integer and 1 < form.exp <= 4:
        head, rest = form.base, form.base ** (form.exp - 1)
    else:
        raise ModelError(f"{form} is not a sum of differentials with coefficients")
    tail = coefficients(rest)
    for first, a in coefficients(head).items():
        for second, b in tail.items():
            parts.setdefault(first + second, []).append(a * b)
    return {key: Add(*values) for key, values in parts.items()}
