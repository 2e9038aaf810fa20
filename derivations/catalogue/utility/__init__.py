"""Utility maximisation and its duality."""
