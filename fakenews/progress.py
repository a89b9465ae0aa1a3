"""Progress, reported on standard error or to a caller's function."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rich.console import Console
from rich.markup import escape
from rich.progress import MofNCompleteColumn, Progress, TimeElapsedColumn

# Called with (done, total). An exception raised in it stops the work.
Report = Callable[[int, int], None]


@contextmanager
def reporting(progress: bool | Report, description: str) -> Iterator[Report]:
    """A `Report` for ``progress``: a bar if True, nothing if False, or the function itself."""
    if callable(progress):
        yield progress
    elif not progress:
        yield lambda done, total: None
    else:
        console = Console(stderr=True)
        if not (console.is_terminal or console.is_jupyter):
            yield _LogLines(description)
            return
        columns = (*Progress.get_default_columns(), MofNCompleteColumn(), TimeElapsedColumn())
        with Progress(*columns, console=console, transient=True) as bar:
            task = bar.add_task(escape(description), total=None)
            yield lambda done, total: bar.update(task, completed=done, total=total)


class _LogLines:
    """A line at every fifth of the work, for logs, where a bar cannot redraw."""

    def __init__(self, description: str) -> None:
        self._description = description
        self._fifths = 0

    def __call__(self, done: int, total: int) -> None:
        fifths = 5 * done // max(total, 1)
        if fifths > self._fifths:
            self._fifths = fifths
            print(f"{self._description}: {done:,} of {total:,}", file=sys.stderr, flush=True)
