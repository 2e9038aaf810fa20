"""How fast steps are checked. All times are CPU times of this run.

Usage: python benchmarks/checking.py [basket] [steps] [length]
"""

import os
import resource
import signal
import statistics
import subprocess
import sys
import tempfile
import time
from itertools import combinations
from pathlib import Path

import sympy

import theorems
from symcalc import Model, d, equal
from symcalc.latex.reader import read_paper

CASES = Path(__file__).parents[1] / "tests" / "data" / "cases"
ASSETS = 40
PATIENCE = 60


def steps():
    times = []
    for file in sorted(CASES.glob("*.tex")):
        for step in read_paper(file).steps:
            if step.claim is not None:
                start = time.process_time()
                theorems.check(step.model, step.claim, step.nonzero)
                times.append(time.process_time() - start)
    print(
        f"{len(times)} steps: median {statistics.median(times):.2f} s, slowest {max(times):.1f} s"
    )


def paper(length):
    """Steps that all differ, of which one in five is false."""
    lines = [
        r"% symcalc: constant \mu, \sigma: positive",
        r"% symcalc: time s \le t",
        r"% symcalc: brownian W",
        r"% symcalc: define dS_t = \mu S_t\,dt + \sigma S_t\,dW_t",
        r"% symcalc: assume S_0 > 0",
    ]
    for k in range(2, 2 + length // 5):
        lines += [
            rf"\[ d e^{{{k} W_t}} = e^{{{k} W_t}} ({k}\,dW_t + \frac{{{k * k}}}{{2}}\,dt) \]",
            rf"\[ \mathbb{{E}}[(W_t + {k})^2 \mid \mathcal{{F}}_s] = (W_s + {k})^2 + t - s \]",
            rf"\[ d\ln({k} S_t) = (\mu - \sigma^2/2)\,dt + \sigma\,dW_t \]",
            rf"\[ \int_0^t e^{{-{k} u}}\,du = (1 - e^{{-{k} t}})/{k} \]",
            rf"\[ d(W_t + {k}) = {k}\,dW_t \]",
        ]
    return "\n".join(lines)


def length():
    spent = []
    with tempfile.TemporaryDirectory() as folder:
        for size in 50, 500:
            file = Path(folder, "paper.tex")
            file.write_text(paper(size))
            before = os.times()
            command = [sys.executable, "-m", "derivations", "check", file]
            summary = subprocess.run(command, capture_output=True, text=True).stdout.splitlines()[
                -1
            ]
            spent.append(sum(os.times()[2:4]) - sum(before[2:4]))
            print(f"{summary}: {spent[-1]:.1f} s")
    peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1024
    print(f"ratio {spent[1] / spent[0]:.1f}, peak memory {peak:.0f} MB")


def basket():
    """Ito's formula for the product of S_i ** w_i, with every coefficient symbolic."""
    assets = range(ASSETS)
    w, mu, sigma = (sympy.symbols(f"{x}:{ASSETS}", real=True) for x in ("w", "mu", "sigma"))
    rho = sympy.eye(ASSETS)
    for i, j in combinations(assets, 2):
        rho[i, j] = rho[j, i] = sympy.Symbol(f"rho{i}_{j}", real=True)
    rate = sympy.Add(
        *(w[i] * mu[i] + w[i] * (w[i] - 1) * sigma[i] ** 2 / 2 for i in assets),
        *(w[i] * w[j] * rho[i, j] * sigma[i] * sigma[j] for i, j in combinations(assets, 2)),
    )

    m = Model()
    t, W = m.t, m.brownians([f"W{i}" for i in assets], rho)
    S = [m.sde(f"S{i}", lambda x, i=i: x(t) * (mu[i] * d(t) + sigma[i] * d(W[i]))) for i in assets]
    m.assume(*(x(0) > 0 for x in S))
    G = sympy.Mul(*(S[i](t) ** w[i] for i in assets))
    claim = equal(d(G), G * (rate * d(t) + sum(w[i] * sigma[i] * d(W[i]) for i in assets)))
    start = time.process_time()
    assert not theorems.prove(m, claim).obligations
    ours = time.process_time() - start

    def stop(*_):
        raise TimeoutError

    x = sympy.symbols(f"x:{ASSETS}", positive=True)
    g = sympy.Mul(*(x[i] ** w[i] for i in assets))
    signal.signal(signal.SIGVTALRM, stop)
    signal.setitimer(signal.ITIMER_VIRTUAL, PATIENCE)
    start, outcome = time.process_time(), "took"
    try:
        first = [g.diff(x[i]) for i in assets]
        drift = sum(mu[i] * x[i] * first[i] for i in assets) + sympy.Add(
            *(
                rho[i, j] * sigma[i] * sigma[j] * x[i] * x[j] * first[i].diff(x[j]) / 2
                for i in assets
                for j in assets
            )
        )
        assert sympy.expand(drift - g * rate) == 0
    except TimeoutError:
        outcome = "was stopped at"
    signal.setitimer(signal.ITIMER_VIRTUAL, 0)
    theirs = time.process_time() - start
    print(
        f"{ASSETS} assets: {ours:.2f} s; sympy {outcome} {theirs:.0f} s; ratio {theirs / ours:.0f}"
    )


if __name__ == "__main__":
    for part in basket, steps, length:
        if part.__name__ in sys.argv or len(sys.argv) == 1:
            part()
