"""Read a LaTeX paper: its declarations, and each step of its displays."""

from symcalc.latex.reader.paper import Paper, Step, Unread

__all__ = ["Paper", "Step", "Unread"]
