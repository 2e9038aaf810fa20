"""Evaluate a formula by the cheapest form whose error bound is small enough, point by point."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import mpmath
import numpy as np

from codegen.runtime.adaptive import ConvergenceError, require, value_at
from codegen.runtime.balls import Ball
from codegen.runtime.curves import Bound, Curve
from codegen.runtime.double import Double
from codegen.runtime.fast import BLOCK, BLOCKWISE, BUDGET, POINTWISE
from codegen.runtime.hypotheses import Hypothesis, InputError, Term, completed, first_violation
from codegen.runtime.precise import exactly


def real_array(name: str, value: Any) -> Any:
    array = np.asarray(value)
    if array.dtype.kind in "biuf":
        return array
    try:
        if array.dtype.kind == "O":
            return array.astype(float)
    except (TypeError, ValueError):
        pass
    raise InputError(f"{name} must be a real number or an array of them, not {value!r}")


def real_number(name: str, value: Any) -> Any:
    try:
        return exactly(value)
    except (TypeError, ValueError):
        raise InputError(f"{name} must be one real number, not {value!r}") from None


def blocks(
    arrays: Mapping[str, Any], output: Any, size: int
) -> Iterator[tuple[int, dict[str, Any], Any]]:
    """Flat stretches of the broadcast inputs and of the output, with their offsets."""
    varying = [name for name, array in arrays.items() if array.size != 1]
    fixed = {name: np.float64(x.item()) for name, x in arrays.items() if x.size == 1}
    operands = [*(arrays[name] for name in varying), output]
    modes: Any = [["readonly"]] * len(varying) + [["writeonly"]]
    with np.nditer(
        operands,
        ["external_loop", "buffered", "zerosize_ok"],
        modes,
        [float] * len(operands),
        order="C",
        casting="same_kind",
        buffersize=size,
    ) as stretches:
        for parts in stretches:
            *inputs, out = parts if varying else [parts]
            yield stretches.iterindex, {**fixed, **dict(zip(varying, inputs, strict=True))}, out


def accurate(x: Ball) -> Any:
    return (x.error <= abs(x.value) * (BUDGET * 2.0**-53) + 1e-318) & np.isfinite(x.value)


class Evaluator(NamedTuple):
    """A formula in its several forms. All of them take the inputs called `names`."""

    names: Sequence[str]
    forms: Sequence[Callable[..., Any]]  # in ball arithmetic; the first serves at any precision
    fast: Callable[..., Any] | None = None
    hypotheses: Sequence[Hypothesis] = ()
    fixed: Sequence[tuple[str, Term]] = ()
    curves: Mapping[str, Sequence[Bound]] = {}
    batch: int = BLOCK

    def double(self, given: Mapping[str, Any], check: bool) -> Any:
        """The values in double precision, in the shape of the broadcast inputs."""
        arrays, others = self._sorted(given, real_array, check, exact=False)
        try:
            output = np.empty(np.broadcast_shapes(*(x.shape for x in arrays.values())))
        except ValueError:
            shapes = ", ".join(f"{name} {x.shape}" for name, x in arrays.items() if x.ndim)
            raise InputError(f"the shapes of the inputs do not broadcast: {shapes}") from None

        def place(index: int) -> str:
            where = tuple(map(int, np.unravel_index(index, output.shape)))
            return f"at index {where[0] if len(where) == 1 else where}, " if where else ""

        with np.errstate(all="ignore"):
            for offset, block, _ in blocks(arrays, output, BLOCK) if check else ():
                if wrong := first_violation(
                    Double(), self._tests(block), self._wrap(block, others)
                ):
                    raise InputError(place(offset + wrong[0]) + wrong[1])
            vouched = True
            for offset, block, out in blocks(arrays, output, self.batch):
                pending, vouched = self._fast_pass(block, others, out, vouched)
                for index in self._ball_pass(block, others, out, pending):
                    try:
                        out[index] = self._precise_point(block, others, index)
                    except (ConvergenceError, InputError) as error:
                        raise type(error)(f"{place(offset + index)}{error}") from None
        return output if output.ndim else float(output)

    def precise(self, given: Mapping[str, Any], digits: int, check: bool) -> Any:
        """The value at one point, as an mpmath number."""
        if not isinstance(digits, int) or digits < 1:
            raise InputError(f"digits must be a positive integer, not {digits!r}")
        numbers, others = self._sorted(given, real_number, check, exact=True)
        if check:
            require(self._tests(numbers), self._wrap(numbers, others), digits)
        return self._settled(numbers, others, digits + 1, rough=False)

    def attempt(self, given: Mapping[str, Any]) -> tuple[Any, Any]:
        """The values of the first form alone in doubles, and where their error is small enough."""
        inputs = self._wrap(*self._sorted(given, real_array, check=False, exact=False))
        with np.errstate(all="ignore"):
            result = Term(self.names, self.forms[0]).at(Double(), inputs)
            return result.value, accurate(result)

    def _sorted(
        self, given: Mapping[str, Any], convert: Callable[..., Any], check: bool, exact: bool
    ) -> tuple[dict[str, Any], dict[str, Any]]:
        """The inputs that are numbers; then the callables, and those that others fix."""
        numbers, others = {}, {}
        for name, value in completed(given, self.names, self.fixed).items():
            if isinstance(value, Term):
                others[name] = value
            elif name in self.curves and callable(value):
                others[name] = Curve(name, value, self.curves[name] if check else (), exact)
            else:
                numbers[name] = convert(name, value)
        return numbers, others

    def _tests(self, numbers: Mapping[str, Any]) -> list[Hypothesis]:
        """The hypotheses, with the bounds on each function that is given as a number."""
        bounds = [
            Hypothesis(text, op, Term([name], lambda f, curve, bound=bound: curve(f) - bound))
            for name in self.curves
            if name in numbers
            for text, op, bound in self.curves[name]
        ]
        return [*self.hypotheses, *bounds]

    def _wrap(self, numbers: Mapping[str, Any], others: Mapping[str, Any]) -> dict[str, Any]:
        """All inputs, with a constant function for each number that stands for one."""
        constants = {name: Curve(name, numbers[name]) for name in self.curves if name in numbers}
        return {**numbers, **constants, **others}

    def _fast_pass(
        self, block: Mapping[str, Any], others: Mapping[str, Any], out: Any, vouched: bool
    ) -> tuple[Any, bool]:
        """Fill in a block. Returns the points still in doubt, and whether one bound served all."""
        if self.fast is None:
            return np.arange(len(out)), False
        if others:
            inputs = self._wrap(block, others)
            block = {n: Term([n], lambda _, x: x).at(Double(), inputs).value for n in self.names}
        arguments = [block[name] for name in self.names]
        if vouched:
            out[:], error = self.fast(BLOCKWISE, *arguments)
            if error <= BUDGET:
                return (), True
        out[:], error = self.fast(POINTWISE, *arguments)
        return np.flatnonzero(~np.broadcast_to(error <= BUDGET, out.shape)), False

    def _ball_pass(
        self, block: Mapping[str, Any], others: Mapping[str, Any], out: Any, pending: Any
    ) -> Any:
        """Try each form on the points in doubt, and return those that none settles."""
        for form in self.forms:
            if not len(pending):
                break
            points = {name: x[pending] if x.ndim else x for name, x in block.items()}
            result = Term(self.names, form).at(Double(), self._wrap(points, others))
            unknown = np.zeros(len(pending), dtype=bool)
            for name in self.names:
                unknown |= np.isnan(points.get(name, 0.0))
            out[pending] = np.where(unknown, math.nan, result.value)
            pending = pending[~(accurate(result) | unknown)]
        return pending

    def _precise_point(
        self, block: Mapping[str, Any], others: Mapping[str, Any], index: int
    ) -> float:
        numbers = {name: exactly(x[index] if x.ndim else x) for name, x in block.items()}
        rough = any(isinstance(x, Curve) for x in others.values())
        return float(self._settled(numbers, others, 12 if rough else 14, rough))

    def _settled(
        self, numbers: Mapping[str, Any], others: Mapping[str, Any], digits: int, rough: bool
    ) -> Any:
        if any(x != x for x in numbers.values()):
            return mpmath.nan
        for name, value in numbers.items():
            if abs(value) == math.inf:
                raise InputError(f"{name} must be finite")
        term = Term(self.names, self.forms[0])
        return value_at(term, self._wrap(numbers, others), self.hypotheses, digits, rough)
