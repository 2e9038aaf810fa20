"""The check before export, at 10,200 points for each closed form of the catalogue.

Run `python -m benchmarks.accuracy [TARGET...]` in the project's root. A result with input
functions counts if it is a closed form for constant ones. The exit status is 1 if a value is off
by more than 1e-11, or if the code raises where the formula has a value.
"""

from __future__ import annotations

import argparse
import sys
import time

from codegen.formula import formula_of
from codegen.source import load, module_text, units_for
from codegen.verification import closed_form, verify
from derivations import Result, resolve
from derivations.index import catalogue
from symcalc.errors import SymcalcError


def passes(result: Result, points: int) -> bool:
    """Print the row of a result, if it has a closed form."""
    if result.quantity is None:
        return True
    (unit,) = units_for([formula_of(result.quantity, result.name)])
    if (closed := closed_form(unit)) is None:
        return True
    start = time.process_time()
    try:
        worst, compared, declined = verify(closed, load(module_text([unit], {})), points // 3)
    except SymcalcError as error:
        print(f"| {result.id} | {error} |", flush=True)
        return False
    seconds = time.process_time() - start
    print(f"| {result.id} | {compared} | {declined} | {worst:.1e} | {seconds:.0f} |", flush=True)
    return not declined


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("targets", nargs="*", default=list(catalogue()))
    parser.add_argument("--points", type=int, default=10_200)
    options = parser.parse_args()
    print("| result | points | raised | largest relative error | CPU seconds |")
    print("| --- | --- | --- | --- | --- |")
    results = (result for target in options.targets for result in resolve(target))
    failures = sum(not passes(result, options.points) for result in results)
    return int(failures > 0)


if __name__ == "__main__":
    sys.exit(main())
