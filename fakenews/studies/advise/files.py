"""Where the report and its two tables go."""

from __future__ import annotations

import os
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from fakenews.writing import check_writable
from model.errors import InputError


class Files(NamedTuple):
    report: Path
    checkers: Path
    risk: Path


def files_in(out: str | os.PathLike[str]) -> Files:
    """``out`` is a folder, or the report itself if it ends in .html."""
    out = Path(out).expanduser()
    if out.suffix.lower() in (".html", ".htm"):
        beside = (out.with_name(f"{out.stem}-{name}.csv") for name in ("checkers", "risk"))
        return Files(out, *beside)
    return Files(out / "report.html", out / "checkers.csv", out / "risk.csv")


def check_out(out: str | os.PathLike[str], inputs: Iterable[Any]) -> None:
    """Refuse, before any work, a place that cannot be written or would destroy an input."""
    files = files_in(out)
    folder = next(parent for parent in files.report.absolute().parents if parent.exists())
    if not folder.is_dir():
        raise InputError(f"{folder} is a file. Give a folder as --out, or a name ending in .html.")
    for path in files:
        check_writable(path if path.parent.exists() else folder / ".advice")
    for given in (given for given in inputs if isinstance(given, str | os.PathLike)):
        for path in files:
            if _is_same_file(path, given):
                raise InputError(f"{path} is an input, and would be lost. Give another --out.")


def _is_same_file(path: Path, given: str | os.PathLike[str]) -> bool:
    with suppress(OSError, ValueError, RuntimeError):  # one of them is not a file
        return path.samefile(Path(given).expanduser())
    return False
