"""A derivation whose facts can be used in other models."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import cached_property
from typing import Any

from sympy import Symbol

from symcalc import terms as tm
from symcalc.errors import SymcalcError
from symcalc.kernel import infer
from symcalc.kernel.fact import Fact
from symcalc.kernel.instances import Proposal
from symcalc.model.model import Model
from theorems.quantity import Quantity

SOLE_PART = "result"
_NAMED = (Symbol, tm.Named, tm.Variable, tm.RandomTime, tm.Function, tm.Measure, tm.LevyMeasure)

Parts = dict[str, Fact | Quantity]


class Lemma:
    """`proof` fills a fresh model and returns a Fact, a Quantity, or a dict of them by name."""

    def __init__(self, proof: Callable[[Model], Any], id: str, trivial_start: bool = True) -> None:
        self.proof = proof
        self.id = id
        self.trivial_start = trivial_start

    @cached_property
    def proved(self) -> tuple[Model, Parts]:
        """The model and the parts, each fact under the label `id:part`. The proof runs once."""
        model = Model(trivial_start=self.trivial_start)
        returned = self.proof(model)
        parts = returned if isinstance(returned, Mapping) else {SOLE_PART: returned}
        if not parts or not all(isinstance(part, Fact | Quantity) for part in parts.values()):
            raise SymcalcError(
                f"{self.id} must return a Fact, a Quantity or a dict of them, not {returned!r}"
            )
        return model, {str(name): self._published(str(name), x) for name, x in parts.items()}

    def _published(self, name: str, part: Any) -> Any:
        if isinstance(part, Quantity):
            return replace(part, fact=self._published(name, part.fact))
        if part.label is not None and part.label.partition(":")[0] == self.id:
            return part
        return infer.publish(part, self.id if name == SOLE_PART else f"{self.id}:{name}")

    def fact(self, part: str | None = None) -> Fact:
        """One of the facts, by default the first."""
        parts = self.proved[1]
        if part is not None and part not in parts:
            raise SymcalcError(f"{self.id} has no part '{part}', only {', '.join(parts)}")
        found = parts[part or next(iter(parts))]
        return found.fact if isinstance(found, Quantity) else found

    def restate(self, model: Model) -> dict[str, Fact]:
        """Turn a fresh model into that of this lemma, and return the facts by part."""
        own, parts = self.proved
        vars(model).update(vars(own.assuming()))
        return {name: self.fact(name) for name in parts}

    def proposal(self, part: str | None = None, /, **images: Any) -> Proposal:
        """A fact, with what its names are to stand for. A name left out stands for itself."""
        fact = self.fact(part)
        nodes = {
            x for whole in (fact.statement, *fact.scope) for x in tm.subterms(tm.unfold(whole))
        }
        mapping = {}
        for name, image in images.items():
            is_filtration = isinstance(image, tm.Filtration)
            fitting = [
                x
                for x in (*nodes, tm.P)
                if (type(x) is tm.Filtration if is_filtration else isinstance(x, _NAMED))
                and x.name == name
            ]
            if not fitting:
                raise SymcalcError(f"{fact.label} has nothing called {name}")
            mapping[fitting[0]] = image
        return fact, mapping

    def at(self, model: Model, part: str | None = None, /, *reasons: Any, **images: Any) -> Fact:
        """The instance in `model`: `key_lemma.at(m, "survival", Y=payoff, s=T)`.

        The rules and facts in `reasons` help to check its hypotheses.
        """
        return infer.instantiate(model, *self.proposal(part, **images), *reasons)


def lemma(id: str) -> Callable[[Callable[[Model], Any]], Lemma]:
    """Mark a proof that holds with any filtration in the place of F."""
    return lambda proof: Lemma(proof, id, trivial_start=False)
