"""The price tables of Murgoci, Essays in Mathematical Finance, Ch. 2, from exported functions.

    symcalc export vulnerable.klein_call gooddeal.call_lower gooddeal.call_upper -o pricing.py
    python examples/good_deal_tables.py pricing.py

The file good_deal_tables.csv holds the printed prices. Each of its rows changes one input of the
baseline, for one value of the stock and of the writer's assets.
"""

import argparse
import csv
import importlib.util
import sys
from itertools import groupby
from pathlib import Path
from types import ModuleType

MARKET = {"K": 30, "D": 30, "r": 0.04, "gamma": 0.45, "sigma": 0.2, "rho": 0.5, "beta": 0.3, "T": 1}
GOOD_DEALS = {"alpha": 0.1, "mu": 0.1, "C": 2.5}
TOLERANCE = 0.0002
FUNCTIONS = ("klein_call", "call_lower", "call_upper")


def prices(pricing: ModuleType, changes: dict[str, float]) -> dict[str, float]:
    """The Black-Scholes price is that of a writer with next to no debt."""
    inputs = MARKET | GOOD_DEALS | changes
    market = {name: x for name, x in inputs.items() if name not in GOOD_DEALS}
    return {
        "BS": pricing.klein_call(**market | {"D": 1e-6}),
        "Klein": pricing.klein_call(**market),
        "LB": pricing.call_lower(**inputs),
        "UB": pricing.call_upper(**inputs),
    }


def exported() -> ModuleType:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("module", type=Path, help="the file that symcalc export wrote")
    path = parser.parse_args().module
    spec = importlib.util.spec_from_file_location("pricing", path)
    if not path.is_file() or spec is None or spec.loader is None:
        parser.error(f"{path} is not a Python file")
    sys.modules["pricing"] = module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    if missing := [name for name in FUNCTIONS if not hasattr(module, name)]:
        parser.error(f"{path} lacks {', '.join(missing)}")
    return module


def main() -> int:
    pricing, errors = exported(), []
    with Path(__file__).with_suffix(".csv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    for (name, assets), table in groupby(rows, lambda row: (row["input"], row["Y0"])):
        print(f"\nY0 = {assets}\n{'S0':>4}{name:>7}{'BS':>10}{'Klein':>10}{'LB':>10}{'UB':>10}")
        for row in table:
            changes = {"Y0": assets, "S0": row["S0"], name: row["value"]}
            found = prices(pricing, {key: float(x) for key, x in changes.items()})
            errors += [abs(x - float(row[key])) for key, x in found.items()]
            cells = "".join(f"{x:10.4f}" for x in found.values())
            print(f"{row['S0']:>4}{row['value']:>7}{cells}")
    close = sum(error <= TOLERANCE for error in errors)
    print(f"\n{close} of {len(errors)} printed prices are met within {TOLERANCE}.")
    print(f"The largest difference is {max(errors):.6f}.")
    return int(close < len(errors))


if __name__ == "__main__":
    sys.exit(main())
