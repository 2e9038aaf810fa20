"""The paragraph that says what each name of a section stands for."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from typing import Any

from sympy import Symbol, besseli, gamma

from derivations.appendix.typesetting import Typesetter
from symcalc import terms as tm
from symcalc.latex.printer.sentences import Sentences, listed
from symcalc.latex.printer.spelling import is_anonymous, named_parts, split_scripts
from symcalc.latex.setting import definition, is_defined, times_in
from symcalc.terms.backward import GExpectation
from symcalc.terms.conjugates import Conjugate
from symcalc.terms.laplace import InverseLaplace
from symcalc.terms.programmes import Greatest, Multiplier
from symcalc.terms.roots import Root

_KINDS = {
    Symbol: ("a real constant", "real constants"),
    tm.Function: ("a smooth deterministic function", "smooth deterministic functions"),
    tm.Family: ("a family of processes", "families of processes"),
    tm.Named: ("a process", "processes"),
    tm.LevyMeasure: ("a measure on the sizes of jumps", "measures on the sizes of jumps"),
    tm.Variable: ("a random variable", "random variables"),
    tm.RandomTime: ("a positive random time", "positive random times"),
    tm.Filtration: ("a filtration", "filtrations"),
    tm.Measure: ("a probability", "probabilities"),
}
_TIMES = ("a deterministic time", "deterministic times")
_SIGNS = {
    tm.NormalCdf: r"$\Phi$ is the standard normal distribution function",
    tm.NormalPdf: r"$\varphi$ is the standard normal density",
    tm.BivariateNormalCdf: r"$\Phi_2(x, y; \rho)$ is the bivariate normal distribution function",
    tm.Exprel: r"$\operatorname{exprel}(x)$ is $(e^x - 1)/x$, and $1$ at $x = 0$",
    tm.Kummer: r"$\operatorname{kummer}(a, b, x)$ is Kummer's function ${}_1F_1(a; b; x)$",
    besseli: r"$\operatorname{besseli}(n, x)$ is the modified Bessel function $I_n(x)$",
    gamma: r"$\operatorname{\Gamma}$ is Euler's gamma function",
    Root: r"$\operatorname{root}(f, a, b)$ is the only zero of $f$ in $(a, b)$",
    Conjugate: r"$\operatorname{conjugate}(U, y, a)$ is the supremum of $U(x) - x y$ over $x > a$",
    Greatest: (
        r"$\operatorname{greatest}(f, s_1, s_2, \ldots)$ is the supremum of $f$ where no $s_k$ is "
        "negative"
    ),
    Multiplier: (
        r"$\operatorname{multiplier}(\,\cdot\,, k)$ is the weight of $s_k$ in a solution of the "
        "dual programme"
    ),
    InverseLaplace: (
        r"$\operatorname{inverselaplace}(f, t)$ is the value at $t$ of the right-continuous "
        "function whose Laplace transform is $f$"
    ),
    GExpectation: (
        r"$\mathcal{E}^{g, B}_{s, T}[\xi]$ is the value at $s$ of the "
        r"square-integrable solution of the backward equation with driver $g$ and noise $B$ that "
        r"ends in $\xi$ at $T$"
    ),
    tm.Exponential: r"$\mathcal{E}$ is the stochastic exponential",
    tm.ContinuousCovariation: r"$[\,\cdot\,]^c$ is the continuous part of the quadratic variation",
    tm.Projection: "a left superscript $o$ or $p$ marks an optional or predictable projection",
    tm.DualProjection: "a right superscript $o$ or $p$ marks a dual projection",
    tm.LocalTime: r"$\operatorname{L}(X)$ is the symmetric local time of $X$ at $0$",
    tm.LastZero: r"$\operatorname{lastzero}(X, T)$ is the last zero of $X$ up to $T$, or else $0$",
    tm.ConditionalDensity: (
        r"$\operatorname{p}^{\xi, \mathcal{F}}_t(x)$ is the density at $x$ of the "
        r"law of $\xi$ given $\mathcal{F}_t$ against the law of $\xi$"
    ),
    tm.Barrier: r"$\operatorname{barrier}(\tau)$ is the exponential variable that defines $\tau$",
    tm.Counterpart: (
        r"$\operatorname{before}(X, \tau, \mathcal{F}_t)$ is an $\mathcal{F}_t$-measurable "
        r"variable that equals $X$ on $\{\tau > t\}$"
    ),
}


def notation(
    hypotheses: Sequence[tm.Statement],
    shown: Sequence[Any],
    page: Typesetter,
    given: Sequence[Any],
    body: str,
) -> Iterator[str]:
    """The kind of each name, the signs in the `body` that are not universal, and the definitions.

    The names that the writer has `given` are defined last, in that order.
    """
    terms = [*hypotheses, *shown]
    names = named_parts(terms, spaces=True)
    times = times_in(hypotheses, shown)
    kinds: dict[tuple[str, str], list[str]] = {x: [] for x in (_TIMES, *_KINDS.values())}
    for node in names:
        anonymous = isinstance(node, Symbol) and is_anonymous(node)
        if not (anonymous or is_defined(node) or node in (tm.TIME, tm.F, tm.P, tm.TRIVIAL)):
            kind = next(words for cls, words in _KINDS.items() if isinstance(node, cls))
            kinds[_TIMES if node in times else kind].append(f"${page.inline.text(node)}$")
    clauses = [
        f"{listed(_by_letter(group))} {f'is {one}' if len(group) == 1 else f'are {many}'}"
        for (one, many), group in kinds.items()
        if group
    ]
    defined = [x for x in names if is_defined(x) and x not in given]
    defined += [x for x in given if x in names]
    displayed, worded = [], []
    enlargements: dict[str, list[str]] = {}
    for node in defined:
        if isinstance(node, tm.Enlarged):
            equation = f"${' = '.join(definition(node, page.inline))}$"
            enlargements.setdefault(_way(node), []).append(equation)
        elif words := _in_words(node, page):
            worded.append(words)
        else:
            displayed.append(" := ".join(definition(node, page.formulas)))
    clauses += [
        f"{listed(group)} {f'are {way} enlargements' if group[1:] else f'is the {way} enlargement'}"
        for way, group in enlargements.items()
    ]
    printed = "\n".join([re.sub(r"(?m)^%.*", "", body), *displayed, *worded])
    clauses += [
        words
        for sign, words in _SIGNS.items()
        if any(tm.contains(x, sign) for x in terms) and _is_printed(sign, words, printed)
    ]
    if tm.TRIVIAL in names and any(map(_shows_trivial, terms)):
        clauses.append(r"$\mathcal{O}$ is the trivial filtration")
    if not displayed:
        clauses, worded = clauses + worded, []
    if clauses or displayed:
        yield r"\paragraph{Notation.}"
    if clauses:
        yield page.text(f"Here {'; '.join(clauses)}.")
    if displayed:
        yield f"We write{page.gathered(displayed)}."
    if worded:
        yield page.text(f"Further, {listed(worded)}.")


def _is_printed(sign: type, words: str, printed: str) -> bool:
    """A sign may stand in a term and yet not on the page, where words take its place."""
    if sign is tm.DualProjection:
        return bool(re.search(r"\)\^\{[op],", printed))
    operator = re.match(r"\$(\\operatorname\{\\?\w+\})", words)
    return operator is None or operator[1] in printed


def _in_words(node: Any, page: Typesetter) -> str:
    """The definition of a name for which there is no customary formula."""
    math = Sentences(page.inline).math
    if isinstance(node, tm.Defined) and isinstance(dual := node.meaning, tm.DualProjection):
        under = "" if dual.measure == tm.P else f" under {math(dual.measure)}"
        return (
            f"{math(node)} is the dual {math(dual.filtration)}-{dual.kind} projection of "
            f"{Sentences(page.inline).as_of_time(dual.process)}{under}"
        )
    if isinstance(node, tm.Abbreviation) and not node.parameters:
        if isinstance(part := node().meaning, tm.Counterpart):
            alive = page.inline.text(tm.Relation(part.time, ">", part.field.time))
            return (
                f"{math(node)} is {math(part.field)}-measurable and equals "
                rf"{math(part.variable)} on $\{{{alive}\}}$"
            )
    return ""


def _way(node: tm.Enlarged) -> str:
    return " and ".join(["progressive"] * bool(node.times) + ["initial"] * bool(node.variables))


def _by_letter(names: list[str]) -> list[str]:
    """Names in the order of their declaration, but with those of one letter side by side."""
    heads = {name: split_scripts(name.strip("$"))[0] for name in names}
    return sorted(names, key=lambda name: (list(heads.values()).index(heads[name]), name))


def _shows_trivial(node: Any) -> bool:
    """An expectation given nothing does not show the trivial filtration."""
    if isinstance(node, tm.Expectation) and node.field == tm.NOTHING:
        return _shows_trivial(node.body)
    return node == tm.TRIVIAL or any(map(_shows_trivial, node.args))
