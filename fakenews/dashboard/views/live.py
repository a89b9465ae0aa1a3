"""The tab in which one run is watched."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import solara

from fakenews.dashboard import words
from fakenews.dashboard.downloads import history_csv, states_csv
from fakenews.dashboard.drawing import LEGEND
from fakenews.dashboard.risk import RUNS, Risk
from fakenews.dashboard.session import Session
from fakenews.dashboard.views.charts import counts_chart, groups_chart
from fakenews.dashboard.views.parts import Command, Handler, box, download, text
from fakenews.dashboard.watch import Watch


@solara.component_vue("player.vue")
def _Player(
    run: dict[str, Any],
    speed: int,
    on_speed: Handler = None,
    event_advance: Handler = None,
    event_seek: Handler = None,
    event_reset: Handler = None,
) -> None: ...


@solara.component_vue("picture.vue")
def _Picture(
    geometry: str,
    marks: str,
    legend: dict[str, Any],
    title: str,
    risk: dict[str, str],
    by_risk: bool,
    on_by_risk: Handler = None,
    event_toggle: Handler = None,
) -> None: ...


@solara.component_vue("chart.vue")
def _Chart(option: dict[str, Any]) -> None: ...


@solara.component
def LiveTab(session: Session, risk: Risk, speed: solara.Reactive[int]) -> None:
    watch, frames = session.watch.value, session.frames.value
    moment = {"frames": frames, "failed": session.refusals.value, "busy": bool(session.busy.value)}
    with box("fn-live"):
        if watch is None:
            return
        scene, step, history = watch.scene, watch.step, watch.history()
        _Player(
            run={"step": step, "furthest": watch.furthest, "running": watch.running, **moment},
            speed=speed.value,
            on_speed=speed.set,
            event_advance=session.advance,
            event_seek=session.seek,
            event_reset=lambda _: session.reset(),
        )
        with box("fn-stage"):
            _Network(session, risk, watch, step)
            with box("fn-beside"):
                text(words.headline(watch), "fn-outcome", tag="h2")
                text(words.details(watch), "fn-details")
                for chart in (counts_chart(history), groups_chart(history)):
                    _Chart(option=chart)
                _Downloads(session)
        if cautions := words.notes(watch, cautions=True):
            text(cautions, "fn-caution")
        text(f"{words.network_line(watch)}. {words.notes(watch, cautions=False)}", "fn-network")
        Command(label="This step", line=scene.command("run", max_steps=step))
        Command(label="This page", line=scene.command("serve"), where=scene.where_to_run)


@solara.component
def _Network(session: Session, risk: Risk, watch: Watch, step: int) -> None:
    by_risk, set_by_risk = solara.use_state(False)
    result, is_known = risk.result.value, risk.answers(watch.scene)

    def work_out() -> Callable[[], None]:
        if by_risk and not is_known:
            risk.start(watch)
        return risk.close

    solara.use_effect(work_out, [by_risk, watch.scene])
    shown = {"levels": "", "caption": risk.problem.value if by_risk else ""}
    if by_risk and is_known and result:
        shown = result.found
    elif progress := risk.progress.value:
        shown["caption"] = f"Working out everyone's risk: run {progress[0]} of {RUNS}…"
    _Picture(
        geometry=watch.drawing.geometry,
        marks=watch.marks,
        legend=LEGEND,
        title=f"{watch.condition.source.name}, seed {watch.scene.seed}, step {step:,}",
        risk=shown,
        by_risk=by_risk,
        on_by_risk=set_by_risk,
        event_toggle=session.toggle,
    )


@solara.component
def _Downloads(session: Session) -> None:
    with box("fn-downloads"):
        for name, make in (("history.csv", history_csv), ("states.csv", states_csv)):
            download(name, lambda make=make: make(session.watch.peek()), text=True, color="primary")
