"""The `% symcalc:` comments with which an appendix can be checked again."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

from sympy import Symbol

from symcalc import terms as tm
from symcalc.latex.printer.claims import claim
from symcalc.latex.printer.layout import finished
from symcalc.latex.printer.sentences import correlations, equation_of
from symcalc.latex.printer.spelling import POINTS, named_parts
from symcalc.latex.printer.stochastic import Formulas
from symcalc.latex.setting import STANDING, definition, is_defined, times_in


def comment(words: str) -> str:
    return f"% symcalc: {finished(words)}"


class Declarations:
    """Keeps the reader's model in step with that of the facts being set out."""

    def __init__(self, formulas: Formulas, page: Sequence[Any] = ()) -> None:
        """The terms on the `page` tell times from other constants."""
        self.formulas = formulas
        self.page = page
        self.made: set[tm.Statement] | None = None
        self.known: set[Any] = set()

    def enter(self, hypotheses: Sequence[tm.Statement], terms: Iterable[Any]) -> list[str]:
        """The comments after which just these hypotheses hold, and the terms can be read."""
        terms = list(terms)
        self.lines: list[str] = []
        self.hypotheses = hypotheses
        self.times = times_in(hypotheses, [*terms, *self.page])
        if self.made is None or not self.made <= {*hypotheses, STANDING[0]}:
            usual = STANDING[1] in hypotheses
            self.lines.append("reset" if usual else "reset any start")
            self.made = set(STANDING[: 1 + usual])
            self.known = {tm.TIME, tm.F, tm.P, tm.TRIVIAL}
        for hypothesis in hypotheses:
            self._need(hypothesis)
            if hypothesis not in self.made:
                self._write(f"assume {claim(hypothesis, self.formulas)}", hypothesis)
        for term in terms:
            self._need(term)
        return list(map(comment, self.lines))

    def _write(self, line: str, *hypotheses: tm.Statement) -> None:
        assert self.made is not None
        self.lines.append(line)
        self.made.update(hypotheses)

    def _need(self, term: Any) -> None:
        for node in named_parts([term], spaces=True):
            if node not in self.known:
                self.known.add(node)
                self._declare(node)

    def _shown(self, term: Any) -> str:
        self._need(term)
        return self.formulas.text(term)

    def _within(self, filtration: tm.Filtration) -> str:
        return "" if filtration == tm.F else f" in {self._shown(filtration)}"

    def _stated(self, kind: type, **fields: Any) -> Any:
        """The first hypothesis of a class with these fields, or None."""
        found = (x for x in self.hypotheses if isinstance(x, kind))
        return next((x for x in found if all(getattr(x, k) == v for k, v in fields.items())), None)

    def _declare(self, node: Any) -> None:
        name = self.formulas.text(node)
        if is_defined(node):
            for part in node.args:
                self._need(part)
            word = "filtration" if isinstance(node, tm.Filtration) else "define"
            self._write(f"{word} {' = '.join(definition(node, self.formulas))}")
        elif node in self.times:
            self._write(f"time {name}", tm.Relation(0, "<=", node))
        elif isinstance(node, Symbol):
            self._write(f"constant {name}")
        elif isinstance(node, tm.Function):
            parameters = map(tm.real, map(str, node.parameters))
            self._write(f"function {self.formulas.text(node(*parameters))}")
        elif isinstance(node, tm.Variable):
            if (bounded := self._stated(tm.Bounded, variable=node)) is not None:
                self._write(f"variable {name}: bounded", bounded)
            else:
                self._write(f"variable {name}", tm.Integrable(node, tm.P))
        elif isinstance(node, tm.LevyMeasure):
            self._levy(self._stated(tm.Levy, against=node))
        elif isinstance(node, tm.Family):
            given = self._stated(tm.OptionalFamily, family=node)
            self._write(f"family {name}{self._within(given.filtration)}", given)
        elif isinstance(node, tm.RandomTime):
            self._write(f"random time {name}")
        elif isinstance(node, tm.Filtration):
            given = self._stated(tm.Contains, larger=node) or tm.Contains(node, tm.TRIVIAL)
            self._write(rf"filtration {name} \supset {self._shown(given.smaller)}", given)
        elif isinstance(node, tm.Measure):
            self._measure(name, self._stated(tm.Density, measure=node))
        else:
            self._process(name, node)

    def _measure(self, name: str, density: tm.Density) -> None:
        process, base = density.process, density.base
        relative = "" if base == tm.P else f" relative to {self._shown(base)}"
        self._write(
            f"measure {name}: density {self._shown(process)}{relative}"
            + self._within(density.filtration),
            density,
            tm.Has(process, "martingale", density.filtration, base),
            tm.Has(process, "positive"),
            tm.equal(process(0), 1),
        )

    def _process(self, name: str, process: tm.Named) -> None:
        drivers = (x for x in self.hypotheses if isinstance(x, tm.Brownian))
        if (given := next((x for x in drivers if process in x.processes), None)) is not None:
            self.known.update(given.processes)
            names, pairs = ", ".join(map(self._shown, given.processes)), correlations(given)
            tied = f": correlation {', '.join(map(self._shown, pairs))}" if any(pairs) else ""
            self._write(f"brownian {names}{tied}{self._within(given.filtration)}", given)
        elif (given := self._stated(tm.Levy, process=process)) is not None:
            self._levy(given)
        elif (given := self._stated(tm.Poisson, process=process)) is not None:
            rate = self._shown(given.intensity)
            self._write(f"poisson {name}: intensity {rate}{self._within(given.filtration)}", given)
        elif (given := self._stated(tm.Dynamics, process=process)) and self._is_alone(given):
            equation = self._shown(equation_of(given))
            self._write(f"define {equation}{self._within(given.filtration)}", given)
        else:
            self._abstract(
                name, process, given or self._stated(tm.Has, process=process, property="adapted")
            )

    def _levy(self, given: tm.Levy) -> None:
        self.known.update([given.process, given.against])
        process, measure, lower, upper = map(self._shown, given.args[:4])
        line, made = f"levy {process}: measure {measure} on ({lower}, {upper})", [given]
        if (law := self._stated(tm.LevyDensity, against=given.against)) is not None:
            self._need(law.density)
            with self.formulas.binding(law.density, POINTS) as y:
                line += rf", density {y} \mapsto {self.formulas.text(law.density.body)}"
            made.append(law)
        self._write(line + self._within(given.filtration), *made)

    def _is_alone(self, dynamics: tm.Dynamics) -> bool:
        """Whether an SDE can be declared in one line: all else in it is declared before it."""
        others = (x for x in named_parts([dynamics.increment]) if isinstance(x, tm.Process))
        return all(x in self.known for x in others)

    def _abstract(self, name: str, process: tm.Named, adapted: Any) -> None:
        filtration = tm.F if adapted is None else adapted.filtration
        own = [x for x in tm.Property if tm.Has(process, x, filtration) in self.hypotheses]
        words = [str(x) for x in own if x not in ("cadlag", "adapted", "locally bounded")]
        if "cadlag" not in own and "locally bounded" in own:
            words.append("not necessarily cadlag")
        elif "locally bounded" in own:
            words.append("locally bounded")
        listed = f": {', '.join(words)}" if words else ""
        self._write(
            f"process {name}{listed}{self._within(filtration)}",
            *(tm.Has(process, x, filtration) for x in own),
        )
