"""`fakenews serve`."""

from __future__ import annotations

from typing import Annotated, Any

import typer

from fakenews.cli.flags import model_settings, with_flags
from fakenews.options import ENGINE
from model.settings import Setting

_PORT = Setting("port", 8765, int, "Port to listen on; 0 takes any free one.", low=0, high=65535)
_HOST = Setting("host", "127.0.0.1", str, "Address to listen on. The page has no login.")


@with_flags(_PORT, _HOST, *model_settings(), ENGINE)
def command(
    open_browser: Annotated[
        bool, typer.Option("--open/--no-open", help="Open the page in a browser.")
    ] = True,
    **given: Any,
) -> None:
    """Open the dashboard.

    It starts from the run that the flags describe, so any row of a sweep can be watched.
    """
    from fakenews.dashboard.launch import serve
    from fakenews.dashboard.scene import Scene

    host, port = given.pop("host", None) or _HOST.default, given.pop("port", _PORT.default)
    serve(Scene.from_keywords(**given), host, port, open_browser=open_browser)
