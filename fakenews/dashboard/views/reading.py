"""Bringing a file in: its upload, the ways to read it, and what came of it."""

from __future__ import annotations

from functools import partial
from typing import Any

import solara
from reacton import ipyvuetify as v

from fakenews.dashboard import words
from fakenews.dashboard.controls import tie_questions
from fakenews.dashboard.files import LARGEST_UPLOAD
from fakenews.dashboard.session import Session
from fakenews.dashboard.views.parts import Handler, box, button, field, text

_UPLOADS = {
    "network": ("Upload a network", "Edge list, Matrix Market, GraphML and more; also zipped."),
    "nodes": ("Upload a table of people", "It adds attributes, and people who have no ties."),
}


@solara.component_vue("upload.vue")
def _Upload(label: str, help: str, largest: int, event_piece: Handler = None) -> None: ...


def upload(session: Session, role: str = "network", label: str = "") -> None:
    def receive(file: dict[str, Any], pieces: list[bytes]) -> None:
        session.receive(file["name"], file["size"], file["offset"], pieces[0], role)

    usual, help = _UPLOADS[role]
    _Upload(label=label or usual, help=help, largest=LARGEST_UPLOAD, event_piece=receive).key("up")


@solara.component
def WhatWasRead(session: Session) -> None:
    watch, unread = session.watch.value, session.unread.value
    scene = unread.scene if unread else session.scene.value
    is_read = watch is not None and watch.scene.open_file is scene.open_file
    with box("fn-read"):
        if unread and scene.file:
            text(f"{scene.file.name} is not read yet with these answers.", "fn-caution")
            button("Go back to what was read before", session.give_up)
        elif watch and is_read:
            text(words.what_was_read(watch))
        if scene.open_file:
            with box("fn-pair"):
                for control in tie_questions(
                    scene, watch.network.notes if watch and is_read else ()
                ):
                    field(session, control.describe(), session.change)
        if watch and is_read and not unread:
            text(words.notes(watch, cautions=False, placement=False), "fn-help")
            if cautions := words.notes(watch, cautions=True):
                text(cautions, "fn-caution")


@solara.component
def Readings(session: Session) -> None:
    """For a file that can be read in several ways."""
    unread = session.unread.value
    with box("fn-readings"):
        for reading in unread.readings if unread else ():
            with box("fn-reading"):
                with v.Html(tag="div"):
                    text(reading.description, tag="strong")
                    text("; ".join(reading.rows), "fn-help")
                button("Read it so", partial(session.read_with, **reading.options))
