"""The closed forms that are not compared with simulation: the refusal, and the reason for it."""

# What each of these is, in place of an expectation.
_NO_MEANS = {
    "bsde.binomial_scheme": "the result of a recursion on a tree",
    "dependent.copula_intensity": "an intensity",
    "enlargement.cox_jump_intensity": "an intensity",
    "enlargement.gaussian_density": "an intensity",
    "enlargement.last_passage_diffusion": "stated as an integral of the law of a Bessel process",
    "enlargement.supremum_drift": "a drift",
    "filtering.kyle_price_impact": "a coefficient in an equilibrium",
    "inconsistent.mv_control": "a control",
    "indifference.entropy_hjb": "a control",
    "insider.jump_portfolio": "a control",
    "insurance.dividend_barrier_value": "the solution of a recurrence",
    "insurance.investment_exponential_amount": "a control",
    "insurance.investment_exponential_ruin": "stated as the solution of an HJB equation",
    "levy.bond_hedge_ratio": "a hedge",
    "levy.harmonic_hedge_ratio": "a hedge",
    "levy.harmonic_residual_rate": "the rate of a bracket",
    "meanvariance.optimal_allocation": "an allocation",
    "replication.first_to_default_hedge": "a hedge",
    "replication.jump_market_emm": "a market price of risk",
    "riskmeasure.df_statistic": "a maximum over weights",
    "riskmeasure.two_bond_index": "the value of a linear programme",
    "riskmeasure.two_state_cvar": "a maximum over weights",
    "structural.leland_barrier": "an optimal level",
    "utility.marginal_price": "a sum over three states",
    "utility.superhedging_price": "a maximum over three states",
}
_FILTER = "not F enlarged with", "given an observed path, it would need a particle filter"
_COUNT = "no value on a simulated path", "the jumps of a Levy process are not counted"

NOT_SIMULATED = {
    **{id: ("is not an expectation", what) for id, what in _NO_MEANS.items()},
    "enlargement.gaussian_filter": _FILTER,
    "filtering.kalman_bucy_variance": _FILTER,
    "filtering.regime_price_dividend_ratio": _FILTER,
    "gooddeal.cir_lower_first_order": ("under an integral", "expectations are nested in it"),
    "insurance.browne_minimal_ruin": ("no value on a simulated path", "a supremum for all time"),
    "levy.jump_diffusion_short_spread": ("or a limit", "a limit of expectations"),
    "levy.series_error_bound": _COUNT,
    "levy.two_jump_approximation": _COUNT,
}
