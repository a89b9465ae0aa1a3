"""Estimates from batches of runs. A batch shares a network and its checkers, so only whole
batches are independent."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import stdtrit

from analysis.intervals import CONFIDENCE, wilson_interval

Sums = NDArray[np.float64]  # one per batch


class Estimate(NamedTuple):
    """A value with its 95% interval."""

    estimate: float
    low: float
    high: float


def batch_mean(sums: Sums, runs: Sums) -> Estimate:
    """The mean per run."""
    mean = float(sums.sum() / runs.sum())
    residuals = _residuals(sums, runs)
    half = float(_quantile(runs) * np.sqrt(residuals @ residuals))
    return Estimate(mean, mean - half, mean + half)


def batch_share(counts: Sums, runs: Sums, *, alike: bool) -> Estimate:
    """Wilson's interval. Unless batches are ``alike``, their spread shrinks the number of runs."""
    share, effective = float(counts.sum() / runs.sum()), runs.sum()
    residuals = _residuals(counts, runs)
    if not alike and residuals.any():
        effective = min(effective, share * (1 - share) / (residuals @ residuals))
    return Estimate(share, *map(float, wilson_interval(share * effective, effective)))


def batch_root(at_zero: Sums, slope: Sums, runs: Sums) -> Estimate | None:
    """Where a line crosses zero, with Fieller's interval; None if it could be flat."""
    means = np.array([at_zero.sum(), slope.sum()]) / runs.sum()
    residuals = np.array([_residuals(at_zero, runs), _residuals(slope, runs)])
    (c, b), (_, a) = np.outer(means, means) - _quantile(runs) ** 2 * residuals @ residuals.T
    if not a > 0:
        return None
    half = np.sqrt(max(b * b - a * c, 0))
    return Estimate(float(-means[0] / means[1]), float((-b - half) / a), float((-b + half) / a))


def _residuals(sums: Sums, runs: Sums) -> Sums:
    """Scaled so that their squares add up to the variance of the mean."""
    total, batches = runs.sum(), len(runs)
    return (sums - runs * sums.sum() / total) / total * np.sqrt(batches / (batches - 1))


def _quantile(runs: Sums) -> Any:
    return stdtrit(len(runs) - 1, (1 + CONFIDENCE) / 2)
