"""What the page is doing or has refused, and its address."""

from __future__ import annotations

import solara
from reacton import ipyvuetify as v

from fakenews.dashboard.session import Session
from fakenews.dashboard.views.parts import box, button, text
from fakenews.dashboard.views.reading import Readings


@solara.component_vue("address.vue")
def _Address(query: str) -> None: ...


@solara.component
def Status(session: Session) -> None:
    with box("fn-status"):
        _Address(query=session.query.value)
        if problem := session.problem.value:
            with v.Html(tag="div", class_="fn-problem", attributes={"role": "alert"}):
                text(problem)
                button("Close", session.accept, text=True)
                Readings(session)
        if busy := session.busy.value:
            with box("fn-busy"):
                v.ProgressCircular(indeterminate=True, size=16, width=2, color="primary")
                text(f"{busy}…")
                button("Stop waiting", session.give_up, text=True)
