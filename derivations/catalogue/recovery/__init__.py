"""Recovery schemes."""
