"""The conditional law of the state of a linear system, given observations of it."""

from __future__ import annotations

from itertools import combinations_with_replacement

from sympy import Add, Expr, Mul, S, Symbol

from symcalc import terms as tm
from symcalc.algebra import normal as nf
from symcalc.algebra import zero
from symcalc.errors import Refusal
from symcalc.kernel.rules import rewrite
from symcalc.model import filtrations, judge, measurability, paths
from symcalc.model.context import Context, query
from symcalc.terms import Expectation, Filtration, Has, P, Process, Property
from theorems.rules.dependence import with_atoms
from theorems.rules.filtering import LIPTSER_SHIRYAEV, drift_rate, observations, variance_rate
from theorems.rules.normal_law import NormalLaw
from theorems.rules.wiener import NotGaussian

MAX_STATES = 8


@rewrite(Expectation, "conditional normality in a linear system", LIPTSER_SHIRYAEV)
def conditionally_normal(ctx: Context, node: Expectation) -> Expr | None:
    """Continuous processes with a normal start, a deterministic covariance rate, and drift rates
    that are affine in them with deterministic coefficients, form a Gaussian family. Given the past
    of some of them, the others are normal.

    The mean of a function of them is written in their conditional moments of order one and two.
    """
    filtration, now = node.field.args
    inner = ctx.fixed.bare
    if node.measure != P or now.is_infinite or filtrations.generators(inner, filtration) is None:
        return None
    states = [
        x
        for x in zero.outer_atoms(node.body)
        if (isinstance(x, tm.Variable) or (isinstance(x, tm.Value) and x.time == now))
        and not measurability.measurable(inner, x, node.field)
    ]
    symbols = {tm.fresh("z"): x for x in states}

    def mean(value: Expr) -> Expr:
        return Expectation(value, node.field, P)

    moments = (*states, *(x * y for x, y in combinations_with_replacement(states, 2)))
    body = with_atoms(node.body, {x: mean(x) + z for z, x in symbols.items()})
    if node.body in moments or not measurability.measurable(inner, body, node.field):
        return None
    family = (x.process if isinstance(x, tm.Value) else tm.path(x) for x in states)
    _require_linear(inner, filtration, *family)
    law = NormalLaw(
        inner,
        tuple(symbols),
        lambda x, y: mean(symbols[x] * symbols[y]) - mean(symbols[x]) * mean(symbols[y]),
    )
    try:
        return law.mean(body)
    except NotGaussian:
        return None


@query
def _require_linear(ctx: Context, filtration: Filtration, *states: Process) -> bool:
    """The states, the observations and all that their drifts depend on are such a system."""
    family = list(dict.fromkeys((*states, *observations(ctx, filtration))))
    along, u = ctx.bind()
    refusal = Refusal(f"no filtration is known to which all of {family} are adapted")
    for home in ctx.knowledge.filtrations:
        if all(measurability.adapted(along, x(u), u, home) for x in family):
            try:
                trace = ctx.traced(lambda x=home: _require_closed(along, [*family], u, x))[1]  # type: ignore[misc]
                return ctx.note(*trace)
            except Refusal as failure:
                refusal = failure
    raise refusal


def _require_closed(ctx: Context, family: list[Process], u: Symbol, home: Filtration) -> None:
    for member in family:
        judge.require(ctx, Has(member, Property.CONTINUOUS))
        for scale, part in _terms(nf.normal(ctx, drift_rate(ctx, member(u), u, home))):
            if not paths.path_is(ctx, scale, u, Property.LOCALLY_BOUNDED):
                raise Refusal(needs=Has(tm.Path(u, scale), Property.LOCALLY_BOUNDED))
            if part != 1 and tm.Path(u, part) not in family:
                family.append(tm.Path(u, part))
        if len(family) > MAX_STATES:
            raise Refusal(f"the drift of {member} is not affine in a few states")
    for first, second in combinations_with_replacement(family, 2):
        if tm.is_random(variance_rate(ctx, first(u), second(u), u)):
            raise Refusal(f"the bracket of {first} and {second} is not deterministic")
    starts = {part for x in family for _, part in _terms(nf.normal(ctx, x(0)))}
    unknown = [x for x in tm.ordered(starts) if not measurability.measurable(ctx, x, tm.NOTHING)]
    if len(unknown) > 1:
        raise Refusal(f"the joint law of {unknown[0]} and {unknown[1]} is not known")
    for start in unknown:
        judge.require(ctx, tm.Normal(start))


def _terms(form: Expr) -> list[tuple[Expr, Expr]]:
    """Each monomial as its deterministic factor and its random one."""
    found = []
    for monomial in Add.make_args(form):
        scale = Mul(*(x for x in Mul.make_args(monomial) if not tm.is_random(x)))
        found.append((scale, monomial / scale if scale != 0 else S.One))
    return found
