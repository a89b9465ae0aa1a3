"""Lists and ranges of values, as users type them."""

from __future__ import annotations

import logging
import re
from collections.abc import Iterable
from dataclasses import replace
from decimal import Decimal, InvalidOperation
from typing import Any

from model.errors import InputError
from model.settings import Setting

_LONGEST_RANGE = 100_000
_NUMBERS_OR_FILES = ("bias", "influence")
_ONLY_NUMBERS = re.compile(r"[-+.,:eE\d\s]*\d[-+.,:eE\d\s]*")


def parse_list(setting: Setting, text: str) -> list[Any]:
    """``0.1,0.2`` or the inclusive range ``0:0.95:0.05``, as checked values."""
    if setting.name in _NUMBERS_OR_FILES and _ONLY_NUMBERS.fullmatch(text):
        setting = replace(setting, kind=float)
    if not (setting.is_number or setting.choices):
        return [setting.check(text)]
    items = [item.strip() for item in text.split(",")]
    if setting.is_number and _may_be_one_number(setting, text):
        logging.getLogger("fakenews").warning(
            f"{setting.flags[0]} {text} is read as {len(items)} values: {' and '.join(items)}. "
            "Within one number, write decimals with a point and thousands with no comma."
        )
    if setting.is_number:
        items = [value for item in items for value in _expand_range(setting, item)]
    return [setting.check(item) for item in items]


def _may_be_one_number(setting: Setting, text: str) -> bool:
    """Whether a comma may have been meant as a decimal comma, or as one between thousands."""
    if re.search(r"\d,0\d\d\b", text):
        return True
    return setting.kind is float and "." not in text and bool(re.search(r"\d,\d", text))


def _expand_range(setting: Setting, text: str) -> Iterable[str]:
    if ":" not in text:
        return [text]
    try:
        start, stop, step = map(Decimal, text.split(":"))  # decimals, so 0.15 is exactly "0.15"
        intervals = (stop - start) / step
        valid = 0 <= intervals < _LONGEST_RANGE
    except (ValueError, ArithmeticError, InvalidOperation):
        valid = False
    if not valid:
        raise InputError(
            f"{setting.flags[0]} {text} is not a usable range. Write START:STOP:STEP, such as "
            f"0:0.5:0.05, with a step that leads to STOP in under {_LONGEST_RANGE:,} values."
        )
    return [str(start + index * step) for index in range(int(intervals) + 1)]
