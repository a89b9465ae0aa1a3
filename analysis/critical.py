"""The critical density: the lowest at which a curve rises through its goal."""

from __future__ import annotations

import pandas as pd

from analysis.crossing.finding import Finding
from analysis.crossing.goal import Goal
from analysis.intervals import CONFIDENCE
from analysis.summary import groups, summarize, varying_columns


def critical_density(
    runs: pd.DataFrame,
    confidence: float = CONFIDENCE,
    *,
    chance: float | None = None,
    share: float | None = None,
) -> pd.DataFrame:
    """A row per curve: where P(real dominates) first reaches ``chance`` (one half if not given),
    or the mean real share reaches ``share``.

    ``estimate``, ``low`` and ``high`` are densities, and ``people``, ``people_low`` and
    ``people_high`` the same out of ``n_nodes``. The curve stays above from ``stays_from``. Without
    a crossing they are NaN, and ``note`` says why. ``runs`` may also be their summary.
    """
    goal, summary = Goal.of(chance, share), summarize(runs, confidence)
    keys = [name for name in varying_columns(summary) if name != "checker_density"]
    if "network" in runs and "network" not in keys:
        keys.insert(0, "network")
    return pd.DataFrame(
        [curve | Finding(rows, goal, confidence).columns() for curve, rows in groups(summary, keys)]
    )
