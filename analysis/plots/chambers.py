"""Echo chambers through time, and the regimes that they mark."""

from __future__ import annotations

from pathlib import Path

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from analysis.chambers import regimes
from analysis.plots import style
from analysis.summary import varying_columns
from model.errors import InputError

_REGIMES = {
    "fake_fixed": ("Real news extinct", style.FAKE_COLOR),
    "fake_majority": ("Fake majority, real-news chambers", style.lighter(style.FAKE_COLOR)),
    "tie": ("Tie", style.NEUTRAL_COLOR),
    "real_majority": ("Real majority, fake-news chambers", style.lighter(style.REAL_COLOR)),
    "real_fixed": ("Fake news extinct", style.REAL_COLOR),
}
_SIDES = {"A": ("Real news", style.REAL_COLOR), "B": ("Fake news", style.FAKE_COLOR)}


def draw_regimes(axes: Axes, runs: pd.DataFrame) -> None:
    table = regimes(runs).sort_values("checker_density")
    if others := set(varying_columns(table)) - {"checker_density"}:
        raise InputError(f"Regimes are drawn against density alone; choose one {others.pop()}.")
    names, colors = zip(*_REGIMES.values(), strict=True)
    axes.stackplot(table["checker_density"], table[list(_REGIMES)].T, labels=names, colors=colors)
    axes.margins(0)
    style.tidy(axes, style.DENSITY_LABEL, "Share of runs")


def plot_regimes(runs: pd.DataFrame, path: str | Path | None = None) -> Figure:
    """The long-run regimes against density; saved if ``path`` is given."""
    figure = style.new_figure(7, 4.8, interactive=path is None)
    draw_regimes(figure.subplots(), runs)
    figure.legend(loc="outside lower center", ncols=2, frameon=False)
    return style.finish(figure, path)


def plot_chambers(tracked: pd.DataFrame, path: str | Path | None = None) -> Figure:
    """From `track_chambers`: the counts, beside a dot for each chamber's size at each step."""
    figure = style.new_figure(10, 4.2, interactive=path is None)
    draw_chambers(figure, tracked)
    return style.finish(figure, path)


def draw_chambers(figure: Figure, tracked: pd.DataFrame) -> None:
    left, right = figure.subplots(1, 2)
    steps = tracked["step"].unique()
    for letter, (name, color) in _SIDES.items():
        own = tracked[tracked["strategy"] == letter]
        totals = own.groupby("step")["size"].sum().reindex(steps, fill_value=0)
        left.plot(totals.index, totals, color=color, label=name, linewidth=1)
        right.plot(own["step"], own["size"], ".", color=color, markersize=1.5, rasterized=True)
    left.set_ylim(bottom=0)
    right.set_yscale("log")
    style.tidy(left, "Step", "Spreaders")
    style.tidy(right, "Step", "Size of each component")
    figure.legend(loc="outside lower center", ncols=2, frameon=False)
