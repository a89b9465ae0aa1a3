"""What the tabs with long work share: its button and progress, and what its result is for."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import solara
from reacton import ipyvuetify as v

from fakenews.dashboard import words
from fakenews.dashboard.session import Session
from fakenews.dashboard.study import Study
from fakenews.dashboard.views.parts import box, button, text


@solara.component
def Progress(session: Session, study: Study[Any], label: str, unit: str = "runs") -> None:
    watch, progress = session.watch.value, study.progress.value
    with box("fn-progress"):
        button(
            label,
            lambda: study.start(watch) if watch else None,
            disabled=bool(progress or session.busy.value or not watch),
            color="primary",
            small=False,
        )
        if progress:
            done, total = progress
            button("Cancel", study.cancel, small=False)
            v.ProgressLinear(value=100 * done / max(total, 1), indeterminate=not done, height=8)
            text(f"{done:,} of {total:,} {unit}" if total and unit else "", "fn-count")
        if message := study.problem.value:
            text(message, "fn-message")


@solara.component
def Outcome(session: Session, study: Study[Any], view: Callable[..., Any]) -> None:
    """``view(session, scene, found)``, but only under the settings that it was found for."""
    result = study.result.value
    with box("fn-result"):
        if result is None:
            return
        subject = words.settings(result.scene, study.question(result.scene))
        if study.answers(session.scene.value):
            clicks = " Switches are left out." * bool(session.scene.value.parameters.switches)
            text(f"For {subject}; seed {result.scene.seed}.{clicks}", "fn-subject")
            view(session, result.scene, result.found)
        else:
            with box("fn-stale"):
                text(f"The last result was for other settings: {subject}.")
                button("Go back to them", lambda: session.show(result.scene))
