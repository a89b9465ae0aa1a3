"""The tab that sweeps the density."""

from __future__ import annotations

import math
from typing import Any

import solara
from reacton import ipyvuetify as v

from analysis.summary import summarize
from fakenews.dashboard.session import Session
from fakenews.dashboard.sweeping import Result, Sweeper
from fakenews.dashboard.views.parts import Command, Field, box, picture, text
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
        _Progress(session, sweeper)
        if result := sweeper.result.value:
            _Result(result)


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
        for control in [*(c.describe() for c in sweeper.plan.value.controls()), placements]:
            Field(
                control=control,
                refusals=sweeper.refusals.value,
                event_commit=lambda event: sweeper.change(event["key"], event["value"]),
            )


@solara.component
def _Progress(session: Session, sweeper: Sweeper) -> None:
    watch, progress = session.watch.value, sweeper.progress.value
    with box("fn-progress"):
        solara.Button(
            "Run the sweep",
            on_click=lambda: sweeper.start(watch) if watch else None,
            disabled=bool(progress or session.busy.value or not watch),
            color="primary",
            depressed=True,
        )
        if progress:
            done, total = progress
            solara.Button("Cancel", on_click=sweeper.cancel, depressed=True)
            v.ProgressLinear(value=100 * done / total, indeterminate=not done, height=8)
            text(f"{done:,} of {total:,} runs", "fn-count")
        elif message := sweeper.message.value:
            text(message, "fn-message")


@solara.component
def _Result(result: Result) -> None:
    with box("fn-result"):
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
        with box("fn-downloads"):
            for name, table in (("runs", result.runs), ("summary", summarize(result.runs))):
                with solara.FileDownload(csv_text(table), f"{name}.csv", mime_type="text/csv"):
                    solara.Button(f"Download {name}.csv", small=True, depressed=True)
        Command(label="This sweep", line=result.command)


def _threshold(row: dict[str, Any]) -> str:
    if math.isnan(row["estimate"]):
        return f"{row['placement']}: no critical density."
    found = with_interval(row["estimate"], row["low"], row["high"], digits=3)
    return f"{row['placement']}: critical density {found}."
