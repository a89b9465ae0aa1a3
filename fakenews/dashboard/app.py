"""The page that Solara serves."""

from __future__ import annotations

import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

import solara
from solara.server import settings

from fakenews.dashboard import launch
from fakenews.dashboard.advising import Adviser
from fakenews.dashboard.privacy import keep_private
from fakenews.dashboard.risk import Risk
from fakenews.dashboard.session import Session
from fakenews.dashboard.solving import Solver
from fakenews.dashboard.sweeping import Sweeper
from fakenews.dashboard.views.about import AboutTab
from fakenews.dashboard.views.advice import AdviceTab
from fakenews.dashboard.views.live import LiveTab
from fakenews.dashboard.views.parts import Tabs, box
from fakenews.dashboard.views.sidebar import Sidebar
from fakenews.dashboard.views.status import Status
from fakenews.dashboard.views.sweep import SweepTab
from fakenews.dashboard.views.theory import TheoryTab

keep_private()
settings.theme.show_banner = False
# Solara's advice on embedding the page in another site, given for every address but localhost.
warnings.filterwarnings("ignore", "Cookies with samesite=none")

TITLE = "Spatial games of fake news"
_VIEWS = Path(__file__).parent / "views"
_STYLE = (_VIEWS / "style.css").read_text(encoding="utf-8")
settings.assets.extra_locations.append(str(_VIEWS / "assets"))


@solara.component
def Page() -> None:
    session: Session = solara.use_memo(lambda: Session(launch.opening_scene), [])
    studies = solara.use_memo(lambda: (Risk(), Adviser(), Sweeper(), Solver()), [])
    risk, adviser, sweeper, solver = studies
    query = solara.use_router().search or ""
    tab, set_tab = solara.use_state(0)
    speed = solara.use_reactive(10)

    def open_and_close() -> Callable[[], None]:
        session.arrive(query)

        def close() -> None:
            for part in (session, *studies):
                part.close()

        return close

    tabs = {
        "Watch": lambda: LiveTab(session, risk, speed),
        "Advice": lambda: AdviceTab(session, adviser, lambda: set_tab(0)),
        "Sweep": lambda: SweepTab(session, sweeper),
        "Theory": lambda: TheoryTab(session, solver),
        "How it works": lambda: AboutTab(session),
    }
    solara.use_effect(open_and_close, [])
    with box("fn-page"):
        solara.Title(TITLE)
        solara.Style(_STYLE)
        Tabs(title=TITLE, names=list(tabs), value=tab, on_value=set_tab)
        with box("fn-main"):  # before the side bar, so that the Tab key reaches Play early
            Status(session)
            list(tabs.values())[tab]()
        Sidebar(session, speed.set)


@solara.component
def Layout(children: list[Any]) -> Any:
    """In place of Solara's own, which adds an app bar and margins."""
    return solara.Div(children=children)
