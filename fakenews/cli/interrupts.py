"""Ctrl-C that works even while a library is busy, as Numba is when it compiles."""

from __future__ import annotations

import os
import signal
import socket
import threading
from collections.abc import Iterator
from contextlib import contextmanager

_GRACE_SECONDS = 1.2


@contextmanager
def prompt_ctrl_c() -> Iterator[None]:
    """End the process if the block outlasts a Ctrl-C. Stored results survive even kill -9."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    listener, sender = socket.socketpair()
    sender.setblocking(False)
    ended = threading.Event()

    def watch() -> None:
        with listener:
            while received := listener.recv(16):
                if signal.SIGINT in received and not ended.wait(_GRACE_SECONDS):
                    os._exit(130)

    before = signal.set_wakeup_fd(sender.fileno())  # written to at once, unlike a Python handler
    threading.Thread(target=watch, daemon=True).start()
    try:
        yield
    finally:
        ended.set()
        signal.set_wakeup_fd(before)
        sender.close()
