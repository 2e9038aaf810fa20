"""Filtering, and the prices that follow from it."""
