"""Statements as they are written after `assume` or `claim` in a declaration."""

from __future__ import annotations

from typing import Any

from sympy import S

from symcalc import terms as tm
from symcalc.errors import SymcalcError
from symcalc.latex.printer.sentences import correlations
from symcalc.latex.printer.spelling import TIMES
from symcalc.latex.printer.stochastic import Formulas

_FRAMES: dict[type, str] = {
    tm.Has: "{process}: {property}{within}{under}{before}",
    tm.Measurable: "variable {variable}: measurable {field}",
    tm.Independent: "variable {variable}: independent {field}{under}",
    tm.Bounded: "variable {variable}: bounded",
    tm.Integrable: "variable {variable}: integrable{under}",
    tm.Integer: "{value}: integer",
    tm.FunctionSign: "{function}: {sign}",
    tm.Contains: r"{larger} \supset {smaller}",
    tm.TrivialStart: "{filtration}: trivial start",
    tm.Immersed: "{smaller} immersed in {larger}{under}",
    tm.ContinuousMartingales: "{filtration}: continuous martingales",
    tm.Avoids: "{time} avoids {filtration}",
    tm.Honest: "{time}: honest in {filtration}",
    tm.EquivalentLaw: "{variable}: equivalent law in {filtration}",
    tm.StoppingTime: "{time}: stopping time in {filtration}",
    tm.Poisson: "{process}: poisson, intensity {intensity}{within}",
    tm.Ruin: "{time}: ruin of {surplus}",
    tm.Cox: "{time}: cox hazard {hazard}{within}",
    tm.Dynamics: "{process}: increment {increment}{within}",
    tm.Density: "{measure}: density {process}{relative}{within}",
}


def claim(statement: Any, formulas: Formulas) -> str:
    """The words that the reader takes for exactly this statement."""
    text = _claim(statement, formulas)
    inner = statement
    while isinstance(inner, tm.ForAll):
        inner = inner.body
    fixed = isinstance(inner, tm.Relation) and tm.TIME in tm.free(statement)
    has_process = tm.contains(statement, (tm.Evaluation, tm.Call, tm.Alias, tm.Field, tm.Integral))
    return f"{text} at t" if fixed and has_process else text


def _claim(statement: Any, formulas: Formulas) -> str:
    if isinstance(statement, tm.Relation):
        return formulas.text(statement)
    if isinstance(statement, tm.ForAll):
        lower, upper = statement.outside
        with formulas.binding(statement, TIMES) as time:
            body = _claim(statement.body, formulas)
        left, right = "(" if lower.is_infinite else "[", ")" if upper.is_infinite else "]"
        span = f"{left}{formulas.text(lower)}, {formulas.text(upper)}{right}"
        return rf"{body} for all {time} \in {span}"
    if isinstance(statement, tm.Hitting):
        return f"{formulas.text(statement.time)}: first {formulas.text(statement.event(tm.TIME))}"
    if isinstance(statement, tm.LastPassage):
        last = statement.value
        until = "" if last.horizon.is_infinite else f" until {formulas.text(last.horizon)}"
        return f"{formulas.text(statement.time)}: last {formulas.text(last.event(tm.TIME))}{until}"
    values = {name: getattr(statement, name) for name in statement.fields}
    usual = {"filtration": tm.F, "measure": tm.P, "until": S.Infinity, "base": tm.P}

    def ending(words: str, field: str) -> str:
        value = values.get(field, usual[field])
        return "" if value == usual[field] else f" {words} {formulas.text(value)}"

    if isinstance(statement, tm.Brownian):
        names, pairs = ", ".join(map(formulas.text, statement.processes)), correlations(statement)
        tied = f", correlation {', '.join(map(formulas.text, pairs))}" if any(pairs) else ""
        return f"{names}: jointly brownian{tied}{ending('in', 'filtration')}"
    if type(statement) not in _FRAMES:
        raise SymcalcError(f"there is no declaration for the statement '{statement}'")
    return _FRAMES[type(statement)].format(
        within=ending("in", "filtration"),
        under=ending("under", "measure"),
        before=ending("before", "until"),
        relative=ending("relative to", "base"),
        **{name: x if isinstance(x, str) else formulas.text(x) for name, x in values.items()},
    )
