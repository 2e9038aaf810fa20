"""A fact: a statement together with everything that it rests on."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from enum import StrEnum
from typing import TYPE_CHECKING, Any

from sympy import Expr

from symcalc.errors import SymcalcError
from symcalc.kernel.traversal import post_order
from symcalc.terms import Relation, Statement

if TYPE_CHECKING:
    import networkx

SEAL = object()


class Regularity(StrEnum):
    """The only kinds of condition that a derivation may leave open."""

    INTEGRABILITY = "integrability"
    SMOOTHNESS = "smoothness"
    EXISTENCE = "existence"
    NONZERO = "nonzero"


@dataclass(frozen=True)
class Obligation:
    """A regularity condition that was used and not proved."""

    kind: Regularity
    statement: Statement

    def __str__(self) -> str:
        return f"{self.kind}: {self.statement}"


@dataclass(frozen=True)
class Citation:
    """A textbook theorem that is taken on trust."""

    name: str
    title: str
    statement: str
    source: str


@dataclass(frozen=True)
class Choice:
    """A rule by name with its arguments, or a lemma with pairs of a name and its image.

    It records how an inference was asked for, so that it can be asked for again. It is no evidence.
    """

    of: str | Fact
    arguments: tuple[Any, ...] = ()


@dataclass(frozen=True, eq=False, repr=False)
class Fact:
    """A statement that the kernel derived.

    `rule` names the last inference and `cites` the theorems that this inference used. `scope` is
    every hypothesis of the model it was derived in; `hypotheses`, `obligations` and `citations`
    are those it used, through its premises too. Four values of `rule` are structural:

    - "chain": the premises are the successive lines of a calculation;
    - "result": the one premise, published under `label`;
    - "instance": the first premise, carried to another model;
    - "hypothesis": read off the model.
    """

    statement: Statement
    rule: str
    cites: tuple[Citation, ...]
    premises: tuple[Fact, ...]
    scope: tuple[Statement, ...]
    hypotheses: tuple[Statement, ...]
    obligations: tuple[Obligation, ...]
    citations: tuple[Citation, ...]
    label: str | None = None
    choices: tuple[Choice, ...] = field(default=(), kw_only=True)
    seal: object = field(default=None, kw_only=True)

    def __post_init__(self) -> None:
        if self.seal is not SEAL:
            raise SymcalcError("only the kernel makes facts")
        object.__setattr__(self, "seal", None)

    @property
    def left(self) -> Expr:
        return self._relation().left

    @property
    def right(self) -> Expr:
        return self._relation().right

    def ancestry(self) -> Iterator[Fact]:
        """Every fact that this one rests on, each once and after its own premises; itself last."""
        return post_order([self], lambda fact: fact.premises)

    def graph(self) -> networkx.DiGraph:
        """The facts that this one rests on, with an edge from each premise to its conclusion."""
        import networkx

        graph = networkx.DiGraph()
        for fact in self.ancestry():
            graph.add_node(fact)
            graph.add_edges_from((premise, fact) for premise in fact.premises)
        return graph

    def _relation(self) -> Any:
        if not isinstance(self.statement, Relation):
            raise SymcalcError(f"'{self.statement}' has no sides")
        return self.statement

    def __repr__(self) -> str:
        return f"|- {self.statement}"

    def _repr_latex_(self) -> str:
        from symcalc.latex.display import fact_latex

        return fact_latex(self)
