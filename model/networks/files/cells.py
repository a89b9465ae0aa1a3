"""What the text of a cell stands for: a number, a time, or nothing."""

from __future__ import annotations

import re
from collections.abc import Collection

from model.networks.parsed import as_number

FAILED = ("#N/A", "#REF!", "#VALUE!", "#NAME?", "#DIV/0!")  # a spreadsheet's formula
MISSING = (
    *("NA", "N/A", "n/a", "na", "NaN", "nan", "NULL", "null", "None", "<NA>", "#N/A", "\\N"),
    *("-", "."),
)
TOTAL = re.compile(r"(?i)((grand|column|row)[\W_]?)?(totals?|sum|summe|gesamt|totaal):?")

_NUMBER = re.compile(r"[-+]?(\d+([.,]\d*)?|[.,]\d+)([eE][-+]?\d+)?")
_TIME = re.compile(
    r"(\d{4}[-/]\d\d?[-/]\d\d?|\d\d?[-/.]\d\d?[-/.]\d{4}|\d\d?/\d\d?/\d\d|\d\d?:\d\d)([ T:,].*)?"
    r"|[A-Z][a-z]{2},? (\d\d? [A-Z][a-z]{2}|[A-Z][a-z]{2} \d\d?) .*"
)
_FIGURE = re.compile(r"[-+\u2212]?[\d.,' ]*\d ?%?")
_ODD_SPACES = dict.fromkeys("\u00a0\u2007\u2009\u202f", " ") | dict.fromkeys(
    "\u200b\u200e\u200f", ""
)


def is_number(cell: str) -> bool:
    return _NUMBER.fullmatch(cell) is not None


def is_time(cell: str) -> bool:
    return _TIME.fullmatch(cell) is not None


def sum_word(cells: list[str]) -> str | None:
    """The "Total" of a row that names no one besides."""
    word, *sums = [cell for cell in cells if cell] or [""]
    are_sums = all(re.fullmatch(r"=.*|NA|[-+\d.,' %E]+", cell) for cell in sums)
    return word if TOTAL.fullmatch(word) and (are_sums or cells[:2] == [word, ""]) else None


def typed(cell: str) -> int | float | str:
    """An attribute's value: a number if it reads back the same, so that 007 stays text."""
    if re.fullmatch(r"0|-?[1-9]\d{0,17}", cell):
        return int(cell)
    return float(cell) if re.fullmatch(r"-?\d{1,17}\.\d+", cell) else cell


def plain_spaces(data: bytes) -> bytes:
    """Text pasted from pages and documents has spaces that only look like the usual one."""
    for odd, plain in () if data.isascii() else _ODD_SPACES.items():
        data = data.replace(odd.encode(), plain.encode())
    return data


def read_numbers(cells: Collection[str], delimiter: str) -> list[float]:
    """NaN where there is none. Only the whole column shows whether 1,250 is over a thousand."""
    figures = {
        cell: re.sub("[' %]", "", cell).replace("\u2212", "-")
        for cell in cells
        if _FIGURE.fullmatch(cell)
    }
    grouping = next((m for m in ",." if _groups_thousands(m, figures.values(), delimiter)), None)
    for cell, figure in figures.items():
        figures[cell] = (figure.replace(grouping, "") if grouping else figure).replace(",", ".")
    return [as_number(figures.get(c, c)) / (100 if c.endswith("%") else 1) for c in cells]


def _groups_thousands(mark: str, figures: Collection[str], delimiter: str) -> bool:
    other = "." if mark == "," else ","
    grouped = re.compile(rf"[-+]?[1-9]\d{{0,2}}([{mark}]\d{{3}})+([{other}]\d+)?")
    marked = [figure for figure in figures if mark in figure]
    if not marked or not all(map(grouped.fullmatch, marked)):
        return False
    if any(figure.count(mark) > 1 or other in figure for figure in marked):
        return True
    # Whoever writes 900 would write twelve point four as 12.4, and not as 12.400.
    padded = any(map(str.isdecimal, figures)) and any(figure[-1] == "0" for figure in marked)
    if mark == ",":
        return padded or delimiter != ";"
    return padded and delimiter == ";"
