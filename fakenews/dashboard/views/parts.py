"""Small pieces that the tabs share. All of them show text as text, never as markup."""

from __future__ import annotations

from base64 import b64encode
from collections.abc import Callable
from typing import Any

import solara
from reacton import ipyvuetify as v

Handler = Callable[..., None] | None


def box(classes: str) -> Any:
    return v.Html(tag="div", class_=classes)


def text(words: str, classes: str = "", tag: str = "p") -> Any:
    return v.Html(tag=tag, class_=classes, children=[words])


def picture(png: bytes, description: str) -> Any:
    source = "data:image/png;base64," + b64encode(png).decode()
    return v.Html(tag="img", class_="fn-figure", attributes={"src": source, "alt": description})


@solara.component_vue("tabs.vue")
def Tabs(title: str, names: list[str], value: int, on_value: Handler = None) -> None: ...


@solara.component_vue("field.vue")
def Field(control: dict[str, Any], refusals: int, event_commit: Handler = None) -> None:
    """One `Control`. It commits {key, value} when the user is done, not at every keystroke."""


@solara.component_vue("command.vue")
def Command(label: str, line: str) -> None: ...
