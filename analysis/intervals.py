"""Confidence intervals for shares and means. Both take scalars or arrays."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtri, stdtrit

CONFIDENCE = 0.95


def wilson_interval(
    successes: ArrayLike, trials: ArrayLike, confidence: float = CONFIDENCE
) -> tuple[Any, Any]:
    """Wilson's score interval for a probability."""
    k, n = np.asarray(successes, dtype=float), np.asarray(trials, dtype=float)
    z = ndtri((1 + confidence) / 2)
    centre = (k + z**2 / 2) / (n + z**2)
    half = z * np.sqrt(k * (n - k) / n + z**2 / 4) / (n + z**2)
    return np.where(k == 0, 0.0, centre - half)[()], np.where(k == n, 1.0, centre + half)[()]


def mean_interval(
    mean: ArrayLike, deviation: ArrayLike, count: ArrayLike, confidence: float = CONFIDENCE
) -> tuple[Any, Any]:
    """Student's interval from a sample's mean and standard deviation; NaN for one value."""
    n = np.asarray(count, dtype=float)
    half = stdtrit(n - 1, (1 + confidence) / 2) * np.asarray(deviation) / np.sqrt(n)
    return np.asarray(mean) - half, np.asarray(mean) + half
