"""Intensities and prices under different amounts of information."""
