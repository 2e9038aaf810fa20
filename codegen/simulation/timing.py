"""Placing random times between the nodes of a grid, or anywhere by their law."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

_HALVINGS = 60
_EARLIEST, _LATEST = 1e-12, 1e12


def crossing(x: Any, y: Any, spread: Any, normal: Any, uniform: Any) -> Any:
    """When, as a share s of the cell, a bridge from x to y first meets 0, given that it does.

    s / (1 - s) is inverse Gaussian, and is drawn by the method of Michael, Schucany and Haas.
    """
    mean = x / np.maximum(abs(y), 1e-12 * x)
    w = mean * normal**2 * spread / (2 * x**2)
    odds = mean / (1 + w + np.sqrt(w * (2 + w)))
    odds = np.where(uniform <= mean / (mean + odds), odds, mean**2 / odds)
    return np.where(x > 0, odds / (1 + odds), 0.0)


def last_zero(
    nodes: np.ndarray, distances: np.ndarray, spreads: np.ndarray, threshold: Any, timing: Any
) -> np.ndarray:
    """The last zero of Brownian bridges through `distances`, or 0: the first one, going back."""
    times, hazard = np.zeros(len(threshold)), np.zeros(len(threshold))
    for k in reversed(range(len(nodes) - 1)):
        x, y = abs(distances[k + 1]), distances[k] * np.sign(distances[k + 1])
        waiting = hazard < threshold
        hazard = hazard - np.log1p(-np.where(x * y > 0, np.exp(-2 * x * y / spreads[k]), 1.0))
        hit = np.flatnonzero(waiting & (hazard >= threshold))
        share = crossing(x[hit], y[hit], spreads[k][hit], *(draw[hit] for draw in timing))
        times[hit] = nodes[k + 1] - share * (nodes[k + 1] - nodes[k])
    return times


def inverse(survival: Callable[[np.ndarray], Any], level: np.ndarray) -> np.ndarray:
    """Where a decreasing function of time falls to `level`; infinite if it never does."""
    early, late = np.full(len(level), _EARLIEST), np.full(len(level), _LATEST)
    for _ in range(_HALVINGS):
        middle = np.sqrt(early * late)
        alive = survival(middle) > level
        early, late = np.where(alive, middle, early), np.where(alive, late, middle)
    return np.where(late < _LATEST, late, np.inf)
