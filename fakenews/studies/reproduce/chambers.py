"""Echo chambers: what they look like, how long they last, and which networks have them."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from analysis.chambers import REGIMES, regimes
from analysis.intervals import mean_interval
from analysis.plots import style
from analysis.plots.chambers import draw_chambers, draw_regimes
from analysis.plots.snapshot import draw_state, is_grid, layout_of
from analysis.theory.well_mixed import well_mixed_threshold
from fakenews.engines import make_condition, start_run
from fakenews.simulation import simulate
from fakenews.studies.reproduce.findings import Claim, Findings, Picture, exactly, share_of
from fakenews.studies.reproduce.laboratory import Effort, Laboratory
from fakenews.studies.reproduce.thresholds import CONVENTIONS, paper_sweep
from model.state import STRATEGIES

_SMALLEST_CHAMBER = 10  # members; smaller groups also survive by merely being cut off
_FORMED = 100  # the step by which the paper says that chambers have formed


def snapshots(lab: Laboratory) -> Findings:
    scenes: dict[str, dict[str, Any]] = {
        "Lattice": {"checker_density": 0.27},
        "Small world": {"network": "small-world", "checker_density": 0.25},
    }
    for preset, density in (("default", 0.13), ("published", 0.32)) if lab.twitter else ():
        scenes[f"Twitter, {CONVENTIONS[preset]}"] = {
            "network": lab.twitter,
            "preset": preset,
            "checker_density": density,
            "max_steps": lab.effort.twitter_steps,
        }
    figure = style.new_figure(10, 5.4 * len(scenes) / 2)
    panels = figure.subplots(len(scenes) // 2, 2).flat
    _draw_scenes(lab, "echo-chambers", dict(zip(panels, scenes.items(), strict=True)))
    caption = "Main text: fake news holding out in a real-news majority, at the end of a run."
    yield Picture("echo-chambers", caption, figure)


def _draw_scenes(
    lab: Laboratory, name: str, scenes: dict[Axes, tuple[str, dict[str, Any]]]
) -> None:
    """Each run's last state, with one legend. The nodes that are drawn go to the data folder."""
    tables, legends = [], []
    for axes, (title, keywords) in scenes.items():
        condition = make_condition(**keywords)
        network, run = start_run(condition, lab.seed, "fast")
        run.advance(condition.parameters.max_steps - 1)
        previous = run.state
        run.advance(1)
        legends.append(draw_state(axes, network, run.state, previous))
        axes.set_title(f"{title}, density {keywords['checker_density']}", fontsize="medium")
        drawn = np.arange(network.n_nodes) if is_grid(network) else layout_of(network).nodes
        strategies = [STRATEGIES[code].value for code in run.state[drawn]]
        nodes = {"id": network.labels[drawn], "strategy": strategies}
        tables.append(pd.DataFrame({"panel": axes.get_title(), **nodes}))
    lab.keep(name, pd.concat(tables))
    handles = max(reversed(legends), key=len)
    axes.figure.legend(handles=handles, loc="outside lower center", ncols=4, frameon=False)


def four_regimes(lab: Laboratory) -> Findings:
    runs = paper_sweep(lab, "lattice")
    lab.keep("regimes", regimes(runs))
    figure = style.new_figure(13, 5.2)
    first, second, third = figure.subplots(1, 3, width_ratios=[1, 1, 1.3])
    scenes = {first: 0.18, second: 0.3}
    _draw_scenes(
        lab,
        "regime-snapshots",
        {axes: ("Lattice", {"checker_density": density}) for axes, density in scenes.items()},
    )
    draw_regimes(third, runs)
    third.axvline(well_mixed_threshold(), color=style.CHECKER_COLOR, ls="--", label="Well mixed")
    third.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=2, frameon=False, fontsize=8)
    caption = "Supplement: chambers of real and of fake news, and the four regimes on the lattice."
    yield Picture("regimes", caption, figure)

    present = set(runs["outcome"]) & set(REGIMES)
    yield Claim(
        "There are four regimes",
        "regimes that occur on the lattice",
        (4, 4),
        exactly(len(present)),
    )
    middle = runs[runs["checker_density"].between(0.15, 0.5)]
    yield Claim(
        "Both kinds of news survive at densities 0.15 to 0.5",
        "share of such runs on the lattice",
        (0.5, 1),
        share_of(~middle["outcome"].str.endswith("fixed")),
    )


def time_series(lab: Laboratory) -> Findings:
    tracked = simulate(checker_density=0.2, max_steps=2000, seed=lab.seed).chamber_history()
    lab.keep("time-series", tracked)
    caption = "Supplement: one run on the lattice at density 0.2, and the size of each component."
    figure = style.new_figure(10, 4.2)
    draw_chambers(figure, tracked)
    yield Picture("time-series", caption, figure)
    settled = paper_sweep(lab, "lattice").query("checker_density == 0.2")["n_real"]
    value, low, high = settled.quantile([0.5, 0.025, 0.975])
    yield Claim(
        "A typical run at density 0.2 settles near 290 real-news spreaders",
        "median, and the middle 95% of runs",
        (290, 290),
        (value, low, high),
    )


def longevity(lab: Laboratory) -> Findings:
    steps = lab.effort.long_steps
    runs = lab.sweep("longevity", lab.effort.long_runs, checker_density=[0.2, 0.3], max_steps=steps)
    early = [
        simulate(checker_density=density, seed=seed, max_steps=_FORMED).results
        for density, seed in zip(runs["checker_density"], runs["seed"], strict=True)
    ]
    table = runs[["checker_density", "seed", "steps"]].assign(
        minority_early=pd.DataFrame(early)[["n_real", "n_fake"]].min(axis=1),
        minority_at_end=runs[["n_real", "n_fake"]].min(axis=1),
        has_chamber=_has_chamber(runs),
    )
    lab.keep("longevity", table)
    short = f"the quick run stops at {steps:,} steps" * (steps < Effort.long_steps)
    yield Claim(
        "Echo chambers last a million steps",
        f"lattice runs at 0.2 and 0.3 that still have one after {steps:,} steps",
        (0.5, 1),
        share_of(table["has_chamber"]),
        short,
    )
    kept = table["minority_at_end"] / table["minority_early"]
    low, high = mean_interval(kept.mean(), kept.std(), len(kept))
    yield Claim(
        f"They form within {_FORMED} steps and then change little",
        f"size of the minority at the end, over its size at step {_FORMED}",
        (0.8, 1.25),
        (kept.mean(), low, high),
        short,
    )


def other_networks(lab: Laboratory) -> Findings:
    densities = [step / 40 for step in range(2, 13)]
    names = {"lattice": "The lattice has", "erdos-renyi": "Erdos-Renyi networks have no"}
    names["barabasi-albert"] = "Scale-free networks have no"
    runs = lab.sweep("chambers-by-network", network=list(names), checker_density=densities)
    runs["has_chamber"] = _has_chamber(runs)
    lab.keep(
        "chambers-by-network",
        runs.groupby(["network", "checker_density"])["has_chamber"].mean().reset_index(),
    )
    for network, subject in names.items():
        yield Claim(
            f"{subject} echo chambers",
            f"runs at densities 0.05 to 0.3 that end with a minority group of {_SMALLEST_CHAMBER}",
            (0.05, math.inf) if network == "lattice" else (0, 0.05),
            share_of(runs.loc[runs["network"] == network, "has_chamber"]),
        )


def _has_chamber(runs: pd.DataFrame) -> pd.Series:
    fake_is_minority = runs["n_fake"] < runs["n_real"]
    largest = runs["largest_fake_component"].where(fake_is_minority, runs["largest_real_component"])
    return largest >= _SMALLEST_CHAMBER
