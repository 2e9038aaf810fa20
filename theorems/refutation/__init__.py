"""Witnesses against false claims, found without the kernel's rules."""

from theorems.refutation.search import refute

__all__ = ["refute"]
