"""Heat maps of a sweep in which two numbers vary."""

from __future__ import annotations

from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import QuadMesh
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator

from analysis.plots import style
from analysis.summary import curve_name, groups, varying_columns, varying_numbers

_COLORS = LinearSegmentedColormap.from_list("news", [style.FAKE_COLOR, "#F7F7F7", style.REAL_COLOR])
_TITLES = {"p_real": style.DOMINANCE_LABEL, "real_share": style.SHARE_LABEL}
_FEWEST_VALUES = 3  # two are better seen as two curves, with their bands
_MOST_ROWS = 6


def map_axes(summary: pd.DataFrame) -> tuple[str, str] | None:
    """The two numbers with the most values, in their declared order; None if maps do not suit."""
    numbers = [n for n in varying_numbers(summary) if summary[n].nunique() >= _FEWEST_VALUES]
    if len(numbers) < 2:
        return None
    x, y = sorted(sorted(numbers, key=lambda n: -summary[n].nunique())[:2], key=numbers.index)
    others = [name for name in varying_columns(summary) if name not in (x, y)]
    return (x, y) if len(list(groups(summary, others))) <= _MOST_ROWS else None


def plot_maps(summary: pd.DataFrame, x: str, y: str, path: str | Path | None) -> Figure:
    """A row of maps for each combination of whatever else varies."""
    others = [name for name in varying_columns(summary) if name not in (x, y)]
    parts = list(groups(summary, others))
    figure = style.new_figure(10.5, 0.7 + 3.8 * len(parts), interactive=path is None)
    panels = figure.subplots(len(parts), len(_TITLES), squeeze=False)
    for row, (values, rows) in zip(panels, parts, strict=True):
        name = curve_name({n: rows[n].iloc[0] for n in ("network",) if n in rows} | values)
        for axes, (measure, title) in zip(row, _TITLES.items(), strict=True):
            mesh = _draw_map(axes, rows, x, y, measure)
            axes.set_title(style.plain(f"{title}\n{name}".strip()), fontsize="medium")
        figure.colorbar(mesh, ax=row, label="fake news wins (0) to real news wins (1)")
    key = f"The line is at one half. A cell has {summary['runs'].min():,} runs or more."
    key += " Dots: spreaders cut into singletons and pairs." * bool(summary["shattered"].any())
    figure.supxlabel(key, fontsize="medium")
    return style.finish(figure, path)


def _draw_map(axes: Axes, rows: pd.DataFrame, x: str, y: str, measure: str) -> QuadMesh:
    """Cells are of one size, so that values such as 0.01, 0.1 and 1 can all be seen."""
    grid, shattered = (
        rows.pivot(index=y, columns=x, values=name).astype(float) for name in (measure, "shattered")
    )
    places = np.arange(grid.shape[1]), np.arange(grid.shape[0])
    mesh = axes.pcolormesh(*places, grid.to_numpy(), cmap=_COLORS, vmin=0, vmax=1)
    intact = grid.where(shattered == 0).to_numpy()
    if min(grid.shape) > 1 and (intact < 0.5).any() and (intact > 0.5).any():
        axes.contour(*places, intact, [0.5], colors=style.CHECKER_COLOR, linewidths=1.2)
    axes.plot(*np.nonzero(shattered.to_numpy() == 1)[::-1], ".", color=style.NEUTRAL_COLOR, ms=3)
    for axis, values in ((axes.xaxis, grid.columns), (axes.yaxis, grid.index)):
        labels = {place: f"{value:g}" for place, value in enumerate(values)}
        axis.set_major_locator(MaxNLocator(10, integer=True))
        axis.set_major_formatter(FuncFormatter(lambda at, _, labels=labels: labels.get(at, "")))
    names = [style.DENSITY_LABEL if n == "checker_density" else style.plain(n) for n in (x, y)]
    axes.set(xlabel=names[0], ylabel=names[1])
    return mesh
