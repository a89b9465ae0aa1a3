"""Placements ranked by what they achieve."""

from __future__ import annotations

import numpy as np
import pandas as pd

from analysis.critical import critical_density
from analysis.summary import groups, summarize

AMPLE_SHARE = 0.9


def rank_placements(runs: pd.DataFrame) -> pd.DataFrame:
    """A row per placement, from a sweep over placement and density, or its summary.

    Beside the critical density: ``isolated_share`` at it, ``density_for_90`` (the lowest with a
    mean real share of 0.9), ``best_real_share``, and ``shattered_from``.
    """
    rows = []
    for name, curve in groups(summarize(runs), ["placement"]):
        curve = curve.sort_values("checker_density")
        crossing = critical_density(curve).iloc[0].drop("network", errors="ignore").to_dict()
        density, note = curve["checker_density"], crossing.pop("note")
        measures = {
            "isolated_share": np.interp(crossing["estimate"], density, curve["isolated_share"]),
            "density_for_90": density_reaching(curve, AMPLE_SHARE),
            "best_real_share": curve["real_share"].max(),
            "shattered_from": density[curve["shattered"]].min(),
        }
        rows.append(name | crossing | measures | {"note": note})
    return pd.DataFrame(rows)


def density_reaching(curve: pd.DataFrame, share: float) -> float:
    """Where the mean real share first reaches ``share``, by interpolation; NaN if it does not."""
    reached = np.flatnonzero(curve["real_share"] >= share)
    if not len(reached):
        return np.nan
    pair = curve.iloc[max(reached[0] - 1, 0) : reached[0] + 1]
    return float(np.interp(share, pair["real_share"], pair["checker_density"]))
