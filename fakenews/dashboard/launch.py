"""Starts the server without Solara's command line, which asks PyPI for news on every start."""

from __future__ import annotations

import ipaddress
import os
import socket
import sys
import threading
import webbrowser
from contextlib import suppress

from fakenews.dashboard.scene import Scene
from model.errors import InputError

opening_scene = Scene()  # what every new tab starts from


def serve(scene: Scene, host: str, port: int, *, open_browser: bool) -> None:
    """Serve the dashboard until Ctrl-C."""
    global opening_scene
    opening_scene = scene
    listener = _listen(host, port)
    address, port = listener.getsockname()[:2]
    reach = ipaddress.ip_address(address)
    if not reach.is_loopback:
        print(
            "Anyone who can reach this address can use the dashboard: it has no login.",
            file=sys.stderr,
            flush=True,
        )
    shown = "localhost" if reach.is_unspecified else f"[{address}]" if ":" in address else address
    url = f"http://{shown}:{port}"

    os.environ["SOLARA_APP"] = "fakenews.dashboard.app"
    import uvicorn

    class Server(uvicorn.Server):
        async def startup(self, sockets: list[socket.socket] | None = None) -> None:
            await super().startup(sockets)
            if self.started:
                print(f"The dashboard is at {url} (Ctrl-C stops it).", file=sys.stderr, flush=True)
                if open_browser:
                    threading.Thread(target=webbrowser.open, args=(url,), daemon=True).start()

    config = uvicorn.Config(
        "solara.server.starlette:app", log_level="error", timeout_graceful_shutdown=2
    )
    with listener, suppress(KeyboardInterrupt):
        Server(config).run([listener])


def _listen(host: str, port: int) -> socket.socket:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        return socket.create_server((host, port), family=family)
    except OSError as error:
        cause = (error.strerror or str(error)).partition(" (while")[0]
        raise InputError(
            f"Cannot listen on {host}, port {port}: {cause}. "
            "Choose another --port (0 takes any free one) or --host."
        ) from None
