"""The journal version's curves: the critical density against d, gamma and the start."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from analysis.plots import style
from analysis.theory.well_mixed import replicator, well_mixed_threshold
from fakenews.studies.reproduce.findings import Findings, Picture
from fakenews.studies.reproduce.laboratory import Laboratory

# A start with one kind of news only has no crossing, so the last range stops short of its ends.
_RANGES = {"d": (1, 3), "gamma": (-8, 0), "initial_real": (0.1, 0.9)}
_LABELS = {
    "d": "Payoff for fake news among its own, $d$",
    "gamma": r"Penalty for fake news, $\gamma$",
    "initial_real": "Starting share of real news",
}
_NETWORKS = ("lattice", "small-world")


def curves(lab: Laboratory) -> Findings:
    rows = [
        _point(lab, network, name, value)
        for name, ends in _RANGES.items()
        for network in _NETWORKS
        for value in np.linspace(*ends, lab.effort.curve_points).round(6).tolist()
    ]
    table = pd.DataFrame(rows)
    lab.keep("sensitivity", table)
    figure = style.new_figure(12, 4.4)
    panels = figure.subplots(1, len(_RANGES), sharey=True)
    for axes, name in zip(panels, _RANGES, strict=True):
        _draw(axes, name, table[table["parameter"] == name])
    panels[0].set_ylabel("Critical density")
    panels[0].legend(frameon=False)
    caption = (
        "Journal version: the critical density against three parameters, with 95% intervals. "
        "Its own values were not available to us, so no claim is tested here."
    )
    yield Picture("sensitivity", caption, figure)


def well_mixed(name: str, values: Any) -> Any:
    """The critical density, which is 0 where real news leads without checkers."""
    point = {name: np.atleast_1d(values)}
    start, later = (
        replicator([0, 1], checker_density=0, **point)["real_share"].to_numpy().reshape(-1, 2).T
    )
    return np.where(later > start, 0.0, well_mixed_threshold(**point))


def _point(lab: Laboratory, network: str, name: str, value: float) -> dict[str, Any]:
    keywords: dict[str, Any] = {name: value, "tolerance": lab.effort.curve_tolerance}
    found = lab.threshold(f"{network}-{name}={value:g}", network, **keywords)
    return {
        "network": network,
        "parameter": name,
        "value": value,
        **dict(zip(("estimate", "low", "high"), found, strict=True)),
        "well_mixed": well_mixed(name, value).item(),
    }


def _draw(axes: Axes, name: str, points: pd.DataFrame) -> None:
    for index, network in enumerate(_NETWORKS):
        rows, look = points[points["network"] == network], style.series_style(index)
        axes.plot(rows["value"], rows["estimate"], label=network, **look)
        axes.vlines(rows["value"], rows["low"], rows["high"], color=look["color"])
    values = np.linspace(*_RANGES[name], 201)
    axes.plot(values, well_mixed(name, values), "--", color=style.CHECKER_COLOR, label="well mixed")
    style.tidy(axes, _LABELS[name], "")
