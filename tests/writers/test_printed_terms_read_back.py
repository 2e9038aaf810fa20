import pytest
from sympy import S as Numbers
from sympy import exp

from derivations.appendix.declarations import Declarations
from symcalc import terms as tm
from symcalc.latex.printer import to_claim, to_latex
from symcalc.latex.printer.breaking import broken
from symcalc.latex.printer.spelling import Letters
from symcalc.latex.printer.stochastic import Formulas
from symcalc.latex.printer.width import width
from symcalc.latex.reader import read_text
from symcalc.terms import E, F, d, integral
from tests.writers import market
from tests.writers.market import A, G, K, N, Q, S, T, W, X, Z, f, lam, model, mu, r, t, tau

EVERYTHING = [*model.hypotheses, *model.names.values(), G]
HEAD = "\n".join(
    Declarations(Formulas(Letters(EVERYTHING), inline=True)).enter(model.hypotheses, EVERYTHING)
)


def python_names(term, read):
    """A term that was read, with the names that the Python model gives to the same things."""
    ours = [*model.names.values(), *model.filtrations.values(), *model.measures.values()]
    theirs = [*read.names.values(), *read.filtrations.values(), *read.measures.values()]
    by_spelling = {to_latex(x): x for x in ours}
    return tm.substitute(term, {x: by_spelling[to_latex(x)] for x in theirs})


def read_back(lines):
    steps = read_text("\n".join([HEAD, *lines])).steps
    assert len(steps) == len(lines)
    return [step.unread or python_names(step.claim, step.model) for step in steps]


def test_the_declarations_give_the_same_hypotheses():
    read = read_text(HEAD).model
    assert {python_names(x, read) for x in read.hypotheses} == set(model.hypotheses)


@pytest.mark.parametrize(
    "seed", [0, *(pytest.param(k, marks=pytest.mark.slow) for k in range(1, 9))]
)
def test_a_printed_term_is_read_as_the_same_term(seed):
    terms = market.random_terms(seed, 120)
    lines = [rf"\[ {to_latex(term, model.names)} = 0 \]" for term in terms]
    for term, line, claim in zip(terms, lines, read_back(lines), strict=True):
        assert claim == tm.equal(term, 0), line


def test_a_term_broken_into_narrow_lines_is_read_as_the_same_term():
    terms = market.random_terms(99, 100, depth=4)
    formulas = Formulas(Letters(EVERYTHING), room=110)
    pages = [broken(formulas.text(term), 170, 170) for term in terms]
    assert sum(len(page) > 1 for page in pages) > 10
    assert sum(width(line) > 170 for page in pages for line in page) <= 3
    lines = [r"\begin{align*} 0 &= " + r" \\ &\quad ".join(x) + r"\end{align*}" for x in pages]
    for term, line, claim in zip(terms, lines, read_back(lines), strict=True):
        assert claim == tm.equal(0, term), line


STATEMENTS = [
    *model.hypotheses,
    tm.Has(lambda u: N(u) - lam * u, "martingale", G, Q, T),
    tm.Has(lambda u: Z(u) * S(u), "local martingale"),
    tm.Has(lambda u: W(u) + integral(f, 0, u), "brownian", F, Q),
    tm.Has(lambda u: E(X, F(u)) * exp(-r * (u - t)), "positive"),
    tm.always(lambda u: Z(u) <= 1),
    tm.always(lambda u: A(u) <= A(t) + K, T),
    tm.equal(Z(t), 1 - A(t)),
    tm.Independent(W(T) - W(t), F(t), Q),
    tm.Measurable(Z(t), G(Numbers.Infinity)),
    tm.Bounded(Z(T)),
    tm.Integrable(X * Z(t), Q),
    tm.Integer(K),
    tm.FunctionSign(f, "positive"),
    tm.Contains(G, F),
    tm.Immersed(F, G, Q),
    tm.ContinuousMartingales(F),
    tm.Avoids(tau, F),
    tm.StoppingTime(tau, G),
    tm.equal(d(Z(t) * S(t)), (mu + Z(t)) * d(t) + d(W) * d(N)),
]


@pytest.mark.parametrize("statement", STATEMENTS, ids=str)
def test_a_printed_claim_is_read_as_the_same_statement(statement):
    assert read_back([f"% symcalc: claim {to_claim(statement, model.names)}"]) == [statement]
