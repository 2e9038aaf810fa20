"""Which rules the search tries, and in what order."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from sympy import S

from symcalc import terms as tm
from symcalc.kernel.rules import Rule
from theorems.lemmas.cox import by_cox_law
from theorems.lemmas.key import by_key_lemma
from theorems.rules import (
    conditioning,
    differentials,
    enlargement,
    inequalities,
    martingales,
    passages,
    projections,
    reflection,
)
from theorems.rules.antiderivatives import fundamental_theorem, telescoping
from theorems.rules.chi_square import chi_square_moment
from theorems.rules.comparison import monotone_integral
from theorems.rules.convexity import jensen
from theorems.rules.densities import conditional_density, density_criterion
from theorems.rules.drifting import submartingale_mean
from theorems.rules.feynman_kac import feynman_kac
from theorems.rules.gaussian import (
    gaussian_density,
    gaussian_mean,
    normal_integral,
    normal_mean,
    wiener_is_normal,
)
from theorems.rules.independent_drivers import independent_drivers
from theorems.rules.initial import binomial_mean
from theorems.rules.joint_laws import after_default, weighted_law
from theorems.rules.last_times import after_last_maximum, last_passage
from theorems.rules.parameters import stochastic_leibniz
from theorems.rules.pitman import pitman
from theorems.rules.poisson import poisson_law
from theorems.rules.random_times import (
    honest_decomposition,
    honest_survival,
    own_projection,
    stopped_decomposition,
)
from theorems.rules.real_functions import limit_laws
from theorems.rules.series import exponential_series
from theorems.rules.signals import known_anyway
from theorems.rules.stopped_integrals import stopped_fubini
from theorems.rules.suprema import law_of_maximum, long_run, split_maximum, stopping_at_level
from theorems.rules.tails import tail_formula
from theorems.solvers.antiderivatives import antiderivative, antidifference
from theorems.solvers.chi_square import chi_square_law
from theorems.solvers.exponents import lower_root
from theorems.solvers.riccati import affine_martingale
from theorems.solvers.stationary import stationary_point

Stage = tuple[Rule, ...]

INTEGRATION = fundamental_theorem(antiderivative)
GAUSSIAN = gaussian_mean(antiderivative)

# These leave no choice of route, and are valid at all times at once.
PATHWISE: Stage = (
    by_cox_law,
    projections.projection,
    projections.optional_is_predictable,
    projections.compensator,
    differentials.expand_differential,
)

# The first stage that changes a term gives the next line of its calculation.
STAGES: tuple[Stage, ...] = (
    PATHWISE,
    (differentials.no_fixed_jump,),
    (conditioning.tower,),
    (conditioning.independence,),
    (projections.optional_stopping,),
    (enlargement.no_later_news, by_cox_law),
    (GAUSSIAN, normal_mean),
    (known_anyway, binomial_mean, conditional_density, honest_survival, own_projection),
    (conditioning.bayes,),
    (enlargement.immersion,),
    (conditioning.split_at_default, by_key_lemma),
    (after_default,),
    (by_cox_law, enlargement.conditional_law, differentials.expand_differential),
    (projections.dual_projection, *PATHWISE),
    (projections.project_integrand, by_cox_law),
    (conditioning.condition_on,),
    (feynman_kac(affine_martingale),),
    (independent_drivers,),
    (chi_square_moment(feynman_kac(affine_martingale), chi_square_law),),
    (martingales.dynkin,),
    (conditioning.fubini,),
    (INTEGRATION, telescoping(antidifference), normal_integral),
    (poisson_law, limit_laws, exponential_series),
    (gaussian_density(antiderivative),),
    (stochastic_leibniz,),
    (weighted_law, differentials.expand_differential),
)

# This comes first where a time integral under an expectation stops at a random time.
STOPPED: Stage = (stopped_fubini, conditioning.fubini)

# Dynkin's formula would turn the probability of one count into an equation between several.
_DYNKIN = STAGES.index((martingales.dynkin,))
FOR_COUNTS = (*STAGES[:_DYNKIN], (poisson_law,), *STAGES[_DYNKIN:])

# Other orders, for where that one leads away from the claim.
WITHOUT_BAYES = tuple(x for x in STAGES if conditioning.bayes not in x)
WITHOUT_FUBINI = tuple(
    x for x in STAGES if conditioning.fubini not in x and projections.project_integrand not in x
)

# These come first where there is a hitting time, a last time or the extremum of a path.
BARRIERS: tuple[Stage, ...] = (
    (last_passage,),
    (stopping_at_level, long_run),
    (law_of_maximum, split_maximum, pitman),
    (passages.value_at_passage,),
    (passages.no_fixed_passage,),
    (passages.exponential_stopping(lower_root),),
    (passages.layer_cake,),
    (passages.passage_event,),
    (passages.freeze_level,),
    (reflection.cameron_martin,),
    (reflection.reflection,),
    (tail_formula,),
)

# These close the gap between the last lines of the two sides.
EQUATIONS: Stage = (differentials.ito_lemma, differentials.unique_solution)
INEQUALITIES: Stage = (conditioning.monotonicity, monotone_integral, jensen, martingales.dynkin)
ESTIMATES: tuple[Stage, ...] = (
    (conditioning.monotonicity, inequalities.integrand_sign),
    (submartingale_mean,),
    (inequalities.cauchy_schwarz,),
    (inequalities.centring, inequalities.above_tangent(stationary_point)),
)
BY_A_MARTINGALE: Stage = (martingales.terminal_value, martingales.martingale_from_zero)

# These carry a local martingale into a filtration in which it is not immersed.
ENLARGEMENTS: Stage = (
    stopped_decomposition,
    honest_decomposition,
    density_criterion,
    after_last_maximum,
    martingales.zero_drift,
    projections.optional_is_predictable,
)

PROCESSES: Stage = (
    martingales.levy,
    inequalities.lattice,
    martingales.zero_drift,
    martingales.bayes_criterion,
    differentials.path_from_differential,
    martingales.continuous_martingale,
    enlargement.immersion_persists,
    wiener_is_normal(antiderivative),
)


def towers(fields: Sequence[tm.Field]) -> Iterator[Stage]:
    """The tower property under an integral, and the other way round for each field of a claim."""
    yield (projections.tower_under_integral,)
    yield from ((conditioning.condition_on(x),) for x in fields if x != tm.NOTHING)


def single_steps(fields: Sequence[tm.Field]) -> Iterator[Stage]:
    """Rules that may lead from one side of a claim to the other, given the fields in it."""
    condition_on, expand = conditioning.condition_on, differentials.expand_differential
    key = conditioning.split_at_default, by_key_lemma
    for field in fields:
        yield enlargement.conditional_law(field), enlargement.no_later_news, expand
        if getattr(field.filtration, "variables", ()) and field.filtration.base == tm.TRIVIAL:
            richer = tm.Enlarged("", tm.F, (), field.filtration.variables)
            yield condition_on(richer(field.time)), binomial_mean
    yield enlargement.conditional_law(tm.NOTHING), expand
    yield (*key, conditioning.tower, enlargement.immersion)
    yield projections.dual_projection, projections.project_integrand, condition_on(tm.F)
    yield (projections.undo_dual_projection,)
    yield conditioning.bayes, conditioning.tower
    yield (condition_on(tm.F(S.Infinity)),)
    yield (enlargement.before_default,)
    yield (enlargement.first_passage,)
    yield (enlargement.freeze_barrier,)
    yield (differentials.change_of_clock,)
    yield from STAGES[1:]
