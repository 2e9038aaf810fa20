"""Ruin and control of the surplus of an insurer."""
