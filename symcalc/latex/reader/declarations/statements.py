"""Statements in words: properties of processes, variables, times, filtrations and measures."""

from __future__ import annotations

import difflib
import re
import unicodedata
from collections.abc import Callable
from typing import Any

from sympy import Expr, Matrix, S, Symbol

from symcalc import terms as tm
from symcalc.latex.reader.cursor import split, texts
from symcalc.latex.reader.declarations import relations
from symcalc.latex.reader.declarations.arguments import Arguments
from symcalc.latex.reader.declarations.horizon import horizon
from symcalc.latex.reader.declarations.phrases import Phrase
from symcalc.latex.reader.formulas import events, fields, lookup
from symcalc.latex.reader.suggestions import Undeclared
from symcalc.latex.reader.tokens import Unreadable
from symcalc.terms.backward import Backward, GExpectation

SIGNS = {
    "positive": ">",
    "nonnegative": ">=",
    "negative": "<",
    "nonpositive": "<=",
    "nonzero": "!=",
}
_OF_PROCESSES = {str(each) for each in tm.Property}
_OF_VALUES = {*SIGNS, "bounded", "integer", "integrable", "normal", "real"}
_OF_FILTRATIONS = {
    "continuous martingales": tm.ContinuousMartingales,
    "trivial start": tm.TrivialStart,
}
_SYNONYMS = {
    "nondecreasing": "increasing",
    "nonincreasing": "decreasing",
    "strictly positive": "positive",
    "brownian motion": "brownian",
    "true martingale": "martingale",
}
Endings = dict[str, Phrase]


def statements(p: Arguments, phrase: Phrase, *, is_claim: bool = False) -> list[tm.Statement]:
    """What follows `assume` or `claim`."""
    phrase, *fixed = phrase.split(r"\sat\s+t$")
    body, *ranges = phrase.split(r"[\s,]+for\s+(?:all|every)(?![A-Za-z])")
    return _within(p, body, ranges, is_claim=is_claim, generalised=not fixed)


def words(phrase: Phrase) -> str:
    """A property in its usual spelling."""
    text = unicodedata.normalize("NFKD", phrase.text).encode("ascii", "ignore").decode().lower()
    text = re.sub(r"^(an?|of) ", "", " ".join(text.replace("-", " ").split()))
    text = re.sub(r"^(non|semi|sub|super) ", r"\1", text)
    return _SYNONYMS.get(text, text)


def unknown(phrase: Phrase, what: str, known: Any) -> Unreadable:
    close = difflib.get_close_matches(words(phrase), known, 1)
    advice = f"did you mean '{close[0]}'?" if close else f"use {', '.join(sorted(known))}"
    return phrase.fault(f"'{phrase.text}' is not {what}: {advice}")


def of_process(p: Arguments, process: Any, items: list[Phrase], ends: Endings) -> list[Any]:
    for item in items:
        if words(item) not in _OF_PROCESSES:
            raise unknown(item, "a property of a process", _OF_PROCESSES)
    until = p.value(ends["before"]) if "before" in ends else S.Infinity
    setting = p.filtration(ends.get("in")), p.measure(ends.get("under")), until
    return [tm.Has(process, words(item), *setting) for item in items]


def of_value(p: Arguments, value: Expr, item: Phrase) -> list[tm.Statement]:
    """One property of a constant or a random variable."""
    if (field := item.after(r"measurable(\s+(in|with respect to|wrt))?")) is not None:
        return [tm.Measurable(value, p.field(field))]
    if len(field_first := item.split(r"-\s*measurable$")) == 2:
        return [tm.Measurable(value, p.field(field_first[0]))]
    item, ends = item.endings("under")
    if (field := item.after(r"independent(\s+of)?")) is not None:
        return [tm.Independent(value, p.field(field), p.measure(ends.get("under")))]
    word = words(item)
    if word not in _OF_VALUES:
        raise unknown(item, "a property of a variable", {*_OF_VALUES, "measurable", "independent"})
    if word == "integrable":
        return [tm.Integrable(value, p.measure(ends.get("under")))]
    if ends:
        raise item.fault(f"'{word}' takes no measure")
    if word == "normal":
        return [tm.Normal(value)]
    if word in SIGNS:
        return [tm.Relation(value, SIGNS[word], 0)]
    return [] if word == "real" else [tm.Bounded(value) if word == "bounded" else tm.Integer(value)]


def cox(p: Arguments, phrase: Phrase) -> dict[str, tm.Process]:
    """What follows `cox`, as a keyword argument of `Model.cox_time`."""
    if (hazard := phrase.after(r"(with\s+)?hazard(\s+process)?")) is not None:
        return {"hazard": p.process(hazard)}
    intensity = phrase.after(r"(with\s+)?intensity")
    return {"intensity": p.process(phrase if intensity is None else intensity)}


def condition(p: Arguments, phrase: Phrase) -> Callable[[Symbol], tm.Relation]:
    """What follows `first`, as a function of time."""
    found = events.relations(p, phrase.tokens(), phrase.token)
    if len(found) != 1 or found[0].op not in ("<=", ">=") or tm.contains(found[0], tm.Differential):
        raise phrase.fault(r"write one relation with \le or \ge, as in 'first V_t \le K'")
    if tm.TIME not in tm.free(found[0]):
        raise phrase.fault("write the condition at the time t")
    return lambda u: tm.substitute(found[0], {tm.TIME: u})


def last_condition(p: Arguments, phrase: Phrase) -> tuple[Callable[[Symbol], tm.Relation], Expr]:
    """What follows `last`: an equation as a function of time, and the horizon."""
    written, *end = phrase.split(r"\s+until(?![A-Za-z])", 1)
    found = events.relations(p, written.tokens(), written.token)
    if len(found) != 1 or found[0].op != "=" or tm.contains(found[0], tm.Differential):
        raise phrase.fault("write one equation, as in 'last W_t = 0 until T'")
    if tm.TIME not in tm.free(found[0]):
        raise phrase.fault("write the condition at the time t")
    return lambda u: tm.substitute(found[0], {tm.TIME: u}), p.value(end[0]) if end else S.Infinity


def _within(
    p: Arguments, body: Phrase, ranges: list[Phrase], *, is_claim: bool, generalised: bool
) -> list[tm.Statement]:
    if not ranges:
        return _statements(p, body, is_claim, generalised)
    name, u, lower, upper = relations.quantified(p, ranges[-1])
    with p.binding({name: u}), p.setting(now=None):
        inner = _within(p, body, ranges[:-1], is_claim=is_claim, generalised=False)
    return [tm.ForAll(u, each, lower, upper) for each in inner]


def _statements(p: Arguments, phrase: Phrase, is_claim: bool, generalised: bool) -> list[Any]:
    if len(pair := phrase.split(r"\s+(?:is\s+)?immersed\s+in(?![A-Za-z])", 1)) == 2:
        larger, ends = pair[1].endings("under")
        return [
            tm.Immersed(p.filtration(pair[0]), p.filtration(larger), p.measure(ends.get("under")))
        ]
    if len(pair := phrase.split(r"\s+avoids(?![A-Za-z])", 1)) == 2:
        return [tm.Avoids(p.name(pair[0], tm.RandomTime, "a random time"), p.filtration(pair[1]))]
    subjects, said = phrase.at_colon()
    if said is None:
        if r"\sim" in texts(phrase.tokens()):
            return relations.normal_law(p, phrase, generalised=generalised and not is_claim)
        pieces, signs = split(phrase.tokens(), (r"\supset", r"\subset"))
        if len(signs) != 1:
            return relations.relations(p, phrase, generalised=generalised)
        nested = [fields.filtration(p, piece, phrase.token) for piece in pieces]
        return [tm.Contains(*(nested if texts(signs) == [r"\supset"] else reversed(nested)))]
    if not said or not subjects:
        raise phrase.fault("write a name, a colon and its properties")
    if said.after(r"jointly\s+brownian") is not None:
        return [_jointly_brownian(p, subjects, said)]
    return [x for subject in subjects.items() for x in _said_of(p, subject, said, is_claim)]


def _said_of(p: Arguments, subject: Phrase, said: Phrase, is_claim: bool) -> list[Any]:
    if (law := _law(p, subject, said)) is not None:
        return [law]
    if (rest := said.after(r"backward\s+with")) is not None:
        return [_backward(p, subject, rest)]
    if (rest := said.after(r"generated\s+by")) is not None:
        return [tm.Generated(p.filtration(subject), [p.process(x) for x in rest.items()])]
    items = said.items()
    if all(words(item) in _OF_FILTRATIONS for item in items):
        return [_OF_FILTRATIONS[words(item)](p.filtration(subject)) for item in items]
    if (variable := subject.after("variable")) is not None:
        return [x for item in items for x in of_value(p, p.value(variable), item)]
    meaning = lookup.whole(p, subject.tokens())
    if isinstance(meaning, tm.Function) and {*map(words, items)} <= {"positive", "nonnegative"}:
        return [tm.FunctionSign(meaning, words(item)) for item in items]
    if any(
        item.after("measurable|independent|integrable|integer|normal") is not None for item in items
    ):
        return [x for item in items for x in of_value(p, p.value(subject), item)]
    if not _is_said_of_processes(items) and (value := _timeless(p, subject)) is not None:
        return [x for item in items for x in of_value(p, value, item)]
    process = p.process(subject)
    said, ends = said.endings("in", "under", "before")
    found = of_process(p, process, said.items(), ends)
    if is_claim and "before" not in ends:
        until = horizon(process(tm.TIME), tm.TIME, p.scope.model)
        return [
            tm.Has(process, each.property, each.filtration, each.measure, until) for each in found
        ]
    return found


def _backward(p: Arguments, subject: Phrase, said: Phrase) -> Backward:
    controls, *rest = said.split(r"\s+for(?![A-Za-z])", 1)
    value = p.value(rest[0]) if rest else None
    if not isinstance(value, GExpectation) or len(controls.items()) != len(value.motions):
        raise said.fault(r"write 'backward with Z for \mathcal{E}^g_{0,T}[X]', a Z for each motion")
    process, *others = (p.name(x, tm.Named, "a process") for x in (subject, *controls.items()))
    return Backward(process, others, value)


def _timeless(p: Arguments, subject: Phrase) -> Expr | None:
    """The subject as a constant or a random variable, if it is no process."""
    try:
        value = p.value(subject)
    except Unreadable:
        return None
    return None if tm.TIME in tm.free(value) else value


def _is_said_of_processes(items: list[Phrase]) -> bool:
    return any(item.after("|".join(_OF_PROCESSES - _OF_VALUES)) is not None for item in items)


def _law(p: Arguments, subject: Phrase, said: Phrase) -> tm.Statement | None:
    """The statements that are otherwise made by declaring a name."""
    if (
        said.after(
            r"stopping\s+time|cox|first|ruin\s+of|last|honest|equivalent\s+law|poisson|increment|density"
        )
        is None
    ):
        return None
    said, ends = said.endings("in", *(["relative to"] if said.after("density") else []))
    filtration = p.filtration(ends.get("in"))
    if (rest := said.after("density")) is not None:
        base = p.measure(ends.get("relative to"))
        return tm.Density(p.measure(subject), p.process(rest), filtration, base)
    if (rest := said.after(r"poisson[\s,]+intensity")) is not None:
        intensity = p.process(rest)
        if tm.is_random(intensity):
            raise rest.fault("the intensity of a Poisson process must be deterministic")
        return tm.Poisson(p.name(subject, tm.Named, "a process"), intensity, filtration)
    if (rest := said.after("increment")) is not None:
        return tm.Dynamics(p.name(subject, tm.Named, "a process"), p.process(rest), filtration)
    if lookup.whole(p, subject.tokens()) is None and len(subject.tokens()) == 1:
        raise Undeclared(subject.tokens(), "random time")
    if (rest := said.after("cox")) is not None:
        ((kind, rate),) = cox(p, rest).items()
        hazard = rate if kind == "hazard" else tm.path(lambda t: tm.integral(rate, 0, t))
        return tm.Cox(p.name(subject, tm.RandomTime, "a random time"), hazard, filtration)
    if (rest := said.after("first")) is not None:
        return tm.hitting(p.name(subject, tm.RandomTime, "a random time"), condition(p, rest))
    if (rest := said.after(r"ruin\s+of")) is not None:
        return tm.Ruin(p.name(subject, tm.RandomTime, "a random time"), p.process(rest))
    if (rest := said.after("last")) is not None:
        time = p.name(subject, tm.RandomTime, "a random time")
        return tm.LastPassage(time, tm.last_visit(*last_condition(p, rest)))
    if words(said) == "honest":
        return tm.Honest(p.name(subject, tm.RandomTime, "a random time"), filtration)
    if words(said) == "equivalent law":
        return tm.EquivalentLaw(p.value(subject), filtration)
    if words(said) != "stopping time":
        raise said.fault(f"'{said.text}' is not understood")
    return tm.StoppingTime(p.name(subject, tm.RandomTime, "a random time"), filtration)


def _jointly_brownian(p: Arguments, subjects: Phrase, said: Phrase) -> tm.Statement:
    said, ends = said.endings("in")
    rest = said.after(r"jointly\s+brownian[\s,]+correlations?")
    if rest is None and words(said) != "jointly brownian":
        raise said.fault("write 'jointly brownian, correlation ...'")
    processes = [p.process(item) for item in subjects.items()]
    size, tied = len(processes), p.correlations(rest, len(processes))
    if not isinstance(tied, Matrix):
        tied = Matrix(size, size, lambda i, j, rho=tied: 1 if i == j else rho)
    if tied != tied.T or set(tied.diagonal()) != {1} or any(map(tm.is_random, tied)):
        raise said.fault("the correlations need a constant symmetric unit-diagonal matrix")
    return tm.Brownian(processes, tied.tolist(), p.filtration(ends.get("in")))
