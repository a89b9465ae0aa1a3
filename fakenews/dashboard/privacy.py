"""Keeps Solara from calling home, and the browser from running code on the server."""

from __future__ import annotations

from typing import Any

from ipyvue.VueTemplateWidget import Events
from solara.server import settings


def keep_private() -> None:
    """Call while the app is imported, which Solara does before it starts its telemetry."""
    settings.telemetry.mixpanel_enable = False
    settings.main.mode = "production"  # in development, a first page embeds one from solara.dev
    if Events._handle_event is not _events_only:
        Events._handle_any = Events._handle_event
        Events._handle_event = _events_only


def _events_only(widget: Any, sender: Any, content: dict[str, Any], buffers: Any) -> None:
    """ipyvue also lets a browser name any Python callable, for a feature that we do not use."""
    if "event" in content:
        widget._handle_any(sender, {key: content.get(key) for key in ("event", "data")}, buffers)
