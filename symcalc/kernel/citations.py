"""The books that rules cite, and the theorems built into the normal form and into inference."""

from symcalc.kernel.rules import cite

PROTTER = "P. Protter, Stochastic Integration and Differential Equations"
JACOD_SHIRYAEV = "J. Jacod and A. Shiryaev, Limit Theorems for Stochastic Processes"
REVUZ_YOR = "D. Revuz and M. Yor, Continuous Martingales and Brownian Motion"
KARATZAS_SHREVE = "I. Karatzas and S. Shreve, Brownian Motion and Stochastic Calculus"
HE_WANG_YAN = "S. He, J. Wang and J. Yan, Semimartingale Theory and Stochastic Calculus"
KALLENBERG = "O. Kallenberg, Foundations of Modern Probability"
JEANBLANC = "M. Jeanblanc, Enlargements of Filtrations with Finance in view"
RUDIN = "W. Rudin, Principles of Mathematical Analysis"

LINEARITY = cite(
    "linearity",
    "linearity of expectation",
    "Conditional expectation is linear on integrable variables.",
    KALLENBERG,
)
KNOWN = cite(
    "take_out_known",
    "taking out what is known",
    "A finite factor that is measurable given the sigma-field comes out of the expectation.",
    HE_WANG_YAN,
)
POSITIVITY = cite(
    "positivity",
    "positivity of expectation",
    "Conditional expectation preserves order, strictly where the order is strict.",
    KALLENBERG,
)
INTEGRALS = cite(
    "integral_algebra",
    "elementary properties of integrals",
    """Integrals are linear in integrand and integrator, additive in the range, associative and
    local, and a continuous integrator does not charge a countable set.""",
    PROTTER,
)
ITO = cite(
    "ito_formula",
    "Ito's formula",
    """A twice continuously differentiable function of semimartingales is a semimartingale, with
    the second-order term in the continuous brackets and a correction at each jump.""",
    PROTTER,
)
PRESERVATION = cite(
    "martingale_integral",
    "integrals against local martingales",
    "The integral of a locally bounded predictable process against a local martingale is one.",
    PROTTER,
)
DUAL_PROJECTION = cite(
    "dual_projection_exists",
    "existence of dual projections",
    """A process of locally integrable variation has a dual predictable and a dual optional
    projection, which differ from its optional projection by a local martingale.""",
    HE_WANG_YAN,
)
MINIMUM_PRINCIPLE = cite(
    "minimum_principle",
    "the first zero of a supermartingale",
    "A nonnegative supermartingale stays at zero once it or its left limit has reached zero.",
    REVUZ_YOR,
)
LINEAR_SIGN = cite(
    "linear_equation_sign",
    "the sign of a solution of a linear equation",
    "If dX = X_- dY and the jumps of Y exceed -1, then X and X_- keep the sign of X_0.",
    JACOD_SHIRYAEV,
)
NO_COMMON_JUMPS = cite(
    "no_common_jumps",
    "independent jumps do not coincide",
    """A time whose law has no atoms, given a filtration, is not a stopping time of it with
    positive probability. Independent Poisson or Levy processes never jump together.""",
    REVUZ_YOR,
)
MOMENTS = cite(
    "moment_bounds",
    "moment estimates",
    """Bounds on the running supremum of a process follow from those of its coefficients, by the
    inequalities of Hoelder, Doob, Burkholder-Davis-Gundy and Gronwall.""",
    PROTTER,
)
IMMERSED_PROJECTION = cite(
    "immersed_projection",
    "projections under immersion",
    "If F is immersed in G, a monotone G-adapted process has a monotone optional projection on F.",
    JEANBLANC,
)
