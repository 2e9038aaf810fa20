"""The language of stochastic calculus and its checking kernel.

The names are imported on first use, so that the command line can start without sympy.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from symcalc.calculation import calculate
    from symcalc.errors import ModelError, Refusal, SymcalcError
    from symcalc.kernel.fact import Fact
    from symcalc.kernel.infer import establish
    from symcalc.model.model import Model
    from symcalc.terms import (
        E,
        F,
        Has,
        Immersed,
        NormalCdf,
        NormalPdf,
        P,
        always,
        d,
        equal,
        indicator,
        integral,
        probability,
    )

__all__ = [
    "E",
    "F",
    "Fact",
    "Has",
    "Immersed",
    "Model",
    "ModelError",
    "NormalCdf",
    "NormalPdf",
    "P",
    "Refusal",
    "SymcalcError",
    "always",
    "calculate",
    "d",
    "equal",
    "establish",
    "indicator",
    "integral",
    "probability",
]

_HOMES = ("errors", "terms", "model.model", "kernel.infer", "calculation")


def __getattr__(name: str) -> Any:
    for home in _HOMES if name in __all__ else ():
        if hasattr(module := import_module(f"{__name__}.{home}"), name):
            return getattr(module, name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
