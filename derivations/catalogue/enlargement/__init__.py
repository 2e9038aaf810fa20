"""Enlargement of filtrations."""
