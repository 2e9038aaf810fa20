"""Prices of defaultable claims at which an investor is indifferent."""
