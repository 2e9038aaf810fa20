"""Evaluate a formula by the cheapest form whose error bound is small enough, point by point."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import mpmath
import numpy as np

from codegen.runtime.adaptive import ROUGH_DIGITS, require, settle_together, value_at
from codegen.runtime.balls import Ball
from codegen.runtime.curves import Bound, Curve
from codegen.runtime.double import Double
from codegen.runtime.extended import HAS_EXTENDED, Extended
from codegen.runtime.fast import BLOCK, BUDGET, screened
from codegen.runtime.hypotheses import Hypothesis, InputError, Term, completed, first_violation
from codegen.runtime.precise import ConvergenceError, exactly
from codegen.runtime.tape import STRETCHES, tiled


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
    arrays: Mapping[str, Any], size: Callable[[int], int] = lambda start: BLOCK
) -> Iterator[tuple[slice, dict[str, Any]]]:
    """Stretches of the inputs, broadcast and flattened. A single number stays one.

    One that begins at `start` has at most `size(start)` points.
    """
    varying = {name: x for name, x in arrays.items() if x.size != 1}
    fixed = {name: np.float64(x.item()) for name, x in arrays.items() if x.size == 1}
    if not varying:
        yield slice(0, 1), fixed
        return
    iterator = np.nditer(
        list(varying.values()),
        ["external_loop", "buffered", "grow_inner", "zerosize_ok"],
        op_dtypes=[float] * len(varying),
        order="C",
        casting="same_kind",
        buffersize=2 * BLOCK,
    )
    for parts in iterator:
        block: dict[str, Any] = dict(
            zip(varying, parts if len(varying) > 1 else [parts], strict=True)
        )
        start, length = iterator.iterindex, len(next(iter(block.values())))
        done = 0
        while done < length:
            part = slice(done, min(length, done + size(start + done)))
            yield slice(start + done, start + part.stop), {**fixed, **taken(block, part)}
            done = part.stop


def taken(points: Mapping[str, Any], indices: Any) -> dict[str, Any]:
    return {name: x[indices] if x.ndim else x for name, x in points.items()}


def joined(parts: Sequence[tuple[Any, dict[str, Any]]]) -> tuple[Any, dict[str, Any]]:
    """One set of indices and points from several."""
    return np.concatenate([indices for indices, _ in parts]), {
        name: np.concatenate([points[name] for _, points in parts]) if x.ndim else x
        for name, x in parts[0][1].items()
    }


def position(index: int, shape: tuple[int, ...]) -> str:
    where = tuple(map(int, np.unravel_index(index, shape)))
    return f"at index {where[0] if len(where) == 1 else where}, " if where else ""


def accurate(x: Ball) -> Any:
    return (x.error <= abs(x.value) * (BUDGET * 2.0**-53) + 1e-318) & np.isfinite(x.value)


class Evaluator(NamedTuple):
    """A formula in its several forms. All of them take the inputs called `names`."""

    names: Sequence[str]
    forms: Sequence[Callable[..., Any]]  # in ball arithmetic; the first serves at any precision
    fast: Callable[..., Any] | None = None  # in plain doubles
    hypotheses: Sequence[Hypothesis] = ()
    fixed: Sequence[tuple[str, Term]] = ()
    curves: Mapping[str, Sequence[Bound]] = {}
    batch: int = BLOCK  # how many points the other forms take at a time
    entry: Callable[..., Any] | None = None  # a short cut for Python's own numbers
    constant: Evaluator | None = None  # takes over where each function is given as a number

    def double(self, given: Mapping[str, Any], check: bool) -> Any:
        """The values in double precision, in the shape of the broadcast inputs."""
        if constant := self._constant_for(given):
            return constant.double(given, check)
        kinds = set(map(type, given.values())) - {float, int, type(None)}
        if self.entry and kinds and kinds <= {np.float64, np.int64}:
            plain = {name: None if x is None else float(x) for name, x in given.items()}
            return self.entry(**plain, check=check)
        arrays, others = self._sorted(given, real_array, check, exact=False)
        try:
            output = np.empty(np.broadcast_shapes(*(x.shape for x in arrays.values())))
        except ValueError:
            shapes = ", ".join(f"{name} {x.shape}" for name, x in arrays.items() if x.ndim)
            raise InputError(f"the shapes of the inputs do not broadcast: {shapes}") from None
        if output.size > BLOCK:
            np.empty(32 * BLOCK)  # Once this is freed, glibc keeps freed blocks for reuse.
        with np.errstate(all="ignore"):
            for span, block in blocks(arrays) if check else ():
                if wrong := first_violation(
                    Double(), self._tests(block), self._wrap(block, others)
                ):
                    raise InputError(position(span.start + wrong[0], output.shape) + wrong[1])
            # The fast form takes its inputs as exact, which one that is computed is not.
            usable = self._replace(fast=None) if others.keys() & self.names else self
            for indices, points in usable._doubtful(arrays, output.reshape(-1)):
                for start in range(0, len(indices), self.batch):
                    part = slice(start, start + self.batch)
                    usable._mend(indices[part], taken(points, part), others, output)
        return output if output.ndim else float(output)

    def precise(self, given: Mapping[str, Any], digits: int, check: bool) -> Any:
        """The value at one point, as an mpmath number."""
        if constant := self._constant_for(given):
            return constant.precise(given, digits, check)
        if not isinstance(digits, int) or digits < 1:
            raise InputError(f"digits must be a positive integer, not {digits!r}")
        numbers, others = self._sorted(given, real_number, check, exact=True)
        if check:
            require(self._tests(numbers), self._wrap(numbers, others), digits)
        return self._settled(numbers, others, digits + 1, rough=False)

    def attempt(self, given: Mapping[str, Any], kind: Any = Double) -> tuple[Any, Any]:
        """The values of the first form alone, and where their error is small enough."""
        inputs = self._wrap(*self._sorted(given, real_array, check=False, exact=False))
        with np.errstate(all="ignore"):
            result = Term(self.names, self.forms[0]).at(kind(), inputs)
            return result.value.astype(float), accurate(result)

    def stages(self) -> list[tuple[Any, Callable[..., Any]]]:
        """Each arithmetic short of mpmath with each form, in the order in which they are tried."""
        kinds = [Double, Extended] if HAS_EXTENDED and self._is_closed() else [Double]
        return [(kind, form) for kind in kinds for form in self.forms]

    def _is_closed(self) -> bool:
        return self.batch == BLOCK and not self.curves

    def _constant_for(self, given: Mapping[str, Any]) -> Evaluator | None:
        return None if any(callable(given.get(name)) for name in self.curves) else self.constant

    def _sorted(
        self, given: Mapping[str, Any], convert: Callable[..., Any], check: bool, exact: bool
    ) -> tuple[dict[str, Any], dict[str, Any]]:
        """The inputs that are numbers; then the callables, and those that others fix."""
        numbers: dict[str, Any] = {}
        others: dict[str, Any] = {}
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

    def _doubtful(
        self, arrays: Mapping[str, Any], flat: Any
    ) -> Iterator[tuple[Any, dict[str, Any]]]:
        """Run the fast form, and yield in batches the points that it cannot vouch for.

        The bound gets finer, and dearer, each time that it leaves much of a block in doubt.
        """
        level, waiting = 0, []

        def size(start: int) -> int:
            """A short first block shows at little cost how fine the bound has to be."""
            return STRETCHES[level] if start and self.fast else BLOCK

        for span, block in blocks(arrays, size):
            if self.fast is None or span.stop - span.start < 64:
                yield np.arange(span.start, span.stop), block
                continue
            arguments, out = [block[name] for name in self.names], flat[span]
            doubtful = tiled(self.fast, arguments, out, level)
            while doubtful is not None and level < 2 and doubtful.mean() > 0.25:
                level += 1
                doubtful = tiled(self.fast, arguments, out, level)
            if doubtful is not None and len(indices := np.flatnonzero(doubtful)):
                waiting.append((span.start + indices, taken(block, indices)))
            if sum(len(indices) for indices, _ in waiting) > BLOCK // 2:
                yield joined(waiting)
                waiting = []
        if waiting:
            yield joined(waiting)

    def _mend(
        self, indices: Any, points: Mapping[str, Any], others: Mapping[str, Any], output: Any
    ) -> None:
        """Take doubtful points through ever more careful forms, and the last through mpmath."""
        flat, pending = output.reshape(-1), np.full(len(indices), True)
        if self.fast is not None:
            values = np.empty(len(indices))
            doubtful = screened(self.fast, [points[name] for name in self.names], values, 2)
            flat[indices], pending = values, pending & (False if doubtful is None else doubtful)
        for name in points.keys() & self.names:
            unknown = np.isnan(points[name]) & np.full(len(indices), True)
            flat[indices[unknown]], pending = math.nan, pending & ~unknown
        for kind, form in self.stages():
            indices, points = indices[pending], taken(points, pending)
            if not len(indices):
                return
            result = Term(self.names, form).at(kind(), self._wrap(points, others))
            flat[indices], pending = result.value, ~np.broadcast_to(accurate(result), len(indices))
        if pending.any():
            self._mend_precisely(indices[pending], taken(points, pending), others, output)

    def _mend_precisely(
        self, indices: Any, points: Mapping[str, Any], others: Mapping[str, Any], output: Any
    ) -> None:
        rough = any(isinstance(x, Curve) for x in others.values())
        values = [None] * len(indices)
        if len(indices) > 1 and self._is_closed():
            term = Term(self.names, self.forms[0])
            found = settle_together(term, points, lambda part: {**part, **others}, 14)
            values = found * (len(indices) // len(found))
        for k, value in enumerate(values):
            try:
                if value is None:
                    numbers = {name: exactly(x) for name, x in taken(points, k).items()}
                    value = self._settled(numbers, others, ROUGH_DIGITS if rough else 14, rough)
            except (ConvergenceError, InputError) as error:
                raise type(error)(f"{position(indices[k], output.shape)}{error}") from None
            output.flat[indices[k]] = float(value)

    def _settled(
        self, numbers: Mapping[str, Any], others: Mapping[str, Any], digits: int, rough: bool
    ) -> Any:
        if any(x != x for name, x in numbers.items() if name in self.names):
            return mpmath.nan
        for name, value in numbers.items():
            if abs(value) == math.inf and name in self.names:
                raise InputError(f"{name} must be finite")
        term = Term(self.names, self.forms[0])
        return value_at(term, self._wrap(numbers, others), self.hypotheses, digits, rough)
