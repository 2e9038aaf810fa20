"""The paragraph that says what each name of a section stands for."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

from sympy import Symbol

from derivations.appendix.typesetting import Typesetter
from symcalc import terms as tm
from symcalc.latex.printer.sentences import listed
from symcalc.latex.printer.spelling import is_anonymous, named_parts
from symcalc.latex.setting import definition, is_defined, times_in

_KINDS = {
    Symbol: ("a real constant", "real constants"),
    tm.Function: ("a smooth deterministic function", "smooth deterministic functions"),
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
    tm.Exponential: r"$\mathcal{E}$ is the stochastic exponential",
    tm.ContinuousCovariation: r"$[\,\cdot\,]^c$ is the continuous part of the quadratic variation",
    tm.Projection: "a left superscript $o$ or $p$ marks an optional or predictable projection",
    tm.DualProjection: "a right superscript $o$ or $p$ marks a dual projection",
    tm.LocalTime: r"$\operatorname{localtime}(X)$ is the symmetric local time of $X$ at $0$",
    tm.LastZero: r"$\operatorname{lastzero}(X, T)$ is the last zero of $X$ up to $T$, or else $0$",
    tm.ConditionalDensity: (
        r"$\operatorname{conditionaldensity}(\xi, \mathcal{F}, x)_t$ is the density at $x$ of the "
        r"law of $\xi$ given $\mathcal{F}_t$ against the law of $\xi$"
    ),
    tm.Barrier: r"$\operatorname{barrier}(\tau)$ is the exponential variable that defines $\tau$",
    tm.Counterpart: (
        r"$\operatorname{before}(X, \tau, \mathcal{F}_t)$ is an $\mathcal{F}_t$-measurable "
        r"variable that equals $X$ on $\{\tau > t\}$"
    ),
}


def notation(
    hypotheses: Sequence[tm.Statement], shown: Sequence[Any], page: Typesetter
) -> Iterator[str]:
    """The kind of each name, the signs that are not universal, and the definitions."""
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
        f"{listed(group)} {f'is {one}' if len(group) == 1 else f'are {many}'}"
        for (one, many), group in kinds.items()
        if group
    ]
    clauses += [words for sign, words in _SIGNS.items() if any(tm.contains(x, sign) for x in terms)]
    if tm.TRIVIAL in names and any(map(_shows_trivial, terms)):
        clauses.append(r"$\mathcal{O}$ is the trivial filtration")
    pairs = []
    for node in filter(is_defined, names):
        if isinstance(node, tm.Enlarged):
            clauses.append(_enlargement(node, page))
        else:
            pairs.append(definition(node, page.formulas))
    if clauses or pairs:
        yield r"\paragraph{Notation.}"
    if clauses:
        yield page.text(f"Here {'; '.join(clauses)}.")
    if pairs:
        yield "We write"
        yield from page.definitions(pairs)


def _enlargement(node: tm.Enlarged, page: Typesetter) -> str:
    way = (
        "an"
        if node.times and node.variables
        else "the progressive"
        if node.times
        else "the initial"
    )
    return f"${' = '.join(definition(node, page.inline))}$ is {way} enlargement"


def _shows_trivial(node: Any) -> bool:
    """An expectation given nothing does not show the trivial filtration."""
    if isinstance(node, tm.Expectation) and node.field == tm.NOTHING:
        return _shows_trivial(node.body)
    return node == tm.TRIVIAL or any(map(_shows_trivial, node.args))
