"""The commands of `symcalc`, one module each."""
