"""The tab that sweeps the density."""

from __future__ import annotations

import math
from typing import Any

import solara

from analysis.summary import summarize
from fakenews.dashboard.scene import Scene
from fakenews.dashboard.session import Session
from fakenews.dashboard.sweeping import Curves, Sweeper
from fakenews.dashboard.views.parts import Command, box, download, field, picture, text
from fakenews.dashboard.views.studies import Outcome, Progress
from fakenews.spreadsheets import csv_text
from fakenews.wording import with_interval
from model.placement.registry import HEURISTICS


@solara.component
def SweepTab(session: Session, sweeper: Sweeper) -> None:
    with box("fn-sweep"):
        text("How many checkers are enough?", tag="h2")
        text(
            "Runs the model many times at each density, with the other settings of the side bar. "
            "The critical density is where real news starts to dominate in half of the runs."
        )
        _Form(session, sweeper)
        Progress(session, sweeper, "Run the sweep")
        Outcome(session, sweeper, _Curves)


@solara.component
def _Form(session: Session, sweeper: Sweeper) -> None:
    own = session.scene.value.parameters.placement
    placements = {
        "key": "placements",
        "kind": "several",
        "label": "Placements to compare",
        "help": f"A curve for each. With none, the side bar's: {own}.",
        "choices": list(HEURISTICS),
        "value": list(sweeper.placements.value),
    }
    with box("fn-form"):
        for control in [*(control.describe() for control in sweeper.controls()), placements]:
            field(sweeper, control, sweeper.change)


@solara.component
def _Curves(session: Session, scene: Scene, result: Curves) -> None:
    with box("fn-curves"):
        picture(result.figure, "How often real news dominates, and its share, against density")
        for row in result.thresholds:
            with box("fn-threshold"):
                text(_threshold(row), tag="strong")
                text(row["note"], "fn-help", tag="span")
        text(
            "Bands are 95% intervals. A threshold's bar reaches the nearest densities that are "
            "clearly on either side.",
            "fn-help",
        )
        for note in result.notes:
            text(note, "fn-help")
        with box("fn-downloads"):
            for name, table in (("runs", result.runs), ("summary", summarize(result.runs))):
                download(f"{name}.csv", csv_text(table))
        Command(label="This sweep", line=result.command, where=scene.where_to_run)


def _threshold(row: dict[str, Any]) -> str:
    if math.isnan(row["estimate"]):
        return f"{row['placement']}: no critical density."
    found = with_interval(row["estimate"], row["low"], row["high"], digits=3)
    return f"{row['placement']}: critical density {found}."
