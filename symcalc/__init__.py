"""The language of stochastic calculus and its checking kernel."""
