"""Checking papers and scripts step by step, each step within a budget."""
