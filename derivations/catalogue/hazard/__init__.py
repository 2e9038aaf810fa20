"""Hazard processes and the valuation of defaultable claims."""
