"""Two ratings and an absorbing default, described by the counts of their transitions."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from sympy import Expr, S

from symcalc import Has, Model, P, equal, integral
from symcalc.terms import Filtration, ForAll, Measure, Process, fresh, path

MOVES = ("12", "13", "21", "23")


@dataclass(frozen=True)
class Ratings:
    """`H["1"]` is 1 in rating 1. `H["12"]` counts the moves to 2, and `M["12"]` compensates it."""

    H: dict[str, Process]
    M: dict[str, Process]


def ratings(
    m: Model, lam: Mapping[str, Any], start: Expr, filtration: Filtration, measure: Measure = P
) -> Ratings:
    """A rating with the intensities `lam`. `start` is 1 if it starts at 1, and 0 if at 2."""
    H: dict[str, Process] = {
        x: m.process(f"H{x}", "increasing", filtration=filtration) for x in MOVES
    }
    m.assume(*(equal(count(0), 0) for count in H.values()))
    for i, j, first in ("1", "2", start), ("2", "1", 1 - start):
        H[i] = m.process(f"H{i}", "bounded", filtration=filtration)
        u = fresh()
        m.assume(
            ForAll(
                u, equal(H[i](u), first + H[j + i](u) - H[i + j](u) - H[i + "3"](u)), 0, S.Infinity
            )
        )
        m.assume(Has(H[i + "3"], "bounded"))
    M: dict[str, Process] = {
        x: m.define(
            f"M{x}", lambda u, x=x: H[x](u) - integral(lambda v: path(lam[x])(v) * H[x[0]](v), 0, u)
        )
        for x in MOVES
    }
    m.assume(*(Has(x, "martingale", filtration, measure) for x in M.values()))
    return Ratings(H, M)
