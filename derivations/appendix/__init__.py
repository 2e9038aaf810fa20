"""Results as an appendix in LaTeX, which `symcalc check` can check again."""

from derivations.appendix.document import appendix, wrapped

__all__ = ["appendix", "wrapped"]
