"""Speed and accuracy of generated code against lambdify, hand-written numpy and QuantLib.

Run `python -m benchmarks.pricing` in the project's root, with the `bench` extra installed.
Times are process CPU time: the least of several interleaved runs.
"""

from __future__ import annotations

import contextlib
import time
import timeit
import tracemalloc
from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import sympy

from benchmarks import hand_written, textbook
from codegen import evaluate
from codegen.exporting import export
from codegen.formula import Formula, formula_of
from codegen.source import load
from derivations.targets import resolve_quantity

POINTS = 1_000_000
LOOPED_POINTS = 5_000
RUNS = 11
TARGETS = {
    "merton": "structural.merton_bond",
    "black_cox": "structural.black_cox_bond",
    "vasicek": f"{Path(__file__).with_name('vasicek.tex')}:vasicek",
    "cir": "recovery.frmv_cir_bond",
}
_FIRM = {"kappa": (0, 0.04), "sigma": (0.1, 0.5), "t": (0, 0.5), "T": (1, 10)}
_RATE = {"kappa": (0.1, 2), "theta": (0.01, 0.08), "T": (0.25, 30)}
RANGES = {
    "merton": {**_FIRM, "V": (80, 150), "L": (50, 100), "r": (0, 0.08)},
    "black_cox": {**_FIRM, "V": (90, 150), "L": (60, 80), "K": (30, 60), "r": (0, 0.05)}
    | {"gamma": (0.05, 0.1), "beta1": (0.3, 1), "beta2": (0.3, 1)},
    "vasicek": {**_RATE, "r_0": (0, 0.08), "sigma": (0.005, 0.03)},
    "cir": {**_RATE, "r": (0, 0.08), "delta": (0, 0.8), "sigma": (0.03, 0.3), "lam0": (0.001, 0.1)},
}
_VASICEK = {"r_0": 0.03, "theta": 0.05, "sigma": 0.01, "T": 10.0}
_CIR = {"r": 0.02, "delta": 0.4, "theta": 0.05, "lam0": 0.03, "kappa": 0.5, "sigma": 0.1, "T": 5.0}
_BLACK_COX = {"V": 100.0, "L": 70.0, "K": 60.0, "kappa": 0.07, "gamma": 0.02, "r": 0.02}
_BLACK_COX |= {"beta1": 0.7, "beta2": 0.5, "t": 0.0, "T": 10.0}
AWKWARD = [
    ("vasicek", _VASICEK, {"kappa": 1e-5}),
    ("vasicek", _VASICEK, {"kappa": 1e-7}),
    ("cir", _CIR, {"sigma": 1e-8}),
    ("cir", _CIR, {"kappa": 30.0, "T": 30.0}),
    ("black_cox", _BLACK_COX, {"sigma": 0.02}),
    ("black_cox", _BLACK_COX, {"sigma": 0.005}),
]


def least_times(jobs: Mapping[Any, Callable[[], Any]], repeats: int = 1) -> dict[Any, float]:
    """The seconds that one call of each job takes."""
    timers = {key: timeit.Timer(job, timer=time.process_time) for key, job in jobs.items()}
    runs = [{key: x.timeit(repeats) / repeats for key, x in timers.items()} for _ in range(RUNS)]
    return {key: min(run[key] for run in runs) for key in jobs}


def lambdified(name: str, cse: bool) -> Callable[..., Any]:
    inputs = sympy.symbols(list(RANGES[name]))
    return sympy.lambdify(inputs, getattr(textbook, name)(), "scipy", cse=cse)


def quantlib_loop(name: str, rows: list[dict[str, float]]) -> list[float]:
    """QuantLib refuses a CIR model that breaks Feller's condition. That counts as a call."""
    price, values = getattr(textbook, f"quantlib_{name}"), []
    for row in rows:
        try:
            values.append(price(**row))
        except RuntimeError:
            values.append(np.nan)
    return values


def extra_megabytes(function: Callable[..., Any], inputs: Mapping[str, Any]) -> float:
    tracemalloc.start()
    output = function(**inputs, check=False)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return (peak - output.nbytes) / 1e6


def measure(name: str, generated: Callable[..., Any]) -> dict[str, str]:
    """One column of the table of speeds."""
    draw = np.random.default_rng(0)
    inputs = {key: draw.uniform(*ends, POINTS) for key, ends in RANGES[name].items()}
    rows = [{key: float(x[k]) for key, x in inputs.items()} for k in range(LOOPED_POINTS)]
    plain, shared, kernel = (
        lambdified(name, False),
        lambdified(name, True),
        getattr(hand_written, name),
    )
    sizes = [2**k for k in range(13, 19)]
    jobs = {
        "generated": partial(generated, **inputs, check=False),
        "checked": partial(generated, **inputs),
        "lambdify": partial(plain, **inputs),
        "cse": partial(shared, **inputs),
        "QuantLib": partial(quantlib_loop, name, rows),
        **{size: partial(hand_written.blocked, kernel, size, inputs) for size in sizes},
    }
    want = jobs["generated"]()
    for key, job in jobs.items():
        got = np.asarray(job())
        if not np.nanmedian(abs(got / want[: len(got)] - 1)) < 1e-12:
            raise SystemExit(f"{name}: {key} computes something else")
    ms = {key: 1e3 * seconds for key, seconds in least_times(jobs).items()}
    ms["QuantLib"] *= POINTS / LOOPED_POINTS
    hand = min(ms[size] for size in sizes)
    calls = [partial(generated, **rows[0], check=False), partial(plain, **rows[0])]
    one, other = (1e6 * x for x in least_times(dict(enumerate(calls)), 5000).values())
    larger = {key: np.tile(x, 4) for key, x in inputs.items()}
    return {
        "generated, `check=False` (ms)": f"{ms['generated']:.1f}",
        "generated, `check=True` (ms)": f"{ms['checked']:.1f}",
        "hand-written, best block size (ms)": f"{hand:.1f}",
        "`lambdify` (ms)": f"{ms['lambdify']:.0f}",
        "`lambdify`, `cse=True` (ms)": f"{ms['cse']:.0f}",
        "QuantLib loop, scaled up (ms)": f"{ms['QuantLib']:.0f}",
        "generated : hand-written": f"{ms['generated'] / hand:.2f}",
        "better `lambdify` : generated": f"{min(ms['lambdify'], ms['cse']) / ms['generated']:.1f}",
        "QuantLib : generated": f"{ms['QuantLib'] / ms['generated']:.0f}",
        "scalar call, generated / `lambdify` (us)": f"{one:.1f} / {other:.1f}",
        "extra memory at 1e6 / 4e6 points (MB)": " / ".join(
            f"{extra_megabytes(generated, x):.0f}" for x in (inputs, larger)
        ),
    }


def errors(name: str, formula: Formula, generated: Callable[..., Any], point: Any) -> list[str]:
    """The true value, then the relative error of each method."""
    want = evaluate(formula, point, digits=30)
    cells = [f"{float(want):.6g}"]
    for method in generated, lambdified(name, False), getattr(textbook, f"quantlib_{name}"):
        cell = "raises"
        with contextlib.suppress(ArithmeticError, RuntimeError), np.errstate(all="ignore"):
            cell = f"{float(abs((float(method(**point)) - want) / want)):.0e}"
        cells.append(cell)
    return cells


def table(header: list[str], rows: list[list[str]]) -> str:
    return "\n".join(f"| {' | '.join(row)} |" for row in [header, ["---"] * len(header), *rows])


def derived(name: str) -> Formula:
    return formula_of(resolve_quantity(TARGETS[name]).quantity, name)


def main() -> None:
    formulas = {name: derived(name) for name in TARGETS}
    module = load(export(list(formulas.values())))
    columns = [measure(name, module[name]) for name in TARGETS]
    speeds = [[key, *(x[key] for x in columns)] for key in columns[0]]
    print(table(["", *TARGETS], speeds), end="\n\n")
    rows = [
        [
            f"{name}, {', '.join(f'{key} = {value:g}' for key, value in change.items())}",
            *errors(name, formulas[name], module[name], base | change),
        ]
        for name, base, change in AWKWARD
    ]
    print(table(["point", "value", "generated", "`lambdify`", "QuantLib"], rows))


if __name__ == "__main__":
    main()
