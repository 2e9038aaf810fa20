"""Pricing and replication of defaultable claims."""
