import re
from html.parser import HTMLParser

from derivations.checking.outcome import CheckedTarget, Outcome
from derivations.mathml import mathml
from derivations.report import html_report
from symcalc import terms as tm
from symcalc.latex.printer import to_latex
from tests.writers.market import F, G, K, r, random_terms
from tests.writers.samples import cancelled, survival
from theorems.verdict import Status, Witness

MARKUP = '<script src="x"></script><img src=x>&amp;'


class Page(HTMLParser):
    def __init__(self, source):
        super().__init__()
        self.tags, self.attributes, self.text = set(), [], ""
        self.feed(source)

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.attributes += attributes

    def handle_data(self, data):
        self.text += data


def report(*outcomes, target="paper.tex"):
    return Page(html_report([CheckedTarget(target, outcomes)]))


def derived(status, fact):
    return Outcome("paper.tex", 7, 1, "eq:a", "", status, fact.statement, fact)


def test_a_proved_step_is_typeset_with_its_proof():
    page = report(derived(Status.PROVED, survival().facts["price"]))
    assert {"math", "mfrac", "details"} <= page.tags
    assert ("class", "step proved") in page.attributes
    assert "hazard.key_lemma" in page.text
    assert "tower property" in page.text


def test_a_conditional_step_lists_its_obligations():
    page = report(derived(Status.CONDITIONAL, cancelled().facts["result"]))
    assert re.search(r"Open obligations\s.*≠.*\(nonzero\)", page.text)


def test_a_refuted_step_shows_the_witness_and_the_help():
    witness = Witness(
        "points", "two outcomes", (("r", "1/2"),), "3", "4", (("w", "p"), ("1", "1/3"))
    )
    help = {"correction": 2 * K, "difference": r - K, "needs": (tm.Immersed(F, G, tm.P),)}
    claim = tm.equal(r, K)
    page = report(
        Outcome("p.tex", 1, 1, None, "r = K", Status.REFUTED, claim, None, witness, **help)
    )
    for words in "two outcomes", "r = 1/2", "1/3", "should be\n2K", "r−K", "is immersed in":
        assert words in page.text


def test_the_text_of_a_paper_stays_text():
    witness = Witness(MARKUP, MARKUP, ((MARKUP, MARKUP),), MARKUP, MARKUP, ((MARKUP,), (MARKUP,)))
    name = tm.real(r"\text{<img src=x>}\href{x}{y}")
    refuted = Outcome(
        MARKUP, 1, 1, MARKUP, MARKUP, Status.REFUTED, tm.equal(name, 0), None, witness
    )
    unread = Outcome(MARKUP, 1, 1, None, MARKUP, Status.UNREAD, note=MARKUP)
    page = report(refuted, unread, target=MARKUP)
    assert MARKUP in page.text
    assert page.tags.isdisjoint({"script", "img", "link"})
    assert all(value.startswith("#") for name, value in page.attributes if name in ("src", "href"))


def test_no_command_is_left_in_a_typeset_term():
    for term in random_terms(5, 80):
        assert "\\" not in mathml(to_latex(term)), to_latex(term)


def test_a_paper_with_no_step_says_so():
    assert "Nothing found to check" in report().text
