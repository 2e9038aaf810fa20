"""Rating migrations and the defaultable term structure."""
