"""A table of runs, summarised per condition."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd

from analysis.intervals import CONFIDENCE, mean_interval, wilson_interval
from model.errors import InputError
from model.parameters import PARAMETERS
from model.state import OUTCOMES

_CONDITION_COLUMNS = (*PARAMETERS, "spreader_class", "model_class")

# A network counts as shattered when over half its spreaders are alone or in pairs,
# and the real share has moved less than this from where it started.
_UNMOVED = 0.05


def condition_columns(table: pd.DataFrame) -> list[str]:
    """The columns that say which condition a row belongs to."""
    return [name for name in _CONDITION_COLUMNS if name in table]


def varying_columns(table: pd.DataFrame) -> list[str]:
    return [name for name in condition_columns(table) if table[name].nunique(dropna=False) > 1]


def real_share(runs: pd.DataFrame) -> pd.Series:
    """Per run, the share of spreaders who share real news."""
    return runs["n_real"] / (runs["n_real"] + runs["n_fake"])


def groups(
    table: pd.DataFrame, columns: Sequence[str]
) -> Iterator[tuple[dict[str, Any], pd.DataFrame]]:
    """Each combination of ``columns`` with its rows, in order of appearance."""
    if not columns:
        yield {}, table
        return
    for values, rows in table.groupby(list(columns), sort=False, dropna=False):
        yield dict(zip(columns, values, strict=True)), rows


def summarize(runs: pd.DataFrame, confidence: float = CONFIDENCE) -> pd.DataFrame:
    """A row per condition: P(real dominates) and the real share with intervals, and outcomes."""
    missing = {"checker_density", "n_real", "n_fake", "outcome"} - set(runs)
    if missing or runs.empty:
        cause = f"lacks the columns {sorted(missing)}" if missing else "has no rows"
        raise InputError(f"The table of runs {cause}. Give it what sweep or load_results returns.")
    keys = condition_columns(runs)
    spreaders = runs["n_real"] + runs["n_fake"]
    per_run = runs[keys].assign(
        dominates=runs["n_real"] > runs["n_fake"],
        share=real_share(runs),
        isolated=runs.get("n_isolated", 0) / spreaders,
        stranded=(runs.get("n_isolated", 0) + runs.get("n_paired", 0)) / spreaders,
        **{outcome: runs["outcome"] == outcome for outcome in OUTCOMES},
    )
    grouped = per_run.groupby(keys, sort=False, dropna=False)
    means, count = grouped.mean(), grouped.size()
    low, high = wilson_interval(grouped["dominates"].sum(), count, confidence)
    share_low, share_high = mean_interval(means["share"], grouped["share"].std(), count, confidence)
    summary = pd.DataFrame(
        {
            "runs": count,
            "p_real": means["dominates"],
            "p_real_low": low,
            "p_real_high": high,
            "real_share": means["share"],
            "real_share_low": np.clip(share_low, 0, 1),
            "real_share_high": np.clip(share_high, 0, 1),
            "real_share_median": grouped["share"].median(),
            **{outcome: means[outcome] for outcome in OUTCOMES},
            "isolated_share": means["isolated"],
            "stranded_share": means["stranded"],
        }
    ).reset_index()
    start = summary.get("initial_real", PARAMETERS["initial_real"].default)
    unmoved = (summary["real_share"] - start).abs() < _UNMOVED
    return summary.assign(shattered=(summary["stranded_share"] > 0.5) & unmoved)
