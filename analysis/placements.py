"""Placements ranked by what they achieve."""

from __future__ import annotations

import numpy as np
import pandas as pd

from analysis.critical import critical_density
from analysis.summary import groups, summarize

AMPLE_SHARE = 0.9


def rank_placements(
    runs: pd.DataFrame, *, chance: float | None = None, share: float | None = None
) -> pd.DataFrame:
    """A row per placement, from a sweep over placement and density, or its summary.

    Beside the columns of `critical_density`: ``rank``, which is 1 unless another placement clearly
    needs fewer checkers; ``tied_with``, those that cannot be told from it; ``isolated_share`` at
    the crossing; ``density_for_90`` (the lowest with a mean real share of 0.9) with its ``_low``
    and ``_high``; ``best_real_share``; and ``shattered_from``.
    """
    rows = []
    for name, curve in groups(summarize(runs), ["placement"]):
        curve = curve.sort_values("checker_density")
        found = critical_density(curve, chance=chance, share=share).iloc[0]
        crossing = found.drop("network", errors="ignore").to_dict()
        ample = critical_density(curve, share=AMPLE_SHARE).iloc[0]
        density, note = curve["checker_density"], crossing.pop("note")
        measures = {
            "isolated_share": np.interp(crossing["estimate"], density, curve["isolated_share"]),
            "density_for_90": _enough(ample, "estimate"),
            "density_for_90_low": _enough(ample, "low"),
            "density_for_90_high": _enough(ample, "high"),
            "best_real_share": curve["real_share"].max(),
            "shattered_from": density[curve["shattered"]].min(),
        }
        rows.append(name | crossing | measures | {"note": note})
    return _ranked(pd.DataFrame(rows))


def _enough(crossing: pd.Series, end: str) -> float:
    """A curve that is above from its start has no crossing, and needs no more than that."""
    return crossing["stays_from"] if pd.isna(crossing["estimate"]) else crossing[end]


def _ranked(table: pd.DataFrame) -> pd.DataFrame:
    """Placements are tied where their intervals overlap, and if neither has a crossing."""
    low, high = (
        np.array([_enough(row, end) for _, row in table.iterrows()]) for end in ("low", "high")
    )
    low, high = np.nan_to_num(low, nan=np.inf), np.nan_to_num(high, nan=np.inf)
    beats = (high[:, None] <= low) & (low[:, None] < high)
    tied = ~(beats | beats.T | np.eye(len(table), dtype=bool))
    names = table["placement"].astype(str)
    table.insert(1, "rank", 1 + beats.sum(axis=0))
    table.insert(2, "tied_with", [", ".join(names[row]) for row in tied])
    return table
