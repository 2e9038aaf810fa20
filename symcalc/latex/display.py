"""Models and facts as a notebook shows them."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import TYPE_CHECKING

from symcalc import terms as tm
from symcalc.kernel.fact import Fact
from symcalc.latex.calculation import INDENT, is_calculation, phrases, rows
from symcalc.latex.outline import Reason, outline
from symcalc.latex.printer.layout import finished, in_math_mode
from symcalc.latex.printer.sentences import Sentences
from symcalc.latex.printer.spelling import Letters, named_parts
from symcalc.latex.printer.stochastic import Formulas
from symcalc.latex.setting import assumptions, definition, is_defined

if TYPE_CHECKING:
    from symcalc.model.model import Model

_ROOM = 420.0


def model_latex(model: Model) -> str:
    """The names that no hypothesis mentions, the hypotheses and the definitions, a row each."""
    declared = [*model.names.values(), *model.filtrations.values()]
    declared = [x.abbreviation if isinstance(x, tm.Alias) else x for x in declared]
    formulas = Formulas(Letters([*model.hypotheses, *declared]))
    mentioned = named_parts(model.hypotheses)
    silent = [x for x in declared if not is_defined(x) and not isinstance(x, tm.Filtration)]
    silent = [x for x in silent if x not in mentioned or isinstance(x, tm.RandomTime)]
    kinds: dict[str, list[str]] = {}
    for node in silent:
        kinds.setdefault(_kind(node), []).append(formulas.text(node))
    lines = [in_math_mode(f"{kind}: ${', '.join(names)}$") for kind, names in kinds.items()]
    lines += [in_math_mode(x.sentence) for x in assumptions(model.hypotheses, Sentences(formulas))]
    lines += [" := ".join(definition(x, formulas)) for x in declared if is_defined(x)]
    return _aligned([f"& {line}" for line in lines])


def _kind(node: object) -> str:
    if isinstance(node, tm.RandomTime):
        return "random times"
    return "functions" if isinstance(node, tm.Function) else "constants"


def fact_latex(fact: Fact) -> str:
    """A fact's calculation with the reason beside each line, and then its open obligations."""
    return _aligned(list(_fact_rows(fact)))


def _fact_rows(fact: Fact) -> Iterator[str]:
    (step,) = outline(fact, brief=True)
    owed = [obligation.statement for obligation in fact.obligations]
    shown = [*(line.statement for line in step.lines), *owed]
    formulas = Formulas(Letters([*shown, *fact.scope]), _ROOM - INDENT)
    sentences = Sentences(formulas)
    if is_calculation(step):
        for left, right, reason in rows(step.lines, formulas, _ROOM):
            yield f"{left} &{right}{_beside(reason)}"
    else:
        yield f"& {in_math_mode(sentences.say(fact.statement))}{_beside(step.lines[0].reason)}"
    for statement in owed:
        yield "& " + in_math_mode(f"provided that {sentences.say(statement)}")


def _beside(reason: Reason | None) -> str:
    words = ", ".join(phrases(reason, ())) if reason else ""
    # MathJax and KaTeX disagree on escapes in text, so the special characters go.
    return rf" && \text{{({re.sub(r'[^A-Za-z0-9 .,:()=+/-]', _spared, words)})}}" if words else ""


def _spared(match: re.Match[str]) -> str:
    return match[0] if match[0].isalpha() or match[0] == "'" else " "


def _aligned(lines: list[str]) -> str:
    return finished("$$\\begin{aligned}\n" + " \\\\\n".join(lines) + "\n\\end{aligned}$$")
