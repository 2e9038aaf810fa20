"""Structural models: default is the first passage of the value of the firm."""
