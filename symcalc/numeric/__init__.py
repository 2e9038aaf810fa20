"""Rigorous values of terms: exact where they are rational, enclosures elsewhere."""

from symcalc.numeric.budget import Budget, Exhausted, Undecided
from symcalc.numeric.functions import spelled_out
from symcalc.numeric.ranges import ALLOWED_SIGNS, span
from symcalc.numeric.spans import REALS, Span
from symcalc.numeric.values import decimals, enclose, sign

__all__ = [
    "ALLOWED_SIGNS",
    "REALS",
    "Budget",
    "Exhausted",
    "Span",
    "Undecided",
    "decimals",
    "enclose",
    "sign",
    "span",
    "spelled_out",
]
