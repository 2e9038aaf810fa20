"""The derivation scripts, one folder per area."""
