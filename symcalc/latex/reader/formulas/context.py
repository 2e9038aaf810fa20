"""What is known while one formula is read: bound names, the running time, denominators."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from sympy import Expr, Integer, Max, Mul, Pow, S, Symbol, log

from symcalc.latex.reader import limits
from symcalc.latex.reader.cursor import Cursor, Tokens, shown, texts
from symcalc.latex.reader.nodes import nodes
from symcalc.latex.reader.scope import Name, Scope
from symcalc.latex.reader.tokens import Token, Unreadable
from symcalc.terms import TIME, Abbreviation, Defined, Indicator, Relation, free, substitute

DIFFERENTIALS = ("d", r"\mathrm{d}")


class Context(ABC):
    """`now` is the time at which a process written without one is read, where that is allowed."""

    def __init__(self, scope: Scope) -> None:
        self.scope = scope
        self.bound: dict[Name, Any] = {}
        self.indices: set[str] = set()
        self.now: Symbol | None = TIME
        self.integrating: Symbol | None = None
        self.in_process = False
        self.averaging = False
        self.bare: Token | None = None
        self.bare_uses = 0
        self.bare_functions: Token | None = None
        self.shared_arguments: tuple[Expr, ...] = ()
        self.written: list[Symbol] = []
        self.denominators: list[Expr] = []
        self.powers: list[Token] = []
        self.depth = 0
        self._domains: list[tuple[Expr, Relation]] = []
        self._spent = 0

    def meaning(self, name: Name) -> Any:
        return self.bound[name] if name in self.bound else self.scope.quantities.get(name)

    @property
    def t(self) -> Any:
        """What the letter t means here."""
        return self.meaning(Name("t"))

    def spend(self, token: Token) -> None:
        self._spent += 1
        if self._spent > limits.FACTORS:
            raise Unreadable(token, f"the formula has more than {limits.FACTORS:,} factors")

    @contextmanager
    def setting(self, **values: Any) -> Iterator[None]:
        before = {key: getattr(self, key) for key in values}
        vars(self).update(values)
        try:
            yield
        finally:
            vars(self).update(before)

    @contextmanager
    def binding(self, names: Mapping[Name, Any], *unnamed: Symbol) -> Iterator[None]:
        """Bind names. Conditions on their values mean nothing outside, and are dropped."""
        first, first_domain = len(self.denominators), len(self._domains)
        with self.setting(bound={**self.bound, **names}):
            yield
        gone = {*names.values(), *unnamed}
        self.denominators[first:] = [
            d for d in self.denominators[first:] if gone.isdisjoint(free(d))
        ]
        self._domains[first_domain:] = [
            each for each in self._domains[first_domain:] if gone.isdisjoint(free(each[0]))
        ]

    @contextmanager
    def domains_at(self, variable: Symbol, points: list[Expr]) -> Iterator[None]:
        """What is read here is evaluated, so its roots and logarithms matter at those points."""
        first = len(self._domains)
        yield
        self._domains[first:] = [
            (substitute(value, {variable: x}), substitute(domain, {variable: x}))
            for value, domain in self._domains[first:]
            for x in points
            if not x.is_infinite
        ]

    @contextmanager
    def conditions_at(self, point: Mapping[Any, Expr]) -> Iterator[None]:
        """What is read here is taken at a point, and so are the conditions on its values."""
        first, first_domain = len(self.denominators), len(self._domains)
        yield
        self.denominators[first:] = [substitute(d, point) for d in self.denominators[first:]]
        self._domains[first_domain:] = [
            (substitute(value, point), substitute(domain, point))
            for value, domain in self._domains[first_domain:]
        ]

    @contextmanager
    def trial(self) -> Iterator[None]:
        """Read something only to look at it."""
        with self.setting(
            denominators=[], _domains=[], bare=self.bare, bare_functions=self.bare_functions
        ):
            yield

    def running_time(self, token: Token) -> Symbol:
        if self.now is None:
            raise Unreadable(token, f"the process {shown([token])} needs its time here")
        self.bare_uses += 1
        if self.now == TIME:
            self.bare = self.bare or token
        self.written.append(self.now)
        return self.now

    def at_differential(self, cursor: Cursor) -> bool:
        return self.is_differential(cursor.tokens, cursor.at)

    def is_differential(self, tokens: Tokens, at: int) -> bool:
        """Whether the token there is the d of a differential."""
        if at >= len(tokens) or tokens[at].text not in DIFFERENTIALS:
            return False
        after = tokens[at + 1].text if at + 1 < len(tokens) else ""
        return after != "_" and self.meaning(Name(tokens[at].text)) is None

    def reciprocal(self, value: Expr, token: Token) -> Expr:
        return self.power(value, S.NegativeOne, token)

    def power(self, base: Expr, exponent: Expr, token: Token) -> Expr:
        if exponent.is_Rational and exponent < 0:
            if base == 0:
                raise Unreadable(token, "this divides by zero")
            self.denominators += (
                f for f in Mul.make_args(base) if not (f.is_number and f.is_nonzero)
            )
        if exponent.is_number and _digits(base, exponent) > limits.DIGITS:
            raise Unreadable(token, f"this power has more than {limits.DIGITS:,} digits")
        value = Pow(base, exponent)
        if not exponent.is_Integer and not base.is_nonnegative:
            if exponent.is_number and base.is_negative:
                raise Unreadable(token, "this power of a negative number is not real")
            if exponent.is_number or not base.is_number:
                self.restricted(value, Relation(base, ">=" if exponent.is_number else ">", 0))
        return value

    def restricted(self, value: Expr, domain: Relation) -> None:
        """Note that a root or a logarithm has a meaning only on its domain."""
        self._domains.append((value, domain))

    def raised(self, value: Expr, scripts: Tokens) -> Expr:
        """Apply the scripts that are no part of a name: powers, and positive and negative parts."""
        for script in sorted(scripts, key=lambda each: each.text != "_"):
            signs = texts(script.parts[0]) if script.parts else []
            if signs in (["+"], ["-"]):
                value = Max(value if signs == ["+"] else -value, 0)
            elif script.text == "^":
                self.powers.append(script)
                value = self.power(value, self.inside(script), script)
            else:
                kind = "subscript" if script.parts else "prime"
                raise Unreadable(script, f"the {kind} {shown([script])} has no meaning here")
        return value

    @abstractmethod
    def inside(self, group: Token, part: int = 0) -> Expr:
        """The value of what a bracket or a script holds."""

    def use(self, defined: Any, arguments: tuple[Expr, ...]) -> None:
        """Take over the conditions that cancelled in the definition of a name."""
        if defined in self.scope.cancelled:
            parameters, conditions = self.scope.cancelled[defined]
            values = dict(zip(parameters, arguments, strict=True))
            self.denominators += (substitute(each, values) for each in conditions)

    def nonzero(self, *results: Any) -> tuple[Expr, ...]:
        """The denominators, and the indicators of the domains that the results no longer show."""
        lost = []
        if self._domains:
            left = {key for result in results for key in self._restrictions(result)}
            lost = [
                Indicator(domain)
                for value, domain in self._domains
                if not (own := self._restrictions(value)) or not own <= left
            ]
        return tuple(dict.fromkeys([*self.denominators, *lost]))

    def _restrictions(self, value: Any) -> set[Any]:
        """The logarithms in a term, and the bases of its powers that are not whole."""
        return {
            self._shape(node if isinstance(node, log) else node.base)
            for node in nodes(value)
            if isinstance(node, log)
            or (node.is_Pow and not node.exp.is_Integer and not node.base.is_number)
        }

    def _shape(self, node: Any) -> Any:
        """A term up to the names of its times, which d and other binders change."""
        if isinstance(node, Symbol):
            is_time = node in self.scope.model.time_symbols or node.name.startswith("#")
            return None if is_time else node
        if not node.args or isinstance(node, Abbreviation | Defined):
            return node
        return type(node), frozenset(map(self._shape, node.args))


def _digits(base: Expr, exponent: Expr) -> float:
    """About how many digits sympy would work out for a power."""
    number = base if base.is_number else base.as_coeff_Mul()[0]
    if not exponent.is_finite or not number.is_finite:
        return 0
    sizes = [
        math.log10(max(abs(part.p), part.q)) if part.is_Rational else 0.4
        for part in nodes(number)
        if not part.args
    ]
    return max(sizes) * float(min(abs(exponent.evalf(5)), Integer(10**9)))
