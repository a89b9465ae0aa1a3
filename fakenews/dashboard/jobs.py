"""Work that runs beside the page, which stays responsive meanwhile."""

from __future__ import annotations

import logging
import threading
from collections.abc import Callable
from typing import Any

from model.errors import InputError

_logger = logging.getLogger(__name__)


class Cancelled(Exception):
    """Raised inside a job that nobody is waiting for any more."""


class Job:
    """Calls ``work(job)`` in a thread, then ``done(result)`` or ``failed(message)``.

    After `cancel` neither is called, and the work ends at its next `checkpoint`.
    """

    def __init__(
        self,
        work: Callable[[Job], Any],
        done: Callable[[Any], None],
        failed: Callable[[str], None],
    ) -> None:
        self._cancelled = False
        self._thread = threading.Thread(target=self._run, args=(work, done, failed), daemon=True)
        self._thread.start()

    def cancel(self) -> None:
        self._cancelled = True

    def checkpoint(self) -> None:
        if self._cancelled:
            raise Cancelled

    def wait(self) -> None:
        self._thread.join()

    def _run(self, work: Any, done: Any, failed: Any) -> None:
        try:
            result = work(self)
        except Exception as error:
            if not self._cancelled:
                failed(explain(error))
        else:
            if not self._cancelled:
                done(result)


def explain(error: Exception) -> str:
    """The message for the page. What is not the user's doing is also logged in full."""
    if isinstance(error, InputError):
        return str(error)
    if isinstance(error, MemoryError):
        return "The server ran out of memory. Try a smaller network."
    _logger.error("The dashboard met an error", exc_info=error)
    return f"Something went wrong ({type(error).__name__}). The server's terminal has the details."
