"""Portfolios of an agent who knows more."""
