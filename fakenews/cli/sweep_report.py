"""A sweep's results, as the command line prints them."""

from __future__ import annotations

import pandas as pd

from analysis.critical import critical_density
from analysis.plots.curves import curve_name
from analysis.summary import groups, varying_columns
from fakenews.cli.output import print_table
from fakenews.wording import with_interval
from model.state import OUTCOMES

_HEADER = (
    "P(real dominates)\n(95% interval)",
    "real\nshare",
    *(outcome.replace("_", "\n") for outcome in OUTCOMES),
    "",
)


def print_sweep(summary: pd.DataFrame) -> None:
    """A table per curve, then each curve's critical density."""
    varying = varying_columns(summary)
    x = "checker_density" if "checker_density" in varying or not varying else varying[-1]
    keys = [name for name in dict.fromkeys(["network", *varying]) if name != x]
    for values, rows in groups(summary, keys):
        cells = [[_value(row[x]), *_cells(row)] for _, row in rows.iterrows()]
        print_table([x.removeprefix("checker_"), *_HEADER], cells, title=curve_name(values))
        print()
    if "checker_density" not in varying:
        print("No critical density: it takes at least two densities to find a crossing.")
        return
    print("Critical density (between the nearest densities that are clearly on either side)")
    for row in critical_density(summary).to_dict("records"):
        estimate, low, high, note = (row.pop(key) for key in ("estimate", "low", "high", "note"))
        found = "none" if pd.isna(estimate) else with_interval(estimate, low, high, digits=3)
        print(f"  {curve_name(row)}: {found}" + (f"\n    {note}" if note else ""))


def _value(value: object) -> str:
    return f"{value:g}" if isinstance(value, float) else str(value)


def _cells(row: pd.Series) -> list[str]:
    return [
        with_interval(row["p_real"], row["p_real_low"], row["p_real_high"]),
        f"{row['real_share']:.3f}",
        *(f"{row[outcome]:.2f}" for outcome in OUTCOMES),
        "shattered" if row["shattered"] else "",
    ]
