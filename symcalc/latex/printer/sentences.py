"""Statements as English sentences, with their mathematics between dollar signs."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Any

from sympy import S

from symcalc import terms as tm
from symcalc.latex.printer.layout import Level
from symcalc.latex.printer.spelling import POINTS
from symcalc.latex.printer.stochastic import Formulas

_ADJECTIVES = {"cadlag": r"c\`adl\`ag", "finite variation": "of finite variation"}
_VOWEL_SOUND = re.compile(r"[aeio]|\$\(*\\math[a-z]+\{[AEFHILMNORSX]")
_FRAMES: dict[type, str] = {
    tm.Measurable: "{variable} is {field}-measurable",
    tm.Independent: "{variable} is independent of {field}{under}",
    tm.Bounded: "{variable} is bounded",
    tm.Integrable: "{variable} is integrable{under}",
    tm.Integer: "{value} is an integer",
    tm.FunctionSign: "{function} is {sign}",
    tm.Contains: "{larger} contains {smaller}",
    tm.Immersed: "{smaller} is immersed in {larger}{under}",
    tm.ContinuousMartingales: "all {filtration}-martingales are continuous",
    tm.Avoids: "{time} avoids the {filtration}-stopping times",
    tm.Honest: "{time} is an honest time of {filtration}",
    tm.EquivalentLaw: (
        "the conditional laws of {variable} in {filtration} are equivalent to its law"
    ),
    tm.StoppingTime: "{time} is a stopping time of {filtration}",
}


def listed(items: Sequence[str]) -> str:
    """`a`, `a and b`, `a, b and c`."""
    return " and ".join(filter(None, [", ".join(items[:-1]), items[-1]]))


class Sentences:
    """Says statements in words. Each sentence can start or end another: it has no full stop."""

    def __init__(self, formulas: Formulas) -> None:
        self.formulas = formulas

    def math(self, term: Any) -> str:
        return f"${self.formulas.text(term)}$"

    def say(self, statement: Any) -> str:
        match statement:
            case tm.Relation():
                return self.math(statement)
            case tm.Has():
                return self.properties([statement])
            case tm.ForAll():
                with self.formulas.at_all_times(statement) as time:
                    body = self.say(statement.body)
                return f"{body} for all ${self.span(time, statement)}$"
            case tm.TrivialStart():
                return f"{self.math(statement.filtration(0))} is trivial"
            case tm.Brownian():
                return self._brownian(statement)
            case tm.Poisson():
                return (
                    f"{self.math(statement.process)} is a Poisson process in "
                    f"{self.math(statement.filtration)} with intensity "
                    f"{self._as_of_time(statement.intensity)}"
                )
            case tm.Levy():
                return self._levy(statement)
            case tm.LevyDensity():
                with self.formulas.binding(statement.density, ("y", "z", *POINTS)) as y:
                    density = rf"{y} \mapsto {self.formulas.text(statement.density.body)}"
                return f"{self.math(statement.against)} has the density ${density}$ there"
            case tm.Ruin():
                event = self.math(tm.Relation(statement.surplus(tm.TIME), "<", 0))
                return f"{self.math(statement.time)} is the first time $t$ at which {event}"
            case tm.Cox():
                return self._cox(statement)
            case tm.Hitting():
                event = self.math(statement.event(tm.TIME))
                return f"{self.math(statement.time)} is the first time $t$ at which {event}"
            case tm.LastPassage():
                last = statement.value
                time = (
                    "t"
                    if last.horizon.is_infinite
                    else rf"t \le {self.formulas.text(last.horizon)}"
                )
                event = self.math(last.event(tm.TIME))
                return f"{self.math(statement.time)} is the last time ${time}$ at which {event}"
            case tm.Dynamics():
                return (
                    f"{self.math(statement.process)} is the unique strong solution of "
                    f"{self.math(equation_of(statement))}"
                )
            case tm.Density():
                new, old = map(self.formulas.text, (statement.measure, statement.base))
                return (
                    f"$d{new}/d{old} = {self.formulas.text(statement.process(tm.TIME))}$ on "
                    f"{self.math(statement.filtration(tm.TIME))} for every $t$"
                )
        return self._framed(statement)

    def span(self, time: str, statement: tm.ForAll) -> str:
        """The range of the variable of a statement about all times."""
        lower, upper = map(self.formulas.text, statement.outside)
        if statement.upper != S.Infinity:
            return rf"{time} \in {'(' if statement.lower.is_infinite else '['}{lower}, {upper}]"
        return (
            rf"{time} \in \mathbb{{R}}" if statement.lower.is_infinite else rf"{time} \ge {lower}"
        )

    def properties(self, statements: Sequence[tm.Has]) -> str:
        """Several properties of one process, up to the same time."""
        first = statements[0]
        ending = "" if first.until == S.Infinity else f" before {self.math(first.until)}"
        words = self._described(statements)
        return f"{self._as_of_time(first.process)} is {words}{ending}"

    def _as_of_time(self, process: tm.Process) -> str:
        """A process by its name, or by its value at `t` where it has none."""
        if not isinstance(process, tm.Path):
            return self.math(process)
        with self.formulas.at_all_times(process) as time:
            if process.variable not in tm.free(process.body):
                return self.math(process.body)
            return rf"${time} \mapsto {self.formulas.text(process.body)}$"

    def _described(self, statements: Sequence[tm.Has]) -> str:
        """Adjectives in a list, or in front of the first noun if there is one."""
        nouns = [self._noun(x) for x in statements if _is_noun(x)]
        adjectives = [self._adjective(x) for x in statements if not _is_noun(x)]
        if not nouns:
            return listed(adjectives)
        before = ", ".join(x for x in adjectives if not x.startswith("of "))
        after = (x for x in adjectives if x.startswith("of "))
        nouns[0] = " ".join(filter(None, [before, nouns[0], *after]))
        return listed([f"{'an' if _VOWEL_SOUND.match(x) else 'a'} {x}" for x in nouns])

    def _adjective(self, has: tm.Has) -> str:
        if tm.Property(has.property).is_pathwise:
            return _ADJECTIVES.get(has.property, has.property)
        return f"{self.math(has.filtration)}-{has.property}"

    def _noun(self, has: tm.Has) -> str:
        space = self.formulas.text(has.filtration, Level.ATOM)
        if has.measure != tm.P:
            space = f"({space}, {self.formulas.text(has.measure)})"
        return f"${space}$-{'Brownian motion' if has.property == 'brownian' else has.property}"

    def _brownian(self, statement: tm.Brownian) -> str:
        names = listed([self.math(process) for process in statement.processes])
        space = self.math(statement.filtration)
        pairs = correlations(statement)
        if not pairs:
            return f"{names} is a Brownian motion in {space}"
        if not any(pairs):
            return f"{names} are independent Brownian motions in {space}"
        noun = "correlation" if len(pairs) == 1 else "pairwise correlations"
        values = listed([self.math(rho) for rho in pairs])
        return f"{names} are Brownian motions in {space} with {noun} {values}"

    def _levy(self, statement: tm.Levy) -> str:
        lower, upper = map(self.formulas.text, (statement.lower, statement.upper))
        return (
            f"{self.math(statement.process)} is a L\\'evy process in "
            f"{self.math(statement.filtration)} that is the sum of its jumps, with the L\\'evy "
            f"measure {self.math(statement.against)} on $({lower}, {upper})$"
        )

    def _cox(self, statement: tm.Cox) -> str:
        return (
            f"{self.math(statement.time)} is the first time $t$ at which "
            f"{self.math(statement.hazard(tm.TIME))} reaches a unit exponential variable that is "
            f"independent of {self.math(statement.filtration(S.Infinity))}"
        )

    def _framed(self, statement: Any) -> str:
        values = {name: getattr(statement, name) for name in statement.fields}
        shown = {name: x if isinstance(x, str) else self.math(x) for name, x in values.items()}
        under = "" if values.get("measure", tm.P) == tm.P else f" under {shown['measure']}"
        return _FRAMES.get(type(statement), statement.text).format(under=under, **shown)


def _is_noun(has: tm.Has) -> bool:
    return has.property.endswith(("martingale", "brownian"))


def correlations(statement: tm.Brownian) -> list[Any]:
    """The upper triangle of the correlations by rows, or its one value if all are the same."""
    rows = statement.correlations
    pairs = [row[j] for i, row in enumerate(rows) for j in range(i + 1, len(rows))]
    return pairs[:1] if len(set(pairs)) == 1 else pairs


def equation_of(dynamics: tm.Dynamics) -> tm.Relation:
    """An SDE between differentials, or in integral form if it has no other."""
    process, increment = dynamics.process, dynamics.increment(tm.TIME)
    form = S.Zero
    for part in increment.as_ordered_terms():
        if not isinstance(part, tm.Integral) or part.outside != (0, tm.TIME):
            return tm.equal(process(tm.TIME), process(0) + increment)
        if tm.TIME in tm.free(part.body) | tm.free(part.integrator):
            return tm.equal(process(tm.TIME), process(0) + increment)
        _, body, integrator = part.open(tm.TIME)
        form += body * tm.d(integrator)
    return tm.equal(tm.d(process), form)
