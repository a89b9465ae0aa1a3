"""The controls, and the line that says what the page is doing or has refused."""

from __future__ import annotations

from typing import Any

import solara
from reacton import ipyvuetify as v

from fakenews.dashboard.controls import (
    CHANCE,
    CHECKERS,
    FOLDED_GROUPS,
    NETWORK,
    OPEN_GROUPS,
    controls_of,
)
from fakenews.dashboard.files import LARGEST_UPLOAD
from fakenews.dashboard.presets import PRESETS
from fakenews.dashboard.scene import NAMED
from fakenews.dashboard.session import Session
from fakenews.dashboard.views.parts import Field, Handler, box, text

_SET_BY_NAMES = ("checker_density", "placement")
_ROWS = {NETWORK: "fn-row", CHANCE: "fn-row"}


@solara.component_vue("upload.vue")
def _Upload(largest: int, event_piece: Handler = None) -> None: ...


@solara.component
def Sidebar(session: Session) -> None:
    with box("fn-sidebar"):
        _Presets(session)
        for group in OPEN_GROUPS:
            _Group(session, group)
        for group in FOLDED_GROUPS:
            with v.Html(tag="details"):
                text(group, tag="summary")
                _Group(session, group)


@solara.component
def _Presets(session: Session) -> None:
    scene = session.scene.value
    chosen = next((preset for preset in PRESETS if preset.matches(scene)), None)
    with box("fn-presets"):
        for preset in PRESETS:
            solara.Button(
                preset.title,
                on_click=lambda preset=preset: session.show(preset.applied_to(scene)),
                color="primary" if preset is chosen else None,
                small=True,
                depressed=True,
            )
        text(chosen.story if chosen else "Pick a scene, or set up your own below.", "fn-help")


@solara.component
def _Group(session: Session, group: str) -> None:
    scene, watch, refusals = session.scene.value, session.watch.value, session.refusals.value
    named = {name: value for name in NAMED if (value := getattr(scene.parameters, name))}
    fixed = named and watch and watch.condition.checkers is not None
    controls = [
        control
        for control in controls_of(scene)
        if control.group == group and not (fixed and control.key in _SET_BY_NAMES)
    ]

    def commit(event: dict[str, Any]) -> None:
        session.change(event["key"], event["value"])

    def receive(file: dict[str, Any], pieces: list[bytes]) -> None:
        session.receive(file["name"], file["size"], file["offset"], pieces[0])

    with box(f"fn-group {_ROWS.get(group, '')}"):
        for control in controls:
            Field(control=control.describe(), refusals=refusals, event_commit=commit).key(
                control.key
            )
        if not controls:
            text("This network has nothing more to set.", "fn-help")
        if group == NETWORK:
            _Upload(largest=LARGEST_UPLOAD, event_piece=receive).key("upload")
        if group == CHANCE:
            solara.Button("New seed", on_click=session.reseed, small=True, depressed=True)
        if group == CHECKERS and named:
            flags = " ".join(f"--{name} {value}" for name, value in named.items())
            text(f"Set on the command line: {flags}", "fn-help")
            solara.Button("Forget", lambda: session.show(scene.without_names()), small=True)


@solara.component
def Status(session: Session) -> None:
    with box("fn-status"):
        if problem := session.problem.value:
            with v.Html(tag="div", class_="fn-problem", attributes={"role": "alert"}):
                text(problem)
                solara.Button("Close", lambda: session.problem.set(""), text=True, small=True)
        if busy := session.busy.value:
            with box("fn-busy"):
                v.ProgressCircular(indeterminate=True, size=16, width=2, color="primary")
                text(f"{busy}…")
                solara.Button("Stop waiting", session.give_up, text=True, small=True)
