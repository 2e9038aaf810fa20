"""Copy into an exported module the definitions of the runtime that it uses."""

from __future__ import annotations

import ast
import builtins
from collections.abc import Iterable
from functools import cache
from importlib import resources
from typing import NamedTuple

# In an order in which each needs only earlier ones.
_MODULES = (
    *("balls", "precise", "double", "extended", "hypotheses", "curves", "tables"),
    *("quadrature", "series", "roots"),
    *("functions", "bivariate", "laplace", "adaptive", "fast", "tape", "evaluator"),
)
_PUBLIC = frozenset(["InputError", "ConvergenceError"])
IMPORTS = """\
from __future__ import annotations

import math
import random
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from fractions import Fraction
from functools import cache
from itertools import islice
from types import ModuleType
from typing import Any, NamedTuple

import mpmath
import numpy as np
import scipy.special
from numpy.typing import ArrayLike
"""


class _Definition(NamedTuple):
    text: str
    uses: frozenset[str]


def runtime_for(source: str) -> str:
    """The definitions that the source needs, each with an underscore before its name."""
    definitions = _definitions()
    needed: set[str] = set()
    pending = list(_names(ast.parse(source)))
    while pending:
        name = pending.pop()
        if name in definitions and name not in needed:
            needed.add(name)
            pending += definitions[name].uses
    return "\n\n\n".join(text for name, (text, _) in definitions.items() if name in needed)


@cache
def taken_names() -> frozenset[str]:
    """The global names that the runtime relies on, which no function may have."""
    imported = {
        (alias.asname or alias.name).partition(".")[0]
        for statement in ast.parse(IMPORTS).body
        for alias in getattr(statement, "names", ())
    }
    used = frozenset().union(*(x.uses for x in _definitions().values())) | {"type"}
    return frozenset(imported | _PUBLIC | (used & set(vars(builtins))))


@cache
def _definitions() -> dict[str, _Definition]:
    found = {}
    for module in _MODULES:
        text = resources.files("codegen.runtime").joinpath(f"{module}.py").read_text("utf-8")
        for statement in ast.parse(text).body:
            if name := _defined_name(statement):
                found[name] = statement, text.splitlines()
    spelling = {name: name if name in _PUBLIC else f"_{name}" for name in found}
    return {
        spelling[name]: _Definition(
            _renamed(statement, lines, spelling),
            frozenset(spelling.get(used, used) for used in _names(statement)),
        )
        for name, (statement, lines) in found.items()
    }


def _defined_name(statement: ast.stmt) -> str | None:
    match statement:
        case ast.FunctionDef(name=name) | ast.ClassDef(name=name):
            return name
        case ast.Assign(targets=[ast.Name(id=name)]) | ast.AnnAssign(target=ast.Name(id=name)):
            return name
    return None


def _names(tree: ast.AST) -> Iterable[str]:
    return (node.id for node in ast.walk(tree) if isinstance(node, ast.Name))


def _renamed(statement: ast.stmt, lines: list[str], spelling: dict[str, str]) -> str:
    places = [
        (node.lineno, node.col_offset, node.id)
        for node in ast.walk(statement)
        if isinstance(node, ast.Name) and node.id in spelling
    ]
    first = statement.lineno
    if isinstance(statement, ast.FunctionDef | ast.ClassDef):
        places.append((first, lines[first - 1].index(" ") + 1, statement.name))
        first = min([first, *(decorator.lineno for decorator in statement.decorator_list)])
    own = lines[first - 1 : statement.end_lineno]
    for line, column, name in sorted(places, reverse=True):
        text = own[line - first]
        own[line - first] = text[:column] + spelling[name] + text[column + len(name) :]
    return "\n".join(own)
