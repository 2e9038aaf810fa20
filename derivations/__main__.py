"""`python -m derivations` is `symcalc`."""

from derivations.cli import main

if __name__ == "__main__":
    main(prog_name="symcalc")
