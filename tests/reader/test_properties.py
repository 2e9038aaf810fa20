"""Seeded properties: printing and reading are inverse, and mangled input never crashes."""

import re
from pathlib import Path
from random import Random

import pytest

from symcalc.errors import SymcalcError
from symcalc.latex.printer import to_claim, to_latex
from symcalc.latex.reader import read_text
from tests.reader.papers import DECLARATIONS, declare, formula, model, steps
from tests.reader.terms import Terms
from tests.reader.test_declarations import STATED
from tests.reader.test_displays import STYLES
from tests.reader.test_documents import MACROS
from tests.reader.test_formulas import MEANINGS

CASES = sorted((Path(__file__).parents[1] / "data" / "cases").glob("*.tex"))
SNIPPETS = [
    *(rf"\[ {text} = a \]" for texts in MEANINGS.values() for text in texts.split(";;")),
    *(body for body, _ in STYLES),
    *(declare(line) for line, _ in STATED),
    *(preamble + body for preamble, body, _ in MACROS),
]
PIECE = re.compile(r"\\[A-Za-z]+|[a-z]{3,}|\\.|.", re.DOTALL)
PIECES = sorted({piece for snippet in SNIPPETS for piece in PIECE.findall(snippet)})


def runs(quick, long):
    return [range(quick), pytest.param(range(quick, long), marks=pytest.mark.slow)]


def mangled(text, random):
    pieces = PIECE.findall(text)
    for _ in range(random.randint(1, 3)):
        start = random.randrange(len(pieces) + 1)
        stretch = slice(start, start + random.choice([0, 1, 1, 2, 5]))
        other = random.choice(PIECES)
        choices = [[], [other], [other, " "], [random.choice("{}_^|,=()&")], pieces[stretch] * 2]
        pieces[stretch] = random.choice(choices)
    return "".join(pieces)


@pytest.mark.parametrize("seeds", runs(400, 6000))
def test_a_printed_term_reads_back_as_itself(seeds):
    for seed in seeds:
        terms = Terms(Random(seed))
        term = terms.term(1 + seed % 3) if seed % 5 else terms.differential_equation(1)
        text = to_latex(term, model().names)
        assert formula(text) == term, text


@pytest.mark.parametrize("seeds", runs(200, 3000))
def test_a_printed_statement_reads_back_as_itself(seeds):
    statements = [Terms(Random(seed)).statement(seed % 3) for seed in seeds]
    found = steps(declare(*(f"claim {to_claim(each, model().names)}" for each in statements)))
    for step, statement in zip(found, statements, strict=True):
        assert step.claim == statement, step.source_text


@pytest.mark.parametrize("seeds", runs(300, 10000))
def test_mangled_input_gives_steps_or_an_error_with_a_place(seeds):
    for seed in seeds:
        random = Random(seed)
        if seed % 10:
            text = DECLARATIONS + mangled(random.choice(SNIPPETS), random)
        else:
            text = mangled(random.choice(CASES).read_text(), random)
        try:
            found = read_text(text, "paper.tex").steps
        except SymcalcError as error:
            assert re.match(r"paper\.tex:\d+", str(error)), text
            continue
        for step in found:
            assert [step.claim, step.compute, step.unread].count(None) == 2, text
