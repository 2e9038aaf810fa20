"""The frame of an appendix: preamble, conventions, sections, rules and sources."""

from __future__ import annotations

from collections.abc import Sequence

from derivations.appendix.hints import Checked
from derivations.appendix.plan import Plan, Topic
from derivations.appendix.rules import typeset
from derivations.appendix.section import Section, Style
from derivations.appendix.sources import Sources
from derivations.appendix.text import escaped, key, prose
from derivations.index import catalogue
from derivations.result import SOLE_PART, Result
from symcalc.errors import SymcalcError
from symcalc.kernel.fact import Fact

# Text widths in points at 10pt: that of the preamble below, and the narrowest standard class's.
_OWN_WIDTH, _ARTICLE_WIDTH = 450.0, 325.0
_LONGEST_WITHOUT_CONTENTS = 8

_PREAMBLE = r"""\documentclass[a4paper]{article}
\usepackage[margin=2.5cm]{geometry}
\usepackage{amsmath,amssymb,amsthm}
\usepackage[hidelinks,bookmarks=false]{hyperref}
\title{%s}
\author{}
\date{}
\begin{document}
\maketitle
"""
_FRAGMENT_NOTE = r"% To \input in a paper that loads amsmath, amssymb and amsthm."
_ENVIRONMENTS = r"""\ifcsname symcalcproposition\endcsname\else
\theoremstyle{plain}
\newtheorem{symcalcproposition}{Proposition}
\newtheorem{symcalclemma}[symcalcproposition]{Lemma}
\newcounter{symcalcassumption}
\renewcommand{\thesymcalcassumption}{A\arabic{symcalcassumption}}
\newcommand{\assumptionitem}{\refstepcounter{symcalcassumption}\item[(\thesymcalcassumption)]}
\fi
\begingroup
\allowdisplaybreaks
\setlength{\leftmargini}{4em}
\setlength{\emergencystretch}{6em}
\tolerance=9999
\csname @beginparpenalty\endcsname=10000"""
_CONTENTS = r"""\makeatletter
\renewcommand{\l@section}{\@dottedtocline{1}{0em}{2.5em}}
\renewcommand{\@pnumwidth}{2em}
\renewcommand{\@tocrmarg}{3em plus 1fil}
\@addtoreset{symcalcassumption}{section}
\makeatother
\tableofcontents
\bigskip\noindent
Assumptions are numbered anew in each section."""
_CONVENTIONS = r"""
Throughout, $\mathbb{P}$ is a probability and $\mathcal{F}$ a filtration with the usual conditions,
and $t \ge 0$. Relations between random variables hold almost surely, $\int_a^b$ runs over $(a, b]$,
and an equation between differentials means that their integrals agree.
Each paragraph of notation holds until the next.
"""


def appendix(
    results: Sequence[Result],
    *,
    detail: str = "full",
    fragment: bool = False,
    prefix: str = "appendix",
    title: str = "Appendix",
) -> str:
    r"""The results with their proofs and lemmas, as a document or as a `fragment` to `\input`.

    `detail` is "brief" or "full". Every label starts with `prefix`.
    """
    if detail not in ("brief", "full"):
        raise SymcalcError(f"the detail must be 'brief' or 'full', not {detail!r}")
    if not results:
        raise SymcalcError("an appendix needs at least one result")
    plan, prefix = Plan(results), key(prefix)
    topics, heading = plan.topics, r"\subsection" if fragment else r"\section"
    labels = _labels(topics, prefix)
    kinds = {fact: x.kind(fact) for x in topics for fact in x.parts}
    style = Style(
        room=_ARTICLE_WIDTH if fragment else _OWN_WIDTH,
        brief=detail == "brief",
        labels=labels,
        references={x: rf"{kinds[y]}~\ref{{{labels[y]}}}" for x, y in plan.stated.items()},
        sources=Sources(prefix, fragment),
        checked=Checked({x: labels[y] for x, y in plan.stated.items()}),
    )
    lines = [_FRAGMENT_NOTE] * fragment + [_ENVIRONMENTS]
    if not fragment and len(topics) > _LONGEST_WITHOUT_CONTENTS:
        lines.append(_CONTENTS + _CONVENTIONS)
    else:
        lines.append("\n\\noindent" + _CONVENTIONS)
    for topic in topics:
        words = typeset if topic.id in catalogue() else prose
        lines.append(f"{heading}{{{words(topic.title)}}}")
        for setting in topic.settings():
            lines += [*Section(setting, style).lines(), ""]
        if topic.partial:
            left_out = words(topic.partial).rstrip(".")
            lines += [rf"\noindent\emph{{Not derived here:}} {left_out}.", ""]
    if rules := {rule for fact in style.labels for rule in fact.citations}:
        lines += [f"{heading}*{{Rules used}}", *style.sources.rules(rules), ""]
    if style.sources.works:
        lines += style.sources.bibliography()
    body = "\n".join([*lines, "% symcalc: reset", r"\endgroup", ""])
    return body if fragment else wrapped(body, title)


def wrapped(body: str, title: str) -> str:
    """A fragment as a whole document."""
    return _PREAMBLE % escaped(title) + body + "\\end{document}\n"


def _labels(topics: Sequence[Topic], prefix: str) -> dict[Fact, str]:
    labels: dict[Fact, str] = {}
    for topic in topics:
        for fact, part in topic.parts.items():
            label = f"{prefix}:{key(topic.id)}" + ("" if part == SOLE_PART else f":{key(part)}")
            while label in labels.values():
                label += "+"
            labels[fact] = label
    return labels
