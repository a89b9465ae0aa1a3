"""The tab in which one run is watched."""

from __future__ import annotations

from typing import Any

import solara

from fakenews.dashboard import words
from fakenews.dashboard.drawing import LEGEND
from fakenews.dashboard.session import Session
from fakenews.dashboard.views.charts import counts_chart, groups_chart
from fakenews.dashboard.views.parts import Command, Handler, box, text


@solara.component_vue("player.vue")
def _Player(
    run: dict[str, Any],
    speed: int,
    on_speed: Handler = None,
    event_advance: Handler = None,
    event_reset: Handler = None,
) -> None: ...


@solara.component_vue("picture.vue")
def _Picture(geometry: dict[str, Any], marks: str, legend: list[dict[str, str]]) -> None: ...


@solara.component_vue("chart.vue")
def _Chart(option: dict[str, Any]) -> None: ...


@solara.component
def LiveTab(session: Session, speed: solara.Reactive[int]) -> None:
    watch, frames, refusals = session.watch.value, session.frames.value, session.refusals.value
    with box("fn-live"):
        if watch is None:
            return
        step, history = watch.now["steps"], watch.history()
        _Player(
            run={"step": step, "running": watch.running, "frames": frames, "failed": refusals},
            speed=speed.value,
            on_speed=speed.set,
            event_advance=session.advance,
            event_reset=lambda _: session.reset(),
        )
        with box("fn-stage"):
            _Picture(geometry=watch.drawing.geometry, marks=watch.marks, legend=LEGEND)
            with box("fn-beside"):
                text(words.headline(watch), "fn-outcome", tag="h2")
                text(words.details(watch), "fn-details")
                for chart in (counts_chart(history), groups_chart(history)):
                    _Chart(option=chart)
        text(" ".join([words.network_line(watch) + ".", *watch.network.remarks()]), "fn-network")
        Command(label="This step", line=watch.scene.command("run", max_steps=step))
        Command(label="This page", line=watch.scene.command("serve"))
