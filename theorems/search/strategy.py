"""Which rules the search tries, and in what order."""

from __future__ import annotations

from dataclasses import replace

from sympy import Expr, Mul

from symcalc.kernel.rules import Rule
from symcalc.model.context import Context
from symcalc.terms import Expectation, Integral, Process, RandomTime, Variable, contains, is_random
from theorems.lemmas.cox import by_cox_law
from theorems.lemmas.key import by_key_lemma
from theorems.rules import (
    conditioning,
    differentials,
    enlargement,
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
from theorems.rules.feynman_kac import feynman_kac
from theorems.rules.gaussian import gaussian_density, gaussian_mean, normal_integral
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
from theorems.rules.suprema import law_of_maximum, long_run, split_maximum, stopping_at_level
from theorems.solvers.antiderivatives import antiderivative, antidifference
from theorems.solvers.chi_square import chi_square_law
from theorems.solvers.exponents import lower_root
from theorems.solvers.riccati import affine_martingale

Stage = tuple[Rule, ...]

INTEGRATION = fundamental_theorem(antiderivative)


def _annuity(ctx: Context, node: Expectation) -> Expr | None:
    """Fubini's theorem, where the only thing random in an integral is when its payments stop."""
    parts = Mul.make_args(node.body)
    is_annuity = contains(node.body, RandomTime) and not contains(node.body, (Process, Variable))
    integrals = [x for x in parts if isinstance(x, Integral) and is_random(x)]
    return conditioning.fubini.check(ctx, node) if is_annuity and integrals else None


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
    (gaussian_mean(antiderivative),),
    (binomial_mean, conditional_density, honest_survival, own_projection),
    (conditioning.bayes,),
    (enlargement.immersion,),
    (replace(conditioning.fubini, check=_annuity),),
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
    (poisson_law, limit_laws),
    (gaussian_density(antiderivative),),
    (stochastic_leibniz,),
    (weighted_law, differentials.expand_differential),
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
)

# These close the gap between the last lines of the two sides.
EQUATIONS: Stage = (differentials.ito_lemma, differentials.unique_solution)
INEQUALITIES: Stage = (conditioning.monotonicity, monotone_integral, jensen, martingales.dynkin)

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
    martingales.zero_drift,
    martingales.bayes_criterion,
    differentials.path_from_differential,
    martingales.continuous_martingale,
    enlargement.immersion_persists,
)
