"""Read a LaTeX paper: its declarations, and each step of its displays."""

from symcalc.latex.reader.draft import draft_declarations
from symcalc.latex.reader.paper import Paper, Step, Unread
from symcalc.latex.reader.reading import read_formula, read_paper, read_text

__all__ = [
    "Paper",
    "Step",
    "Unread",
    "draft_declarations",
    "read_formula",
    "read_paper",
    "read_text",
]
