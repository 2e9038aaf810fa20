"""The declaration of a Levy process."""

from __future__ import annotations

from typing import Any

from symcalc import terms as tm
from symcalc.latex.reader.cursor import texts
from symcalc.latex.reader.declarations import names
from symcalc.latex.reader.declarations.arguments import Arguments
from symcalc.latex.reader.declarations.phrases import Phrase
from symcalc.latex.reader.formulas import events
from symcalc.latex.reader.scope import written_name

_FORM = r"write 'levy J: measure \nu on (a, b)', then ', rate ...' or ', density y \mapsto ...'"


def declare(p: Arguments, phrase: Phrase) -> None:
    phrase, ends = phrase.endings("in")
    head, said = phrase.at_colon()
    first, *others = said.split(r",\s*(?=rate|intensity|density)") if said else [head]
    named = first.after("measure") if said else None
    if not named or len(others) > 1:
        raise phrase.fault(_FORM)
    measure, *support = named.split(r"\s+on(?![A-Za-z])", 1)
    options: dict[str, Any] = {}
    if support:
        lower, upper, brackets = events.interval(p, support[0].tokens(), support[0].token)
        if brackets != "()":
            raise support[0].fault("the sizes of the jumps lie in an open interval")
        options["sizes"] = lower, upper
    for item in others:
        if (rate := item.after("rate|intensity")) is not None:
            options["rate"] = p.value(rate)
        else:
            options["density"] = _density(p, item.after("density") or item)
    process = names.new_name(p, head.tokens(), phrase.token)
    p.scope.model.levy(process, names.new_name(p, measure.tokens(), phrase.token), **options)
    names.move(p.scope.model, tm.Levy, p.filtration(ends.get("in")))


def _density(p: Arguments, phrase: Phrase) -> tm.Process:
    tokens, y = phrase.tokens(), tm.fresh("y")
    if r"\mapsto" not in texts(tokens):
        raise phrase.fault(r"write the density as y \mapsto ...")
    arrow = texts(tokens).index(r"\mapsto")
    with p.binding({written_name(tokens[:arrow], phrase.token)[0]: y}), p.setting(now=None):
        return tm.Path(y, p.expression(tokens[arrow + 1 :], phrase.token))
