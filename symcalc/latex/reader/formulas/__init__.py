"""The grammar of formulas, guided by the declarations."""
