"""Following the hint on a step. A hint only proposes: the kernel checks the step as it is typed."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import partial
from typing import Any, get_args, get_origin

from sympy import Expr

from derivations.index import suggestion
from symcalc.errors import Refusal
from symcalc.kernel import infer
from symcalc.kernel.fact import Fact
from symcalc.kernel.instances import require_value
from symcalc.kernel.rules import Rule
from symcalc.latex.reader.paper import Argument, Hint, NamedRule, NamedStep
from symcalc.model.model import Model
from symcalc.terms import Abbreviation, Process, Statement
from theorems.search.by_name import rules_by_name
from theorems.search.earlier import from_facts

Facts = Callable[[str], Fact]
_WORDS = {"none": None, "true": True, "false": False}


def labels_in(hint: Hint) -> Iterator[str]:
    """The steps that a hint refers to."""
    for reason in hint.reasons:
        if isinstance(reason, NamedStep):
            yield reason.label
        else:
            yield from _labels_among(reason.arguments)


def _labels_among(arguments: Sequence[Argument]) -> Iterator[str]:
    for argument in arguments:
        yield from (x.label for x in argument.readings if isinstance(x, NamedStep))
        yield from _labels_among(argument.members or ())


def follow(hint: Hint, model: Model, claim: Statement, fact_of: Facts) -> Fact:
    """The claim from the reasons that the hint names, or a `Refusal`."""
    if hint.fault:
        raise Refusal(hint.fault)
    rules = [_rule(x, fact_of) for x in hint.reasons if isinstance(x, NamedRule)]
    for rule in rules:
        _require_values(model, rule.arguments)
    facts: list[Fact] = []
    carried: list[Callable[..., Fact]] = []
    for step in (x for x in hint.reasons if isinstance(x, NamedStep)):
        fact = fact_of(step.label)
        if step.images is None and set(fact.scope) <= set(model.hypotheses):
            facts.append(fact)
        else:
            carried.append(partial(infer.instantiate, model, fact, dict(step.images or ())))
    instances = [carry(*rules, *facts) for carry in carried]
    if instances:
        with suppress(Refusal):
            return from_facts(model, claim, instances)
    return from_facts(model, claim, [*facts, *instances], *rules)


def _require_values(model: Model, arguments: Sequence[Any]) -> None:
    ctx = infer.context(model)
    for argument in arguments:
        if isinstance(argument, tuple):
            _require_values(model, argument)
        elif isinstance(argument, Expr | Process | Abbreviation):
            ctx.traced(partial(require_value, ctx, argument))


def _rule(named: NamedRule, fact_of: Facts) -> Rule:
    rule = rules_by_name().get(named.name)
    if rule is None:
        raise Refusal(f"there is no rule {named.name}{suggestion(named.name, [*rules_by_name()])}")
    signature = inspect.signature(rule.check, eval_str=True)
    try:
        bound = signature.bind(None, None, *rule.arguments, *named.arguments)
    except TypeError:
        takes = list(signature.parameters)[2 + len(rule.arguments) :]
        raise Refusal(f"{named.name} takes {', '.join(takes) or 'no arguments'}") from None
    values = list(rule.arguments)
    for name, given in list(bound.arguments.items())[2 + len(values) :]:
        for argument in given if isinstance(given, tuple) else [given]:
            fitting = _readings(argument, signature.parameters[name].annotation, fact_of)
            if not fitting:
                raise Refusal(f"'{argument.text}' cannot be the {name} of {named.name}")
            values.append(fitting[0])
    return rule(*values)


def _readings(argument: Argument, annotation: Any, fact_of: Facts) -> list[Any]:
    """Those of the type that the rule takes."""
    if get_origin(annotation) in (tuple, Sequence):
        members, kinds = argument.members or (), get_args(annotation)
        if get_origin(annotation) is Sequence or kinds[-1] is ...:
            kinds = kinds[:1] * len(members)
        if argument.members is None or len(kinds) != len(members):
            return []
        found = [_readings(x, kind, fact_of) for x, kind in zip(members, kinds, strict=True)]
        return [tuple(x[0] for x in found)] if all(found) else []
    kind = Expr | None if annotation is Any else annotation
    options = [fact_of(x.label) if isinstance(x, NamedStep) else x for x in argument.readings]
    options.append(_WORDS.get(argument.text, argument.text))
    return [x for x in options if isinstance(x, kind)]
