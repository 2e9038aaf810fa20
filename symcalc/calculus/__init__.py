"""Ito calculus with jumps, and the drift of a process."""
