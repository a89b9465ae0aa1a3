"""Small pieces that the tabs share. All of them show text as text, never as markup."""

from __future__ import annotations

from base64 import b64encode
from collections.abc import Callable, Sequence
from typing import Any

import solara
from reacton import ipyvuetify as v

from fakenews.dashboard.feedback import Form

Handler = Callable[..., None] | None


def box(classes: str) -> Any:
    return v.Html(tag="div", class_=classes)


def text(words: str, classes: str = "", tag: str = "p") -> Any:
    return v.Html(tag=tag, class_=classes, children=[words])


def picture(png: bytes, description: str) -> Any:
    source = "data:image/png;base64," + b64encode(png).decode()
    return v.Html(tag="img", class_="fn-figure", attributes={"src": source, "alt": description})


def button(label: str, on_click: Handler = None, **looks: Any) -> Any:
    return solara.Button(label, on_click=on_click, **{"small": True, "depressed": True} | looks)


def download(name: str, content: Any, mime_type: str = "text/csv", **looks: Any) -> None:
    """``content`` may be a function, which is called at the click; keep it the same object."""
    with solara.FileDownload(content, name, mime_type=mime_type):
        button(f"Download {name}", **looks)


def table(rows: Sequence[Sequence[str]], classes: str = "") -> None:
    """The first row and the first column are headings."""
    with v.Html(tag="table", class_=f"fn-table {classes}"):
        for down, row in enumerate(rows):
            with v.Html(tag="tr"):
                for across, cell in enumerate(row):
                    text(cell, tag="td" if down and across else "th")


def field(form: Form, control: dict[str, Any], change: Callable[[str, Any], None]) -> None:
    """One described `Control`. It calls ``change`` when the user is done, not at each keystroke."""
    key = control["key"]
    _Field(
        control=control,
        answer=form.answer_for(key),
        event_commit=lambda event: change(event["key"], event["value"]),
    ).key(key)


@solara.component_vue("tabs.vue")
def Tabs(title: str, names: list[str], value: int, on_value: Handler = None) -> None: ...


@solara.component_vue("field.vue")
def _Field(
    control: dict[str, Any], answer: dict[str, Any], event_commit: Handler = None
) -> None: ...


@solara.component_vue("command.vue")
def Command(label: str, line: str, where: str = "") -> None: ...
