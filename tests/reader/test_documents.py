"""Macros, inputs, encodings and the limits on them."""

# Tables of LaTeX read best with each case on one line.
# ruff: noqa: E501

import codecs

import pytest

from symcalc.errors import SymcalcError
from symcalc.latex.reader import draft_declarations, read_paper, read_text
from tests.reader.papers import declare, formula, steps

MACROS = [
    (r"\newcommand\half{\frac12}\newcommand*{\sq}[1]{#1^2}", r"\[ a = \half\sq b \]", "a = b^2/2"),
    (r"\newcommand{\E}[2][P]{\mathbb E_{\mathbb #1}[#2]}", r"\[ \E{U} = \E[Q]U \]", "E[U] = E_Q[U]"),
    (r"\def\be{\begin{equation}}\def\ee{\end{equation}}", r"\be a = b \ee", "a = b"),
    (r"\def\ba#1\ea{\begin{align}#1\end{align}}", r"\ba a &= b \ea", "a = b"),
    (r"\newcommand{\eq}[2]{\begin{equation}\label{#1}#2\end{equation}}", r"\eq{e}{a = b}", "a = b"),
    (r"\newenvironment{eqn}{\begin{equation}}{\end{equation}}", r"\begin{eqn} a = b \end{eqn}", "a = b"),
    (r"\newenvironment{rows}{\align}{\endalign}", r"\begin{rows} a &= b \end{rows}", "a = b"),
    ("", r"$$ a = b \eqno(1.1) $$", "a = b"),
    (r"\DeclareMathOperator*{\V}{Var}\DeclareMathOperator{\E}{\mathbb{E}}", r"\[ \V(U) = \E[U] \]", r"\mathrm{Var}(U) = E[U]"),
    (r"\DeclarePairedDelimiter\abs{\lvert}{\rvert}", r"\[ \abs*{a} = \abs[\big]{b} \]", "|a| = |b|"),
    (r"\NewDocumentCommand{\ratio}{O{a} m}{\frac{#1}{#2}}", r"\[ \ratio{b} = \ratio[c]{x} \]", "a/b = c/x"),
    (r"\let\old\theta \renewcommand{\theta}{\old}\let\q=\mu", r"\[ \theta = \q \]", r"\theta = \mu"),
    (r"\newcommand{\y}{a}\providecommand{\y}{c}", r"{\renewcommand{\y}{b}} \[ \y = x \]", "a = x"),
    (r"\newcommand{\y}{\ifmmode a\else$a$\fi}\newcommand{\z}{\ensuremath{b}\xspace}", r"\y\ \[ \y = \z \]", "a = b"),
    (r"\newcommand{\I}{1\hspace{-2.5pt}\mathrm{l}}\def\J{1\kern-.3em{\rm I}}", r"\[ \I_{a>0} = \J_{b>0} \]", "1_{a>0} = 1_{b>0}"),
    (r"\renewcommand{\d}{\,\mathrm{d}}\def\cF{{\mathcal{F}}}", r"\[ \d X_t = E[U|\cF_t]\d t \]", "dX_t = E[U|F_t] dt"),
    (r"\newcommand{\hide}[1]{}", r"\hide{\[ a = c \]} \[ a = b \]", "a = b"),
    (r"\newif\iflong", r"\iflong \[ a = c \] \else \[ a = b \] \fi \iffalse \ifx ab \fi \[ x \le c \] \fi", "a = b"),
    (r"\makeatletter\def\loop@{\ifx\a\b\loop@\fi}\makeatother", r"\loop@ \[ a = b \]", "a = b"),
    ("", "\\begin{verbatim}\n\\[ x = c \\]\n% symcalc: oops\n\\end{verbatim} \\verb|$$| \\[ a = b \\]", "a = b"),
    ("", "5\\$, 5\\% and a\\\\[2mm] %% symcalc: oops\n\\[ a = b \\]", "a = b"),
    (r"\documentclass{article}", r"\begin{document} \[ a = b \] \end{document} \[ a = c \]", "a = b"),
]  # fmt: skip
PAPER = "% symcalc: constant \\mu\nCafé, 5 €.\n\\[ \\mu × 2 = µ + \\mu \\]\n"


@pytest.mark.parametrize(("preamble", "body", "claim"), MACROS)
def test_a_document_is_read_as_tex_reads_it(preamble, body, claim):
    assert [step.unread or step.claim for step in steps(body, preamble)] == [formula(claim)]


def test_a_declaration_in_the_preamble_may_use_a_later_macro():
    text = declare(r"constant \rate") + r"\def\rate{\bar r}\begin{document}\[ \bar{r} = 0 \]"
    assert read_text(text).steps[0].unread is None


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_encodings_and_line_ends_make_no_difference(tmp_path, encoding, ending):
    path = tmp_path / "paper.tex"
    path.write_bytes(PAPER.replace("\n", ending).encode(encoding))
    (step,) = read_paper(path).steps
    assert (step.line, step.claim) == (3, formula(r"2\mu = 2\mu"))


def test_inputs_are_followed_and_keep_their_own_places(tmp_path):
    (tmp_path / "parts").mkdir()
    (tmp_path / "mine.sty").write_text(r"\newcommand{\x}{a}\endinput \renewcommand{\x}{q}")
    (tmp_path / "model.tex").write_text(declare("constant a"))
    (tmp_path / "parts" / "one.tex").write_text("\n\n\\[ \\x = 1 \\]")
    main = tmp_path / "main.tex"
    main.write_text("\\usepackage{amsmath,mine}\\input model\n\\include{parts/one}\\[ a = 2 \\]")
    paper = read_paper(main)
    assert [(step.file, step.line, str(step.claim)) for step in paper.steps] == [
        (str(tmp_path / "parts" / "one.tex"), 3, "a = 1"),
        (str(main), 2, "a = 2"),
    ]
    assert len(paper.files) == 4


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"\\input{paper}", "cycle"),
        (b"\\input paper", "cycle"),
        (b"\n\\input{absent}", ":2: cannot find"),
        (b"\\def\\a{\\a\\a}\\a", "does not end"),
        (b"\\def\\a#1{\\a{#1#1}}\\[\\a x\\]", "does not end"),
        (b"\\[ a = b", ":1: this display is never closed"),
        (b"\\newcommand{\\a}{ \\[ a = b \\]", "not closed"),
        (b"\\iffalse \\[ a = b \\]", "not closed"),
        (b"%" * 5_000_001, "too large"),
        (b"%PDF-1.5", "PDF"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "not a text file"),
        (codecs.BOM_UTF16_LE + b"a\0b", "damaged UTF-16"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_an_unusable_file_is_refused_with_its_cause(tmp_path, content, cause):
    path = tmp_path / "paper.tex"
    path.write_bytes(content)
    with pytest.raises(SymcalcError, match=cause):
        read_paper(path)


def test_definitions_that_share_their_parts_are_not_multiplied_out():
    lines = [f"define y_{{{k + 1}}} = y_{{{k}}}(y_{{{k}}} + 1/a)" for k in range(60)]
    found = steps(declare("define y_0 = b", *lines) + r"\[ \ln y_{60} = 0, \quad a = b \]")
    assert [step.unread for step in found] == [None, None]


def test_a_display_left_open_does_not_stop_the_rest():
    first, second = steps(r"\[ a = b \begin{equation} a = c \end{equation}")
    assert "not closed" in first.unread.reason
    assert second.claim == formula("a = c")


def test_the_draft_declares_all_that_a_paper_lacks(tmp_path):
    body = declare("constant K") + (
        r"""\[ S_0 = x \] \[ dS_t = \mu S_t\,dt + \sigma_1 S_t\,dW_t + S_{t-}\,dN_t \]
        \[ v(t, S_t) = \mathbb E_{\mathbb Q}[e^{-\int_t^T r_u du}(S_T - K)^+ 1_{\tau > T} | \mathcal G_t] \]"""
    )
    path = tmp_path / "paper.tex"
    path.write_text(body)
    draft = draft_declarations(path)
    for line in "brownian W", "time T", r"random time \tau", "function v(t, x)", "process S":
        assert f"% symcalc: {line}" in draft
    assert r"\mathcal{G} = \mathcal{F} \vee \tau" in draft
    assert "K" not in draft
    assert [step.unread for step in read_text(draft + body).steps] == [None] * 3
