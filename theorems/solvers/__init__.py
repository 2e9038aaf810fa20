"""Guesses at closed forms. A rule checks each one, so nothing here is trusted."""
