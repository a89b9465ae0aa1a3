"""The critical densities, under random and under targeted placement."""

from __future__ import annotations

import pandas as pd
from matplotlib.axes import Axes

from analysis.plots import style
from analysis.plots.curves import draw_curves
from analysis.summary import summarize
from analysis.theory.well_mixed import well_mixed_threshold
from fakenews.studies.reproduce.findings import (
    NOT_MEASURED,
    Claim,
    Findings,
    Picture,
    crossing,
    difference,
    exactly,
    share_of,
)
from fakenews.studies.reproduce.laboratory import Laboratory
from model.parameters import PRESETS

CONVENTIONS = {"default": "total payoffs, beta 0.5", "published": "mean payoffs, beta 5"}

_NO_DATA = "needs the Twitter network"
_GRID_STEP = 0.05


def paper_sweep(lab: Laboratory, network: str) -> pd.DataFrame:
    return lab.sweep(network, network=network)


def critical_densities(lab: Laboratory) -> Findings:
    curves = {name: paper_sweep(lab, name) for name in ("lattice", "small-world")}
    mixed = well_mixed_threshold()
    yield Claim(
        "A well-mixed population needs 1/11 checkers",
        "critical density",
        exactly(1 / 11)[:2],
        exactly(mixed),
    )
    for name, paper in ("lattice", 0.235), ("small-world", 0.2):
        found = crossing(curves[name])
        statement = f"The {name.replace('-', ' ')} needs {paper}"
        yield Claim(statement, "critical density", (paper, paper), found)
    for preset, convention in CONVENTIONS.items():
        statement, measure = "Twitter needs 0.275", f"critical density; {convention}"
        if lab.twitter is None:
            yield Claim(statement, measure, (0.275, 0.275), untested=_NO_DATA)
            continue
        runs = lab.twitter_sweep(f"twitter-{preset}", **PRESETS[preset])
        curves[f"Twitter, {convention}"] = runs
        yield Claim(statement, measure, (0.275, 0.275), crossing(runs))
    value, low, high = (density / mixed for density in crossing(curves["lattice"]))
    yield Claim(
        "Structure takes two to three times as many checkers",
        "lattice over well-mixed critical density",
        (2, 3),
        (value, low, high),
    )
    densest = curves["lattice"].query("checker_density == checker_density.max()")
    yield Claim(
        "At very high density real news dominates less often",
        "P(real dominates), lattice at 0.95",
        (0, 0.75),
        share_of(_dominates(densest)),
    )
    named = pd.concat([runs.assign(network=name) for name, runs in curves.items()])
    lab.keep("critical-density", summarize(named))
    figure = style.new_figure(8.5, 5.6)
    axes = figure.subplots()
    draw_curves(axes, named.drop(columns=["beta", "payoff_mode", "max_steps"]))
    axes.axvline(mixed, color=style.NEUTRAL_COLOR, linestyle="--", label="well mixed: 1/11")
    figure.legend(loc="outside lower center", frameon=False)
    caption = (
        "Main text: how often real news dominates, with 95% bands. Open markers are networks cut "
        "into singletons and pairs, where the starting coin flips decide."
    )
    yield Picture("critical-density", caption, figure)


def targeting(lab: Laboratory) -> Findings:
    placements = ["degree", "betweenness"]
    world = lab.sweep("small-world-targeted", network="small-world", placement=placements)
    at_random = paper_sweep(lab, "small-world")
    degree, betweenness = (crossing(world[world["placement"] == name]) for name in placements)
    yield Claim(
        "On the small world, degree and betweenness do alike",
        "difference in critical density",
        (0, 0),
        difference(degree, betweenness),
    )
    yield Claim(
        "There, targeting gains only a little",
        "critical density, random less degree",
        (0, _GRID_STEP),
        difference(crossing(at_random), degree),
    )
    panels = {"Small world": pd.concat([world, at_random])}
    for preset, convention in CONVENTIONS.items():
        found = NOT_MEASURED
        if lab.twitter is not None:
            chosen = ["degree", lab.effort.twitter_betweenness]
            runs = lab.twitter_sweep(
                f"twitter-targeted-{preset}", placement=chosen, **PRESETS[preset]
            )
            panels[f"Twitter, {convention}"] = runs
            found = share_of(_dominates(runs[runs["checker_density"] > 0]))
        yield Claim(
            "On Twitter, targeting leaves a coin flip",
            f"P(real dominates) over all densities above 0; {convention}",
            (0.4, 0.6),
            found,
            _NO_DATA * (lab.twitter is None),
        )
    lab.keep("targeting", summarize(pd.concat(panels.values())))
    figure = style.new_figure(4.4 * len(panels) + 1, 5)
    for axes, name in zip(figure.subplots(1, len(panels), squeeze=False)[0], panels, strict=True):
        _draw_targeting(axes, name, panels[name])
    caption = (
        "Main text: checkers placed by degree and by betweenness, which on Twitter is sampled."
    )
    yield Picture("targeting", caption, figure)


def _draw_targeting(axes: Axes, title: str, runs: pd.DataFrame) -> None:
    draw_curves(axes, runs)
    axes.set_title(title)
    axes.legend(loc="upper center", bbox_to_anchor=(0.5, -0.15), frameon=False, fontsize="small")


def _dominates(runs: pd.DataFrame) -> pd.Series:
    return runs["n_real"] > runs["n_fake"]
