"""One model for the tests of closed forms, and short ways to question it."""

from functools import cache

import codegen
import theorems
from symcalc import terms as tm
from symcalc.algebra import normal as nf
from symcalc.errors import Refusal
from symcalc.kernel import infer
from symcalc.latex.reader import read_text

CONSTANTS = r"""
constant a, r
constant p, K, \sigma, \kappa: positive
constant n: integer, positive
time s \le t < T
"""


@cache
def _step(declarations, line):
    lines = [f"% symcalc: {x}" for x in (CONSTANTS + declarations).splitlines() if x.strip()]
    (step,) = read_text("\n".join([*lines, line])).steps
    assert step.unread is None, step.unread
    return step


def term(text, declarations=""):
    """The model, and the term in it."""
    step = _step(declarations, f"% symcalc: compute[x] {text}")
    return step.model, step.compute


def value(text, point, declarations=""):
    """The closed form at a point. It must come with no obligation, integral or sum."""
    model, expression = term(text, declarations)
    fact = theorems.compute(model, expression)
    assert not fact.obligations
    assert not tm.contains(fact.right, (tm.Integral, tm.Sum)), fact.right
    quantity = theorems.quantity(model, fact)
    return codegen.evaluate(quantity, {k: str(x) for k, x in point.items() if k in quantity.inputs})


def proved(text, declarations=""):
    """Whether a formula, or a claim after the word "claim", is proved with nothing left open."""
    is_claim = text.startswith("claim")
    line = f"% symcalc: {text}" if is_claim else rf"\begin{{equation}} {text} \end{{equation}}"
    step = _step(declarations, line)
    try:
        return not theorems.prove(step.model, step.claim).obligations
    except Refusal:
        return False


def applies(rule, text, declarations=""):
    """Whether one rule changes a term."""
    model, expression = term(text, declarations)
    ctx = infer.context(model, rule)
    plain, ruled = (nf.normal(c, tm.unfold(expression)) for c in (ctx.bare, ctx))
    return plain != ruled
