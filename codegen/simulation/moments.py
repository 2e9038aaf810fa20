"""Running moments of a vector, which merge chunk by chunk."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class Moments:
    """`scatter` is the sum of the outer products of the deviations from the mean."""

    count: int
    mean: np.ndarray
    scatter: np.ndarray
    least: np.ndarray
    greatest: np.ndarray

    @classmethod
    def of(cls, samples: np.ndarray) -> Moments:
        """From a row per variable. No BLAS is used: its sums depend on the number of threads."""
        mean = samples.mean(axis=1)
        centred = samples - mean[:, None]
        scatter = np.array([(row * centred).sum(axis=1) for row in centred])
        return cls(samples.shape[1], mean, scatter, samples.min(axis=1), samples.max(axis=1))

    def __add__(self, other: Moments) -> Moments:
        count, gap = self.count + other.count, other.mean - self.mean
        return Moments(
            count,
            self.mean + gap * (other.count / count),
            self.scatter + other.scatter + np.outer(gap, gap) * (self.count * other.count / count),
            np.minimum(self.least, other.least),
            np.maximum(self.greatest, other.greatest),
        )

    def standard_error(self, weights: np.ndarray) -> float:
        """That of a linear combination of the means."""
        scatter = max(float((np.outer(weights, weights) * self.scatter).sum()), 0.0)
        return (scatter / (self.count * (self.count - 1))) ** 0.5

    def dominance(self) -> np.ndarray:
        """The share of each variable's variance that one sample makes; 1 if all are the same."""
        farthest = np.maximum(self.greatest - self.mean, self.mean - self.least)
        varies = self.greatest > self.least
        return np.divide(farthest**2, self.scatter.diagonal(), np.ones(len(varies)), where=varies)
