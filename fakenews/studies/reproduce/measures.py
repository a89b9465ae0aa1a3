"""Measurements with their 95% intervals."""

from __future__ import annotations

import math

import pandas as pd
from scipy.stats import quantile_test

from analysis.intervals import CONFIDENCE, mean_interval, wilson_interval

Measured = tuple[float, float, float]  # a value and its interval

NOT_MEASURED: Measured = (math.nan,) * 3


def exactly(value: float) -> Measured:
    return (float(value),) * 3


def dominates(runs: pd.DataFrame) -> pd.Series:
    return runs["n_real"] > runs["n_fake"]


def share_of(happened: pd.Series) -> Measured:
    low, high = wilson_interval(happened.sum(), len(happened))
    return float(happened.mean()), float(low), float(high)


def mean_of(values: pd.Series) -> Measured:
    low, high = mean_interval(values.mean(), values.std(), len(values))
    return float(values.mean()), float(low), float(high)


def median_of(values: pd.Series) -> Measured:
    low, high = quantile_test(values).confidence_interval(CONFIDENCE)
    return float(values.median()), float(low), float(high)


def difference(one: Measured, other: Measured) -> Measured:
    """Of independent measurements, whose errors add in squares."""
    value = one[0] - other[0]
    below = math.hypot(one[0] - one[1], other[2] - other[0])
    above = math.hypot(one[2] - one[0], other[0] - other[1])
    return value, value - below, value + above
