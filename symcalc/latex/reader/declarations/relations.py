"""Relations in `assume` and `claim`, and the values for which they hold."""

from __future__ import annotations

from collections import Counter
from itertools import pairwise
from typing import Any

from sympy import Expr, S, Symbol

from symcalc import terms as tm
from symcalc.latex.reader.claims import differential_time, real_valued
from symcalc.latex.reader.cursor import Tokens, listed, split, texts, walk
from symcalc.latex.reader.declarations.arguments import Arguments
from symcalc.latex.reader.declarations.horizon import horizon
from symcalc.latex.reader.declarations.phrases import Phrase
from symcalc.latex.reader.formulas import events
from symcalc.latex.reader.scope import Name, name_of, written_name

_IN_TIME = (tm.Evaluation, tm.Expectation, tm.Call, tm.JumpSum, tm.JumpProduct, tm.Counterpart)

_NORMAL = "N", r"\mathcal{N}", r"\mathrm{N}"


def relations(p: Arguments, phrase: Phrase, *, generalised: bool) -> list[tm.Statement]:
    """The relations of a chain, or of several. `generalised` lets t and parameters run."""
    tokens = phrase.tokens()
    parameters = _parameters(p, tokens)
    with p.binding(parameters):
        items = [item for item in listed(tokens) if item] or [tokens]
        found = [each for item in items for each in events.relations(p, item, phrase.token)]
    result: list[tm.Statement] = []
    for relation in found:
        real_valued(relation, phrase.token)
        time = differential_time(relation, phrase.token)
        if time is not None and p.bare_functions is not None:
            raise phrase.fault("beside differentials, a function needs its arguments")
        if time is not None and generalised:
            sides = (tm.integrated(side, time) for side in (relation.left, relation.right))
            result.append(tm.ForAll(time, tm.equal(*sides), 0, S.Infinity))
            continue
        free = [x for x in parameters.values() if x in tm.free(relation)]
        result.append(_for_all(p, relation, free, generalised))
    return result


def normal_law(p: Arguments, phrase: Phrase, *, generalised: bool) -> list[tm.Statement]:
    r"""`Z \sim N(mean, variance)`."""
    subject, law, *others = split(phrase.tokens(), (r"\sim",))[0]
    is_normal = not others and texts(law) in ([name, "()"] for name in _NORMAL)
    if not is_normal or len(parameters := listed(law[1].parts[0])) != 2:
        raise phrase.fault(r"only a normal law is read: write Z \sim N(mean, variance)")
    with p.setting(now=None):
        z, mean, variance = (p.expression(x, phrase.token) for x in (subject, *parameters))
    moments = tm.equal(tm.E(z), mean), tm.equal(tm.E(z**2), mean**2 + variance)
    for moment in moments:
        if tm.contains(real_valued(moment, phrase.token), tm.Differential):
            raise phrase.fault("a differential cannot stand here")
    if tm.is_random(mean) or tm.is_random(variance):
        raise phrase.fault("the mean and the variance must not be random")
    if generalised and any(map(runs_in_time, moments)):
        raise phrase.fault("a law is assumed for one time only: end the line with 'at t'")
    return [tm.Normal(z), tm.Relation(variance, ">=", 0), *moments]


def quantified(p: Arguments, phrase: Phrase) -> tuple[Name, Symbol, Expr, Expr]:
    r"""The name, a symbol and the limits of `u \in [a, b]` or `u \ge a`."""
    pieces, signs = split(phrase.tokens(), (r"\in", r"\ge", r"\le"))
    owner = phrase.token
    if texts(signs) == [r"\le", r"\le"]:
        lower, upper = (p.expression(pieces.pop(k), owner) for k in (0, -1))
    elif texts(signs) == [r"\in"]:
        lower, upper, ends = events.interval(p, pieces[1], owner)
        if (ends[0] == "(" and lower != -S.Infinity) or (ends[1] == ")" and upper != S.Infinity):
            raise phrase.fault("the range must include its finite ends")
    elif texts(signs) == [r"\ge"]:
        lower, upper = p.expression(pieces[1], owner), S.Infinity
    elif not signs or texts(signs) == [r"\le"]:
        lower = S.Zero if texts(pieces[0]) in (["t"], ["s"], ["u"]) else -S.Infinity
        upper = p.expression(pieces[1], owner) if signs else S.Infinity
    else:
        raise phrase.fault(r"write the range as u \in [a, b]")
    return written_name(pieces[0], owner)[0], tm.fresh(), lower, upper


def runs_in_time(term: Any) -> bool:
    """Whether t is the time of a process or the argument of a function in the term."""
    if tm.TIME not in tm.free(term):
        return False
    if isinstance(term, _IN_TIME) or (isinstance(term, tm.Alias) and term.arguments):
        return True
    if isinstance(term, tm.Integral | tm.Indicator | tm.Extremum) and tm.is_random(term):
        return True
    return any(map(runs_in_time, term.args))


def _parameters(p: Arguments, tokens: Tokens) -> dict[Name, Symbol]:
    """The parameters of the functions that occur, unless they mean something else here."""
    flat = texts(walk(tokens))
    letters = set(flat)
    timed = {letter for letter, after in pairwise(flat) if after == "_"}

    def is_free(name: Name) -> bool:
        meaning = p.meaning(name)
        return meaning is None or (isinstance(meaning, tm.Process) and name.base not in timed)

    names = (
        name_of(str(parameter))
        for name, meaning in p.scope.quantities.items()
        if name.base in letters and isinstance(meaning, tm.Function | tm.Abbreviation)
        for parameter in meaning.parameters
    )
    return {name: tm.fresh("x") for name in names if name and is_free(name)}


def _for_all(p: Arguments, relation: tm.Relation, free: list[Symbol], timed: bool) -> tm.Statement:
    rising = relation.ascending
    call = rising.right
    is_sign = isinstance(call, tm.Call) and rising.left == 0 and rising.op in ("<", "<=")
    if is_sign and not any(call.orders) and Counter(call.arguments) == Counter(free):
        return tm.FunctionSign(call.function, "positive" if rising.op == "<" else "nonnegative")
    result: tm.Statement = relation
    for parameter in reversed(free):
        result = tm.ForAll(parameter, result, -S.Infinity, S.Infinity)
    if timed and runs_in_time(relation):
        result = tm.ForAll(tm.TIME, result, 0, horizon(relation, tm.TIME, p.scope.model))
    return result
