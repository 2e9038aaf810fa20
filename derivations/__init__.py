"""The catalogue, the paper checker, the writers and the command line."""

from derivations.result import Result, result
from derivations.scripts import derive
from derivations.targets import resolve

__all__ = ["Result", "derive", "resolve", "result"]
