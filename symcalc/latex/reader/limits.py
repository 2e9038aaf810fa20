"""Limits on runaway input, all far above any real paper. The notation page lists them."""

PAPER_BYTES = 5_000_000
INPUTS = 2_000
INPUT_DEPTH = 20
MACRO_TOKENS = 200_000
ALL_MACRO_TOKENS = 3_000_000
NESTING = 50
FACTORS = 100_000
DIGITS = 2_000
