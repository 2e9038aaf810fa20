import re
from dataclasses import replace

import pytest
from click.testing import CliRunner
from sympy import exp

from derivations.appendix import appendix, wrapped
from derivations.appendix.folding import Folder
from derivations.appendix.pdf import compile_pdf
from derivations.appendix.rules import typeset
from derivations.appendix.sources import Sources
from derivations.cli import main
from derivations.index import catalogue
from derivations.targets import resolve
from symcalc import terms as tm
from symcalc.errors import SymcalcError
from symcalc.kernel.infer import establish
from symcalc.kernel.rules import registry
from symcalc.latex.printer import to_latex
from symcalc.latex.printer.spelling import Letters
from symcalc.latex.reader import read_text
from symcalc.model.model import Model
from symcalc.terms import integral
from tests.writers.market import T, gamma, tau
from tests.writers.samples import cancelled, flaws, long, needs_tex, survival
from theorems import Status, check

PAPER = r"""% symcalc: constant \hat{\alpha}
% symcalc: brownian B
\begin{equation}\label{eq:mean} \mathbb{E}[\hat{\alpha} B_t^2] = \hat{\alpha} t \end{equation}
"""


def test_a_lemma_is_stated_once_and_before_its_use():
    text = appendix([survival(), replace(survival(), id="sample.again")])
    (lemma,) = re.findall(r"\\label\{(appendix:hazard\.key-lemma:on-survival)\}", text)
    assert text.index(rf"\label{{{lemma}}}") < text.index(rf"Lemma~\ref{{{lemma}}}")
    assert text.count(r"\begin{symcalcproposition}") == 2


def test_assumptions_reasons_rules_and_sources_are_there():
    text = appendix([survival()])
    assert "$X$ is bounded and $\\mathcal{F}_T$-measurable." in text
    assert re.search(r"\\tag\*\{.*tower property", text)
    assert r"\textbf{Tower property.}" in text
    assert r"\cite[Prop.~3.5]" in text
    assert text.count(r"A. Author, \emph{A Book}.") == 1


def test_obligations_and_what_is_not_derived_are_stated():
    text = appendix([cancelled()])
    assert re.search(r"not proved here: \$[ab] - [ab] \\ne 0\$", text)
    assert "the case a = b" in text


def test_a_long_argument_of_phi_is_named():
    text = appendix([long()])
    assert r"d_1 := \frac{\ln(x/K)" in text
    assert r"\Phi(d_1)" in text
    assert r"\Phi\bigg" not in text


def test_a_long_limit_of_an_integral_is_named():
    m = Model()
    end = sum(exp(x) for x in m.constants(" ".join(f"r{k}" for k in range(14))))
    fact = establish(m, tm.equal(integral(lambda u: 1, 0, end), end))
    text = appendix([replace(long(), model=m, facts={"result": fact})], fragment=True)
    assert "b_1 :=" in text
    assert r"\int_0^{b_1}" in text


def test_a_brief_appendix_has_no_auxiliary_steps():
    assert "Step 1." in appendix([survival()])
    assert "Step 1." not in appendix([survival()], detail="brief")


def test_parts_from_different_models_keep_their_own_symbols():
    m = Model()
    a = m.process("a")
    facts = {"one": cancelled().facts["result"], "two": establish(m, tm.Has(a, "adapted"))}
    text = appendix([replace(cancelled(), facts=facts)])
    assert "$a$ and $b$ are real constants" in text
    assert "$a$ is a process" in text


def test_written_out_processes_get_their_names_back():
    B = tm.Defined("B", tm.path(lambda u: exp(integral(gamma, 0, u))))
    H = tm.path(lambda u: tm.indicator(tau <= u))
    compensator = tm.DualProjection(H, "predictable", tm.F, tm.P)
    term = exp(-integral(gamma, 0, T)) * compensator(T)
    folded = Folder([B], Letters([B, term]))(term)
    assert to_latex(folded) == r"\frac{A_T}{B_T}"
    assert tm.unfold(folded) == term


def test_the_formulas_in_a_rule_are_set_as_mathematics():
    assert typeset("A bound on X_t holds if A is a G_t-measurable sum, for t <= tau.") == (
        r"A bound on $X _{t}$ holds if $A$ is a $G _{t}$-measurable sum, for $t \le \tau$."
    )


@needs_tex
def test_every_cited_rule_compiles():
    sources = Sources("all", fragment=False)
    lines = [*sources.rules(registry().values()), *sources.bibliography()]
    assert flaws(wrapped(r"\emergencystretch6em" + "\n".join(lines), "Rules")) == []


def test_bad_arguments_are_refused():
    with pytest.raises(SymcalcError, match="'brief' or 'full'"):
        appendix([cancelled()], detail="all")
    with pytest.raises(SymcalcError, match="at least one result"):
        appendix([])


def test_all_is_read_again_and_the_statements_are_derived_again():
    steps = read_text(appendix([survival(), cancelled(), long()])).steps
    assert [step.unread for step in steps if step.unread] == []
    stated = [step for step in steps if (step.label or "").startswith("appendix:sample")]
    verdicts = [check(x.model, x.claim, nonzero=x.nonzero).status for x in stated]
    assert verdicts == [Status.PROVED, Status.PROVED, Status.CONDITIONAL, Status.PROVED]


def test_only_definitions_are_skipped():
    skipped = re.findall(r"skip\n\\begin\{gather\*\}\n(.*)", appendix([survival(), long()]))
    assert len(skipped) == 3
    assert all(" := " in row for row in skipped)


@needs_tex
def test_a_document_compiles_whatever_its_titles_hold():
    title = "50% of $x_1 & {a} \\input{secret} ^~# <é> λ 日本\n% symcalc: claim 1 = 2"
    text = appendix([replace(survival(), title=title, source=title), long()], title=title)
    assert text.isascii()
    assert r"\input{" not in text
    assert not any("1 = 2" in step.source_text for step in read_text(text).steps)
    assert flaws(text) == []


@needs_tex
def test_two_fragments_fit_into_one_narrow_paper():
    fragments = [appendix([survival(), long()], fragment=True, prefix=x) for x in ("one", "two")]
    assert all(label.startswith("one:") for label in re.findall(r"\\label\{(.*?)\}", fragments[0]))
    head = r"\documentclass[12pt]{article}\usepackage{amsmath,amssymb,amsthm}\begin{document}"
    assert (
        flaws("\n".join([head, r"\appendix\section{Proofs}", *fragments, r"\end{document}"])) == []
    )


@needs_tex
def test_a_fault_in_tex_is_named_and_the_shell_is_off(tmp_path):
    mark = tmp_path / "mark"
    document = (
        rf"\documentclass{{article}}\begin{{document}}\immediate\write18{{touch {mark}}}\oops"
    )
    with pytest.raises(SymcalcError, match=r"Undefined control sequence.*oops"):
        compile_pdf(document)
    assert not mark.exists()


@needs_tex
def test_the_command_writes_a_paper_in_its_own_symbols(tmp_path):
    (paper := tmp_path / "paper.tex").write_text(PAPER)
    output = tmp_path / "proofs.tex"
    run = CliRunner().invoke(main, ["latex", f"{paper}:eq:mean", "-o", str(output), "--pdf"])
    assert run.exit_code == 0, run.output
    assert r"\hat{\alpha} B_t^2" in output.read_text()
    assert (tmp_path / "proofs.pdf").read_bytes().startswith(b"%PDF")


def test_the_command_does_not_overwrite_its_input(tmp_path):
    (paper := tmp_path / "paper.tex").write_text(PAPER)
    run = CliRunner().invoke(main, ["latex", str(paper), "-o", str(paper)])
    assert (run.exit_code, paper.read_text()) == (2, PAPER)
    assert "it is an input" in run.output


def test_the_command_says_what_to_install(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))
    run = CliRunner().invoke(main, ["latex", "recovery", "-o", str(tmp_path / "a.tex"), "--pdf"])
    assert run.exit_code == 2
    assert "texlive-latex-base" in run.output


@pytest.fixture(scope="module")
def whole_catalogue():
    return [result for id in catalogue() for result in resolve(id)]


@needs_tex
@pytest.mark.slow
@pytest.mark.parametrize("detail", ["full", "brief"])
@pytest.mark.parametrize("fragment", [False, True])
def test_the_whole_catalogue_compiles_and_fits(whole_catalogue, detail, fragment):
    assert flaws(appendix(whole_catalogue, detail=detail, fragment=fragment)) == []


@pytest.mark.slow
def test_the_whole_catalogue_is_read_again(whole_catalogue):
    steps = read_text(appendix(whole_catalogue)).steps
    assert [step.unread for step in steps if step.unread] == []
