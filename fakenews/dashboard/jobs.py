"""Work that runs beside the page, which stays responsive meanwhile."""

from __future__ import annotations

import threading
from collections.abc import Callable
from typing import Any


class Cancelled(Exception):
    """Raised inside a job that nobody is waiting for any more."""


class Job:
    """Calls ``work(job)`` in a thread, then ``done(result)`` or ``failed(error)``.

    After `cancel` neither is called, and the work ends at its next `checkpoint`.
    """

    def __init__(
        self,
        work: Callable[[Job], Any],
        done: Callable[[Any], None],
        failed: Callable[[Exception], None],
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
                failed(error)
        else:
            if not self._cancelled:
                done(result)
