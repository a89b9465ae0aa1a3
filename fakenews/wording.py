"""Numbers in words, for the command line and the dashboard alike."""

from __future__ import annotations

import math


def with_interval(value: float, low: float, high: float, digits: int = 2) -> str:
    if math.isnan(low):
        return f"{value:.{digits}f}"
    return f"{value:.{digits}f} ({low:.{digits}f} to {high:.{digits}f})"
