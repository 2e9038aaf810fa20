"""Small results, derived once, and the condition for tests that need TeX."""

import os
import re
import shutil
from functools import cache

import pytest
from sympy import exp, log, sqrt

from derivations.appendix.pdf import compile_pdf
from derivations.result import Result
from symcalc import terms as tm
from symcalc.calculation import calculate
from symcalc.kernel.infer import establish
from symcalc.model.model import Model
from symcalc.terms import E, F, NormalCdf, indicator
from theorems import prove

needs_tex = pytest.mark.skipif(
    shutil.which("pdflatex") is None and os.environ.get("CI") != "true",
    reason="pdflatex is not installed",
)


def flaws(text: str) -> list[str]:
    """What the log says of lines too wide by 5pt, of pages too high, and of references.

    A fragment is set in a plain article.
    """
    if not text.startswith(r"\documentclass"):
        head = r"\documentclass{article}\usepackage{amsmath,amssymb,amsthm}\begin{document}"
        text = f"{head}\n{text}\\end{{document}}"
    log = compile_pdf(text).log
    over = re.findall(r"(Overfull \\[hv]box \(([\d.]+)pt.*)", log)
    wide = [line for line, points in over if float(points) > 5]
    return wide + re.findall(r".*(?:undefined|multiply defined).*", log)


@cache
def survival(title="Survival claim") -> Result:
    """A result that uses the key lemma."""
    m = Model()
    t, T = m.times("t <= T")
    tau = m.random_time()
    G = m.enlargement("G", tau)
    Z = m.define("Z", lambda t: tm.probability(tau > t, given=F(t)))
    m.assume(tm.Has(Z, "positive"))
    X = m.variable("X", measurable=F(T), bounded=True)
    claim = tm.equal(E(X * indicator(tau > T), G(t)), indicator(tau > t) * E(X * Z(T), F(t)) / Z(t))
    facts = {"price": prove(m, claim), "Z": prove(m, tm.Has(Z, "supermartingale"))}
    return Result("sample.survival", title, "A. Author, A Book, Prop. 3.5", "", m, facts)


@cache
def cancelled() -> Result:
    """A result with an open obligation."""
    m = Model()
    a, b = m.constants("a b")
    fact = establish(m, tm.equal((a**2 - b**2) / (a - b), a + b))
    return Result("sample.cancelled", "A quotient", "", "the case a = b", m, {"result": fact})


@cache
def long() -> Result:
    """A result with long sums, and with a long argument of Phi."""
    m = Model()
    K, x, sigma, T = m.constants("K x sigma T", positive=True)
    rates = m.constants(" ".join(f"r{k}" for k in range(14)))
    argument = (log(x / K) + (rates[0] + sigma**2 / 2) * T) / (sigma * sqrt(T))
    total = sum(r * exp(-r * T) for r in rates)
    start = NormalCdf(argument) * (total + exp(sum(r * K * x * T**2 for r in rates)))
    spread = sum(NormalCdf(argument) * part for part in start.as_independent(NormalCdf)[0].args)
    fact = calculate(m, start).equals(spread).done()
    return Result("sample.long", "Long lines", "", "", m, {"result": fact})
