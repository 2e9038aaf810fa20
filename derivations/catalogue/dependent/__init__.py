"""Defaults that depend on each other: baskets, copulas and contagion."""
