"""Standard output and error, made fit for any name and for the library's remarks."""

from __future__ import annotations

import io
import logging
import os
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager

from fakenews.cli.output import note


def allow_any_text() -> None:
    """A pipe on Windows has a code page that lacks most letters, so pipes get UTF-8.

    Where the terminal or the user fixes the encoding, what it lacks is escaped.
    """
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            is_fixed = stream.isatty() or os.environ.get("PYTHONIOENCODING")
            stream.reconfigure(encoding=None if is_fixed else "utf-8", errors="backslashreplace")


class Remarks(logging.Handler):
    """Prints what the library logs, and remembers whether any of it was an error."""

    has_error = False

    def emit(self, record: logging.LogRecord) -> None:
        is_error = record.levelno >= logging.ERROR
        self.has_error |= is_error
        note("Error: " * is_error + self.format(record))


@contextmanager
def showing_remarks() -> Iterator[Remarks]:
    logger, remarks = logging.getLogger("fakenews"), Remarks(logging.WARNING)
    logger.addHandler(remarks)
    show, warnings.showwarning = warnings.showwarning, _show_warning
    try:
        yield remarks
    finally:
        warnings.showwarning = show
        logger.removeHandler(remarks)


def _show_warning(message: Warning | str, *source: object, **more: object) -> None:
    note(f"Warning: {message}")
