import re
from dataclasses import replace

import pytest
from sympy import Abs, Dummy, exp, oo, sqrt

from derivations.appendix import appendix
from derivations.appendix.conditions import _by_cases, _dominates, conditions, stated_conditions
from derivations.appendix.sources import Sources
from derivations.appendix.text import in_the_plural
from derivations.appendix.typesetting import Typesetter
from derivations.result import Result
from symcalc import terms as tm
from symcalc.kernel.infer import establish, instantiate
from symcalc.latex.polish import polished, stated
from symcalc.latex.printer import to_latex
from symcalc.latex.printer.breaking import broken
from symcalc.latex.printer.layout import finished
from symcalc.latex.printer.sentences import Sentences
from symcalc.latex.printer.spelling import Letters
from symcalc.latex.printer.stochastic import Formulas
from symcalc.latex.reader import read_text
from symcalc.latex.setting import assumptions, definition
from symcalc.model.model import Model
from symcalc.terms import E, P, equal, indicator, integral
from tests.writers.market import T, Z, lam, r, t, tau
from tests.writers.samples import flaws, needs_tex, survival


def written(m, fact, **options):
    return appendix([Result("own.result", "A result", "", "", m, {"result": fact})], **options)


def said(m):
    sentences = Sentences(Formulas(Letters(m.hypotheses)))
    return [finished(x.sentence) for x in assumptions(m.hypotheses, sentences)]


@pytest.mark.parametrize(
    ("term", "shown"),
    [
        (exp(r * T - r * t + lam * T - lam * t), r"e^{(r + \lambda) (T - t)}"),
        (exp(lam * (t - T)), r"e^{-\lambda (T - t)}"),
        (exp(-integral(r, t, T)), "e^{-r (T - t)}"),
        (Z(t) * (1 - indicator(tau > t)), r"\mathbf{1}_{\{\tau \le t\}} Z_t"),
        (indicator(tm.Relation(1, "<=", r - 1)), r"\mathbf{1}_{\{r \ge 2\}}"),
    ],
)
def test_terms_are_polished(term, shown):
    assert to_latex(polished(term)) == shown


def test_a_statement_is_not_polished_away():
    claim = equal(integral(r, 0, T), r * T)
    assert stated(claim) == claim


def test_assumptions_are_joined_and_none_is_said_twice():
    m = Model()
    a, b = m.constants("a b", positive=True)
    q = m.constant("q", positive=True)
    m.assume(q < 1, a >= 0)
    m.process("X", "continuous"), m.process("Y", "continuous")
    W = m.brownian("W")
    S = m.sde("S", lambda S: b * S(m.t) * tm.d(W))
    m.assume(S(0) > 0)
    text = " ".join(said(m))
    assert "$a, b > 0$; $0 < q < 1$" in text
    assert r"a \ge 0" not in text
    assert r"$X$ and $Y$ are continuous and $\mathcal{F}$-adapted" in text
    assert "dW_t$ with $S_0 > 0$" in text


def test_bounds_that_imply_each_other_are_not_both_dropped():
    m = Model()
    a, b = m.constants("a b", nonnegative=True)
    m.assume(a <= b, b <= a)
    assert re.search(r"0 \\le [ab]|[ab] \\ge 0", " ".join(said(m)))


def test_an_integrability_condition_goes_only_if_another_implies_it():
    def owed(f):
        return tm.Integrable(integral(f, 0, T), P)

    early, late = indicator(tau > t), indicator(tau <= T)
    one, both = tm.Integrable(early * Z(T), P), tm.Integrable(early * late * Z(T), P)
    assert _dominates(one, both)
    assert not _dominates(both, one)
    assert _dominates(owed(lambda u: Abs(Z(u))), owed(lambda u: Abs(Z(u)) * indicator(tau > u)))
    assert not _dominates(owed(Z), owed(lambda u: Z(u) * indicator(tau > u)))


def test_a_denominator_goes_only_if_each_of_its_cases_is_covered():
    flag, plain = indicator(tau > t), tm.Relation(Z(t), "!=", 0)
    mixed = tm.Relation(1 - flag + flag * Z(t), "!=", 0)
    assert _by_cases(mixed, [plain])
    assert not _by_cases(mixed, [])
    assert not _by_cases(tm.Relation(flag * Z(t), "!=", 0), [plain])


def test_conditions_that_differ_are_all_kept():
    m = Model()
    X, Y = m.process("X"), m.process("Y")
    fact = establish(m, equal(E(X(m.t) + Y(m.t)), E(X(m.t)) + E(Y(m.t))))
    assert {x.variable for x in conditions(fact, lambda x: x)} == {X(m.t), Y(m.t)}
    assert "subject to the integrability, which is not proved here, of" in written(m, fact)


def test_the_parameters_of_a_definition_stay_apart():
    first, second = Dummy("u", real=True), Dummy("u", real=True)
    name = tm.abbreviation("G", (first, second), first - 2 * second)
    shown = definition(name, Formulas(Letters([name])))
    assert tuple(map(finished, shown)) == ("G(u, v)", "u - 2 v")


def test_conditions_at_all_times_are_said_once_and_together():
    def twice(power):
        return tm.always(lambda u: tm.ForAll(s, tm.Integrable(Z(s) ** power, P), u, oo))

    s = tm.real("s")
    assert polished(twice(2)) == tm.always(lambda u: tm.Integrable(Z(u) ** 2, P))
    owed = [polished(twice(power)) for power in (1, 2, 3)]
    text = "".join(stated_conditions(owed, "", Typesetter(Letters(owed), 400)))
    assert r"for all $u \ge 0$" in text
    assert r"Z_u, \qquad Z_u^2, \qquad Z_u^3" in text


def test_references_are_put_in_the_plural():
    one, two = r"Lemma~\ref{a}", r"Lemma~\ref{b}"
    found = in_the_plural([two, f"step 2 of {one}", one, f"step 1 of {one}", "a rule"], "ab")
    assert found == [r"Lemmas~\ref{a} and \ref{b}", f"steps~1 and 2 of {one}", "a rule"]


def test_a_work_is_listed_once_with_its_initials():
    sources = Sources("x", fragment=True)
    assert sources.cite("Author, A Book") == sources.cite("A. Author, A Book")
    assert list(sources.works.values()) == ["A. Author, A Book"]


def test_a_short_bracket_is_not_broken():
    text = " + ".join(f"a_{k} (1 - x_{k} - y_{k})" for k in range(9))
    lines = broken(text, 170, 170)
    assert len(lines) > 2
    assert all(line.count("(") == line.count(")") for line in lines)


def test_a_lemma_without_a_name_stands_with_the_result_that_uses_it():
    n, m = Model(), Model()
    x, y = n.constant("x", positive=True), m.constant("y", positive=True)
    fact = instantiate(m, establish(n, equal(sqrt(x**2), x)), {x: 2 * y + 1})
    text = appendix([survival(), replace(survival(), id="own.root", facts={"result": fact})])
    last = text.split(r"\section{")[-1]
    assert re.findall(r"begin\{symcalc(\w+)", last) == ["lemma", "proposition"]


def test_a_discount_factor_that_recurs_is_named():
    m = Model()
    rate, times = m.process("r"), m.times("a <= b <= c <= s")
    factors = [exp(-integral(rate, 0, x)) for x in times]
    text = written(m, establish(m, equal(m.t * sum(factors), sum(m.t * x for x in factors))))
    assert r"D_t := e^{-\int_0^t r_u\,du}" in text
    (step,) = read_text(text).steps
    assert "D(a)" in str(step.claim)


@needs_tex
@pytest.mark.parametrize("fragment", [False, True])
def test_long_sentences_events_and_statements_fit(fragment):
    m = Model()
    rates = m.constants(" ".join(f"a{k}" for k in range(24)))
    W = m.brownian("W")
    wide = sum(x**2 * exp(x) for x in rates)
    flag = indicator(W(m.t) > wide)
    parts = {
        "process": establish(m, tm.Has(tm.path(lambda u: wide * W(u)), "continuous")),
        "event": establish(m, equal(flag * (1 + wide), flag + flag * wide)),
    }
    text = appendix([Result("own.wide", "Wide", "", "", m, parts)], fragment=fragment)
    assert flaws(text) == []
    assert [step.unread for step in read_text(text).steps] == [None, None]
