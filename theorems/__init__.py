"""The rule library, solvers, proof search and refutation."""
