"""Read the formulas in a declaration as the kind of thing that each must be."""

from __future__ import annotations

from itertools import combinations
from typing import Any

from sympy import Expr, Matrix, S, eye

from symcalc import terms as tm
from symcalc.latex.reader import vocabulary as v
from symcalc.latex.reader.claims import real_valued
from symcalc.latex.reader.cursor import listed, split, texts
from symcalc.latex.reader.declarations.phrases import Phrase
from symcalc.latex.reader.formulas import expectations, fields, lookup, processes
from symcalc.latex.reader.formulas.parser import Parser


class Arguments(Parser):
    """A parser that takes phrases."""

    def value(self, phrase: Phrase) -> Expr:
        with self.setting(now=None):
            value = self.expression(phrase.tokens(), phrase.token)
        if tm.contains(value, tm.Differential):
            raise phrase.fault("a differential cannot stand here")
        return real_valued(value, phrase.token)

    def process(self, phrase: Phrase) -> tm.Process:
        tokens = phrase.tokens()
        return real_valued(processes.process(self, tokens, phrase.token), phrase.token)

    def field(self, phrase: Phrase) -> tm.Field:
        return fields.field(self, phrase.tokens(), phrase.token)

    def filtration(self, phrase: Phrase | None) -> tm.Filtration:
        return tm.F if phrase is None else fields.filtration(self, phrase.tokens(), phrase.token)

    def measure(self, phrase: Phrase | None) -> tm.Measure:
        return tm.P if phrase is None else expectations.measure(self, phrase.tokens(), phrase.token)

    def name(self, phrase: Phrase, kind: type, words: str) -> Any:
        meaning = lookup.whole(self, phrase.tokens())
        if not isinstance(meaning, kind):
            raise phrase.fault(f"'{phrase.text}' is not declared as {words}")
        return meaning

    def correlations(self, phrase: Phrase | None, size: int) -> Any:
        """One value for all pairs, or a matrix."""
        if phrase is None:
            return S.Zero
        tokens, owner = phrase.tokens(), phrase.token
        if size < 2:
            raise phrase.fault("a correlation needs two Brownian motions")
        while texts(tokens) in (["()"], ["[]"]) and texts(tokens[0].parts[0]) == ["matrix"]:
            tokens = tokens[0].parts[0]
        with self.setting(now=None):
            if texts(tokens) == ["matrix"]:
                rows = [split(row, "&")[0] for row in split(tokens[0].parts[0], [v.ROW])[0] if row]
                if {len(rows), *map(len, rows)} != {size}:
                    raise phrase.fault(f"the matrix must have {size} rows and columns")
                return Matrix([[self.expression(entry, owner) for entry in row] for row in rows])
            values = [self.expression(item, owner) for item in listed(tokens)]
        pairs = list(combinations(range(size), 2))
        if len(values) not in (1, len(pairs)):
            raise phrase.fault(f"give one correlation, or {len(pairs)}: one for each pair")
        if len(values) == 1:
            return values[0]
        matrix = eye(size)
        for (i, j), value in zip(pairs, values, strict=True):
            matrix[i, j] = matrix[j, i] = value
        return matrix
