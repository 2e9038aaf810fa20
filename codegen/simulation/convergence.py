"""A picture of an estimate closing in on a closed form."""

from __future__ import annotations

from typing import Any

import numpy as np

from codegen.simulation.estimate import Estimate


def draw_convergence(axes: Any, estimate: Estimate, closed_form: float) -> None:
    """Draw the running estimate, two standard errors about it, and the closed form."""
    paths, values, errors = np.array(estimate.history).T
    band = (values - 2 * errors, values + 2 * errors)
    axes.fill_between(paths, *band, alpha=0.25, linewidth=0, label="two standard errors")
    axes.plot(paths, values, marker=".", label="Monte Carlo")
    axes.axhline(closed_form, color="black", linestyle="--", label="closed form")
    axes.set(xscale="log", xlabel="paths", ylabel="value")
    axes.ticklabel_format(axis="y", useOffset=False)
    axes.legend()
