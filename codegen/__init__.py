"""Checked numerical code from derived expressions."""
