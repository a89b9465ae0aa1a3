"""A sweep's folder."""

from __future__ import annotations

from pathlib import Path

import pandas as pd

from analysis.summary import summarize
from fakenews.spreadsheets import write_csv


def write_results(folder: Path, table: pd.DataFrame) -> None:
    from analysis.plots.curves import plot_sweep

    folder.mkdir(parents=True, exist_ok=True)
    table.to_parquet(folder / "runs.parquet", index=False)
    write_csv(summarize(table), folder / "summary.csv")
    plot_sweep(table, folder / "curve.png")


def load_results(folder: str | Path) -> pd.DataFrame:
    """The table of a stored sweep, a row per run."""
    return pd.read_parquet(Path(folder) / "runs.parquet")
