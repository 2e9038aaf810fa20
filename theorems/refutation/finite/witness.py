"""A finite space and a failure on it, written out so that a person can redo them."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import groupby

import sympy
from sympy import Basic, Symbol

from symcalc import terms as tm
from theorems.refutation.finite.answers import Failure
from theorems.refutation.finite.elementary import enclosure, text
from theorems.refutation.finite.evaluation import partitions, paths
from theorems.refutation.finite.forms import ZERO, Form, Scalar, Undecided
from theorems.refutation.finite.order import same
from theorems.refutation.finite.space import Scope
from theorems.refutation.finite.trajectory import Trajectory
from theorems.verdict import Witness


def describe(
    scope: Scope, claim: tm.Statement, failure: Failure, aside: Sequence[Basic]
) -> Witness:
    """The witness. `aside` are the declared objects that the space leaves out."""
    space, statement = scope.space, claim if failure.part is None else failure.part
    fields = {name: _shown(getattr(statement, name)) for name in statement.fields}
    process = fields.get("process", "")
    is_named = isinstance(getattr(statement, "process", None), tm.Named | tm.Defined)
    letter = process if is_named else next((x for x in "XYUVKJ" if x not in process), "X'")
    left, right = (name.format(X=letter, **fields) for name in failure.names)
    sides = [_number(side[failure.outcome]) for side in (failure.left, failure.right)]
    when = f" at t = {', then '.join(map(text, failure.times))}" if failure.times else ""
    summary = (
        f"on {space.size} outcome{'s' * (space.size > 1)}, {left} {failure.op} {right} fails{when}:"
        f" in outcome {failure.outcome + 1} they are {sides[0]} and {sides[1]}"
    )
    if isinstance(statement, tm.Has):
        summary += "" if is_named else f", where {letter} is {process}"
    elif failure.part is not None:
        summary += f", for {_shown(statement)}"
    values = [*_parameters(scope), *_filtrations(scope, claim)]
    values += [(str(name), "any, with drivers independent of the table") for name in aside]
    columns = [("outcome", [str(k + 1) for k in range(space.size)]), *_columns(scope, claim)]
    columns += [(left, [*map(_number, failure.left)]), (right, [*map(_number, failure.right)])]
    table = tuple(zip(*([head, *cells] for head, cells in columns), strict=True))
    return Witness("finite space", summary, tuple(values), sides[0], sides[1], table)


def _shown(part: object) -> str:
    """Text in which a bound time that is still open reads `t`."""
    if isinstance(part, Basic):
        bound = [x for x in tm.free(part) if x.name.startswith("#")]
        part = tm.substitute(part, dict.fromkeys(bound, tm.TIME)) if bound else part
    return str(part)


def _number(x: Scalar) -> str:
    if isinstance(x, Form) and not x.instants:
        return f"{text(x)} = {enclosure(x, 96).str(6, radius=False)}..."
    return text(x)


def _parameters(scope: Scope) -> Iterator[tuple[str, str]]:
    for name, meaning in scope.space.meanings.items():
        if isinstance(name, Symbol):
            yield str(name), text(meaning)
        elif isinstance(name, tm.Function):
            arguments = [Symbol(str(parameter)) for parameter in name.parameters]
            terms = (
                sympy.Rational(str(c)) * sympy.prod(map(pow, arguments, degrees))
                for degrees, c in meaning.items()
            )
            yield f"{name}({', '.join(map(str, arguments))})", str(sympy.Add(*terms))


def _mentioned(scope: Scope, claim: tm.Statement, kinds: tuple[type, ...]) -> list[Basic]:
    """The terms of some classes: those of the space, then the closed ones in the claim."""
    closed = (x for x in tm.subterms(claim) if all(s in scope.space.meanings for s in tm.free(x)))
    return [x for x in dict.fromkeys([*scope.space.meanings, *closed]) if isinstance(x, kinds)]


def _filtrations(scope: Scope, claim: tm.Statement) -> Iterator[tuple[str, str]]:
    for name in _mentioned(scope, claim, (tm.Filtration,)):
        with suppress(Undecided):
            periods = zip((ZERO, *scope.space.dates), partitions(name, scope), strict=True)
            changes = [next(run) for _, run in groupby(periods, key=lambda period: period[1])]
            words = [
                " ".join("{" + ", ".join(str(k + 1) for k in block) + "}" for block in blocks)
                + f" from time {start}"
                for start, blocks in changes
            ]
            if name != tm.TRIVIAL:
                yield str(name), "; ".join(words)


def _columns(scope: Scope, claim: tm.Statement) -> Iterator[tuple[str, list[str]]]:
    for name in _mentioned(scope, claim, (tm.Measure,)):
        yield str(name), [*map(text, scope.space[name])]
    for name in _mentioned(scope, claim, (tm.Variable, tm.RandomTime)):
        yield str(name), [*map(text, scope.space[name])]
    for name in _mentioned(scope, claim, (tm.Named, tm.Defined)):
        with suppress(Undecided):
            found = paths(name, scope)
            yield f"{name}(t)", [_path(found, outcome) for outcome in range(scope.space.size)]


def _path(found: Trajectory, outcome: int) -> str:
    """Such as `1 on [0, 1); 2*t on [1, oo)`."""
    runs: list[list[str]] = []
    for instant, point, piece in zip(found.instants, found.points, found.pieces, strict=True):
        start, end, formula = text(instant.lower), text(instant.upper), text(piece[outcome])
        if not same(point[outcome], found.right(instant.lower)[outcome]) and (
            text(point[outcome]) != formula
        ):
            runs += [[text(point[outcome]), f"at {start}"], [formula, f"on ({start}, ", end]]
        elif runs and runs[-1][0] == formula:
            runs[-1][2] = end
        else:
            runs.append([formula, f"on [{start}, ", end])
    if len(runs) == 1:
        return runs[0][0]
    return "; ".join(f"{run[0]} {run[1]}" + "".join(f"{end})" for end in run[2:]) for run in runs)
