"""Backward stochastic differential equations and nonlinear expectations."""
