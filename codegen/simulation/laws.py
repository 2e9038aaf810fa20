"""How each process and random time of a model is generated, with all inputs put in.

A law's expressions read other processes and times, and hold two symbols for the running time.
Over a cell of the grid `NODE` is one of its ends, where paths are read, and `NOW` is its middle,
where functions of time are taken.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

from sympy import Expr, S, Symbol

from symcalc import terms as tm
from symcalc.errors import SymcalcError

NOW = tm.real("#now")
NODE = tm.real("#node")
END = tm.real("#end")

Source = tm.Named | tm.RandomTime


class NotSimulable(SymcalcError):
    """The declarations do not determine paths, or the definition cannot be read off them."""

    def __str__(self) -> str:
        return f"cannot simulate: {self.args[0]}"


@dataclass(frozen=True)
class Motion:
    """A Brownian motion: the `loadings` on the independent factors of its family."""

    family: tuple[tm.Named, ...]
    loadings: tuple[float, ...]


@dataclass(frozen=True)
class Counter:
    """A Poisson process."""

    intensity: Expr


@dataclass(frozen=True)
class Compound:
    """A compound Poisson process. Its Levy measure has a `density` in `NODE` between two sizes."""

    density: Expr
    lower: float
    upper: float


@dataclass(frozen=True)
class Equation:
    """A sum of integrals from time 0, whose integrands may read the process itself.

    `noises` pairs a continuous integrator with its integrand, `jumps` a process of jumps or a
    random time. With a `variance` all integrands are relative to the process, and its logarithm
    is stepped. A `truncated` process is read as its positive part.
    """

    start: Expr
    drift: Expr
    noises: tuple[tuple[Expr, Expr], ...]
    jumps: tuple[tuple[Source, Expr], ...]
    variance: Expr | None = None
    truncated: bool = False


@dataclass(frozen=True)
class CoxTime:
    """The time at which `hazard` passes a unit exponential."""

    hazard: Expr


@dataclass(frozen=True)
class Passage:
    """The first time at which `distance`, a diffusion of that `variance` rate, is not positive.

    `exposures` says how far each process moves with a unit of distance, and if in logarithms.
    A `strict` passage waits until the distance is negative.
    """

    distance: Expr
    variance: Expr = S.Zero
    exposures: Mapping[tm.Named, tuple[Expr, bool]] = field(default_factory=dict)
    strict: bool = False


@dataclass(frozen=True)
class LastVisit:
    """The last time up to `horizon` at which the diffusion `distance` is zero, or else 0."""

    distance: Expr
    horizon: float
    variance: Expr = S.Zero


@dataclass(frozen=True)
class Drawn:
    """A time with the `survival` function of `NODE`, given the times for which symbols stand.

    With a `value` it is not drawn, but known.
    """

    survival: Expr
    given: tuple[tuple[Symbol, tm.RandomTime], ...]
    value: float | None = None


Law = Motion | Counter | Compound | Equation | CoxTime | Passage | LastVisit | Drawn


def expressions(law: Law) -> Iterator[Expr]:
    """Everything that is evaluated to follow a law."""
    for value in vars(law).values():
        if isinstance(value, Expr):
            yield value
    if isinstance(law, Drawn):
        yield from (time for _, time in law.given)
    if isinstance(law, Equation):
        for driver, integrand in (*law.noises, *law.jumps):
            yield driver(NODE) if isinstance(driver, tm.Named) else driver
            yield integrand


def has_jumps(law: Law | None) -> bool:
    return isinstance(law, Counter | Compound) or (isinstance(law, Equation) and bool(law.jumps))


def sources(expression: Expr) -> list[Source]:
    """The processes and times that an expression reads."""
    return list(dict.fromkeys(x for x in tm.subterms(expression) if isinstance(x, Source)))


def stages(laws: Mapping[Source, Law]) -> list[tuple[list[Source], bool]]:
    """Groups that can be generated one after the other, and whether each feeds back on itself."""
    import networkx

    graph = networkx.DiGraph()
    graph.add_nodes_from(laws)
    for source, law in laws.items():
        graph.add_edges_from((x, source) for part in expressions(law) for x in sources(part))
    condensed = networkx.condensation(graph)
    groups = (condensed.nodes[k]["members"] for k in networkx.topological_sort(condensed))
    return [
        ([x for x in laws if x in group], graph.subgraph(group).number_of_edges() > 0)
        for group in groups
    ]
