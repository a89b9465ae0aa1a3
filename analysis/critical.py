"""The critical density: the lowest at which P(real dominates) rises through one half."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.special import fdtrc

from analysis.intervals import CONFIDENCE
from analysis.summary import groups, summarize, varying_columns

SHATTERED_NOTE = (
    "From density {density:g} the checkers cut most spreaders into singletons and pairs, so the "
    "starting coin flips decide and P(real dominates) says nothing about fact-checking."
)
_FLAT_LEVEL = 0.05
_FIXED = 0.02  # a median share this near 0 or 1 no longer tells how far away the crossing is


def critical_density(runs: pd.DataFrame, confidence: float = CONFIDENCE) -> pd.DataFrame:
    """A row per curve of P(real dominates) against density, with its crossing.

    ``low`` and ``high`` are the nearest densities of the grid that are clearly on either side,
    so the interval is never narrower than the grid. Without a crossing all three numbers are
    NaN and ``note`` says why. ``runs`` may also be their summary.
    """
    summary = summarize(runs, confidence)
    keys = [name for name in varying_columns(summary) if name != "checker_density"]
    if "network" in runs and "network" not in keys:
        keys.insert(0, "network")
    return pd.DataFrame([curve | _crossing(rows) for curve, rows in groups(summary, keys)])


def sides(summary: pd.DataFrame) -> NDArray[np.int64]:
    """Per condition: -1 if real news clearly fails to dominate, 1 if it clearly does, else 0.

    Clear means that the interval of P excludes one half, or that all runs agree and the interval
    of their real share excludes one half, which on a large network takes only a few runs.
    """
    p = summary["p_real"]
    below = (summary["p_real_high"] < 0.5) | ((p == 0) & (summary["real_share_high"] < 0.5))
    above = (summary["p_real_low"] > 0.5) | ((p == 1) & (summary["real_share_low"] > 0.5))
    return np.where(summary["shattered"], 0, above.astype(int) - below.astype(int))


def interpolate_crossing(points: pd.DataFrame) -> float:
    """Where the summary rows, sorted by density, first rise through one half; NaN if nowhere."""
    points = points[~points["shattered"]]
    p = points["p_real"].to_numpy()
    rises = np.flatnonzero((p[:-1] < 0.5) & (p[1:] >= 0.5))
    if not len(rises):
        return np.nan
    pair = points.iloc[rises[0] : rises[0] + 2]
    # P is one half exactly where the median share is, and the median still slopes where P jumps.
    median = pair["real_share_median"].to_numpy()
    sloping = _FIXED < median[0] < 0.5 < median[1] < 1 - _FIXED
    return float(np.interp(0.5, median if sloping else pair["p_real"], pair["checker_density"]))


def _crossing(summary: pd.DataFrame) -> dict[str, Any]:
    curve = summary.sort_values("checker_density", ignore_index=True)
    found, note = _bracket(curve)
    if curve["shattered"].any():
        first = curve.loc[curve["shattered"], "checker_density"].iloc[0]
        note = f"{note} {SHATTERED_NOTE.format(density=first)}".strip()
    estimate, low, high = found or (np.nan,) * 3
    return {"estimate": estimate, "low": low, "high": high, "note": note}


def _bracket(curve: pd.DataFrame) -> tuple[tuple[float, ...] | None, str]:
    if len(curve) < 2:
        return None, "No crossing: it takes at least two densities to find one."
    if curve["runs"].max() < 3:
        return None, "No crossing can be told from chance with under 3 runs per density."
    curve = curve[~curve["shattered"]].reset_index(drop=True)
    side, density = sides(curve), curve["checker_density"].to_numpy()
    if not (side > 0).any():
        return None, "No crossing: real news does not clearly dominate at any of these densities."
    above = int(np.argmax(side > 0))
    if not (curve["p_real"][:above] < 0.5).any():
        return None, (
            f"No crossing: real news already dominates at {density[0]:g}, the lowest density run."
        )
    if _is_flat(curve):
        return None, "No crossing: the differences between densities are within chance."
    below = np.flatnonzero(side[:above] < 0)
    start = int(below[-1]) if len(below) else 0
    estimate = interpolate_crossing(curve.iloc[start : above + 1])
    if len(below):
        return (estimate, density[start], density[above]), ""
    note = "No density run is clearly below the crossing, so the interval starts at 0."
    return (estimate, 0.0, density[above]), note


def _is_flat(curve: pd.DataFrame) -> bool:
    """Among many densities some look clear by luck, so an analysis of variance must agree."""
    count, mean = curve["runs"], curve["real_share"]
    between = (count * (mean - np.average(mean, weights=count)) ** 2).sum()
    within = ((count - 1) * curve["real_share_sd"] ** 2).sum()
    if mean.nunique() < 2 or within == 0:
        return mean.nunique() < 2
    freedom = len(curve) - 1, count.sum() - len(curve)
    return bool(fdtrc(*freedom, between / freedom[0] / (within / freedom[1])) >= _FLAT_LEVEL)
