"""Invasions against gamma, simulated or exact, beside the pair approximation."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from analysis.plots import style
from analysis.theory.exact_result import ExactWeakSelection
from analysis.theory.weak_selection import WeakSelection

_GAMMA_LABEL = r"Penalty for fake news, $\gamma$"


def draw_invasion(axes: Axes, simulated: Mapping[str, pd.DataFrame], theory: WeakSelection) -> None:
    """Tables of `Fixation.against_gamma`, by name, with the pair approximation's curve."""
    for index, (name, table) in enumerate(simulated.items()):
        look = style.series_style(index)
        axes.plot(table["gamma"], table["rho_real"], label=style.plain(name), **look)
        band = table["rho_real_low"], table["rho_real_high"]
        axes.fill_between(table["gamma"], *band, color=look["color"], alpha=0.2, linewidth=0)
    gammas = next(iter(simulated.values()))["gamma"]
    predicted = replace(theory, gamma=gammas).rho_real(method="diffusion")
    axes.plot(gammas, predicted, "--", color=style.CHECKER_COLOR, label="pair approximation")
    axes.axhline(theory.neutral, color=style.NEUTRAL_COLOR, linestyle=":", label="neutral")
    style.tidy(axes, _GAMMA_LABEL, "Chance that one real-news invader wins")
    axes.legend(frameon=False)


def draw_advantage(axes: Axes, found: ExactWeakSelection) -> None:
    """The lead of a real-news invader over a fake-news one, against gamma."""
    here, color = found.parameters.gamma, style.SERIES_COLORS[2]
    shown = np.array([-8, 0, 1.1 * here, 1.1 * found.critical_gamma])
    table = found.against_gamma(np.linspace(np.nanmin(shown), np.nanmax(shown), 41))
    gammas = table["gamma"]
    label = "exact" if found.draws == 1 else f"exact: mean of {found.draws} draws, 95% interval"
    axes.axhline(0, color=style.NEUTRAL_COLOR, linewidth=1)
    axes.plot(gammas, table["advantage"], color=color, label=label)
    band = table["advantage_low"], table["advantage_high"]
    axes.fill_between(gammas, *band, color=color, alpha=0.2, linewidth=0)
    if table["pair_advantage"].notna().all():
        pair = table["pair_advantage"]
        axes.plot(gammas, pair, "--", color=style.CHECKER_COLOR, label="pair approximation")
    axes.plot(here, found.advantage, "o", color=color, mec="white", ms=9, label="these settings")
    slope = r"$d(\rho_\mathrm{real} - \rho_\mathrm{fake})/d\beta$"
    style.tidy(axes, _GAMMA_LABEL, f"Advantage of real news over fake\n{slope}")
    axes.legend(frameon=False)


def plot_advantage(found: ExactWeakSelection, path: str | Path | None = None) -> Figure:
    """A result of `exact_weak_selection` against gamma; saved if ``path`` is given."""
    figure = style.new_figure(6.4, 4.2, interactive=path is None)
    draw_advantage(figure.subplots(), found)
    return style.finish(figure, path)
