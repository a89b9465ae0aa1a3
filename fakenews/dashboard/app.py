"""The page that Solara serves."""

from __future__ import annotations

import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

import solara
from solara.server import settings

from fakenews.dashboard import launch
from fakenews.dashboard.privacy import keep_private
from fakenews.dashboard.session import Session
from fakenews.dashboard.sweeping import Sweeper
from fakenews.dashboard.views.live import LiveTab
from fakenews.dashboard.views.parts import Tabs, box
from fakenews.dashboard.views.sidebar import Sidebar, Status
from fakenews.dashboard.views.sweep import SweepTab
from fakenews.dashboard.views.theory import TheoryTab

keep_private()
settings.theme.show_banner = False
# Solara's advice on embedding the page in another site, given for every address but localhost.
warnings.filterwarnings("ignore", "Cookies with samesite=none")

TITLE = "Spatial games of fake news"
_TABS = ["Watch", "Sweep", "Theory"]
_STYLE = (Path(__file__).parent / "views" / "style.css").read_text(encoding="utf-8")


@solara.component
def Page() -> None:
    session: Session = solara.use_memo(lambda: Session(launch.opening_scene), [])
    sweeper: Sweeper = solara.use_memo(Sweeper, [])
    tab, set_tab = solara.use_state(0)
    speed = solara.use_reactive(10)

    def open_and_close() -> Callable[[], None]:
        session.reset()

        def close() -> None:
            session.close()
            sweeper.close()

        return close

    solara.use_effect(open_and_close, [])
    with box("fn-page"):
        solara.Title(TITLE)
        solara.Style(_STYLE)
        Tabs(title=TITLE, names=_TABS, value=tab, on_value=set_tab)
        Sidebar(session)
        with box("fn-main"):
            Status(session)
            if tab == 0:
                LiveTab(session, speed)
            elif tab == 1:
                SweepTab(session, sweeper)
            else:
                TheoryTab(session)


@solara.component
def Layout(children: list[Any]) -> Any:
    """In place of Solara's own, which adds an app bar and margins."""
    return solara.Div(children=children)
