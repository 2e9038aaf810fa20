"""Results that are derived from the cited rules, and that the prover uses as rules in turn."""
