"""CSV files in which the user's text stays text."""

from __future__ import annotations

from pathlib import Path

import pandas as pd

from fakenews.writing import write_text
from model.networks.labels import as_cell


def csv_text(table: pd.DataFrame) -> str:
    """The table as CSV, with an apostrophe before text that a spreadsheet would evaluate.

    Excel takes a file for UTF-8 only if it starts with a byte order mark. Some other programs
    trip over that, so plain ASCII goes without.
    """
    text_columns = [name for name in table if not pd.api.types.is_numeric_dtype(table[name])]
    safe = table.assign(**{name: table[name].map(as_cell) for name in text_columns})
    text = safe.rename(columns=as_cell).to_csv(index=False, lineterminator="\n")
    return text if text.isascii() else "\ufeff" + text


def write_csv(table: pd.DataFrame, path: str | Path) -> None:
    write_text(path, csv_text(table))
