"""Simulated invasion probabilities against the theory's."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

import pandas as pd
from matplotlib.axes import Axes

from analysis.plots import style
from analysis.theory.weak_selection import WeakSelection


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
    style.tidy(axes, r"Penalty for fake news, $\gamma$", "Chance that one real-news invader wins")
    axes.legend(frameon=False)
