"""A sheet of an Excel workbook, as CSV text for the table readers."""

from __future__ import annotations

import csv
import io
import re
import warnings
from collections.abc import Iterator
from typing import Any

from model.errors import InputError
from model.networks.options import Limits
from model.networks.parsed import cut_short, listing

_EDGES = re.compile(r"(?i)edge|link|tie|network|matrix|adjacen")


def sheet_as_csv(data: bytes, wanted: str | None, limits: Limits, notes: list[str]) -> bytes:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    try:
        with warnings.catch_warnings(action="ignore"):  # about styles, which are not read
            book = _open(data, values=True)
            name = _choose_sheet(book, wanted, notes)
            width = 0
            for row in _rows(book[name], _open(data, values=False)[name]):
                width = max(width, len(row))  # a sheet does not store the empty end of a row
                writer.writerow([*row, *[""] * (width - len(row))] if any(row) else [])
                limits.check_bytes(text.tell())
    except (InputError, MemoryError):
        raise
    except Exception as error:  # openpyxl lets its parsers' many errors through
        raise cut_short(f"it cannot be opened as a workbook ({error})") from None
    return text.getvalue().encode()


def _open(data: bytes, *, values: bool) -> Any:
    import openpyxl

    book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=values)
    for sheet in book.worksheets:
        sheet.reset_dimensions()  # some programs write wrong ones
    return book


def _choose_sheet(book: Any, wanted: str | None, notes: list[str]) -> str:
    filled = [s.title for s in book.worksheets if any(x is not None for r in s.values for x in r)]
    if not filled:
        raise InputError("The workbook is empty.")
    if wanted is not None:
        likely = [name for name in filled if name.lower() == wanted.lower()]
    else:
        likely = [name for name in filled if _EDGES.search(name)] or filled
    if len(likely) != 1:
        raise InputError(f"Choose a sheet of the workbook with --member: {listing(filled)}.")
    if wanted is None and len(filled) > 1:
        notes.append(f"Only the sheet {likely[0]!r} was read; --member chooses another.")
    return likely[0]


def _rows(values: Any, formulas: Any) -> Iterator[list[str]]:
    """A formula that was never worked out is taken as written: it may be a name such as =A1."""
    written, position = formulas.values, 0
    row_written: Any = ()
    for number, row in enumerate(values.values, 1):
        if None in row:
            while position < number:
                position, row_written = position + 1, next(written)
            row = [w if v is None else v for v, w in zip(row, row_written, strict=False)]
        yield [_cell_text(value) for value in row]


def _cell_text(value: Any) -> str:
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e15:
        return str(int(value))
    if isinstance(value, int | float) and re.fullmatch(r"\d{15}0+", f"{value:.0f}"):
        return f"{value:.14E}"  # Excel keeps 15 digits, so this is refused if it is an id
    return "" if value is None else str(value)
