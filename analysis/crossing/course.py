"""The course of a whole curve: where it clearly rises through its level, and falls back."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from analysis.crossing.curve import Curve
from analysis.crossing.rise import Rise, locate

_FALSE_ALARMS = 0.02


@dataclass(frozen=True)
class Ascent:
    rise: Rise
    last_above: int  # a position in the curve
    fallen: int | None  # the position by which it is clearly below again, if ever


def ascents(curve: Curve, confidence: float) -> list[Ascent]:
    """Each clear rise, lowest first. Neighbours are pooled, so that many weak points count."""
    if not len(curve):
        return []
    scores, clear = curve.stretch_scores(), curve.beyond_luck(_FALSE_ALARMS)
    surplus = np.cumsum(curve.weight * (curve.mean - curve.level))

    def first_clear(side: int, start: int) -> int | None:
        ends = np.flatnonzero((side * scores[start:] > clear).any(axis=0))
        return int(ends[0]) if len(ends) else None

    found, start, fallen = [], 0, -1
    while (risen := first_clear(1, fallen + 1)) is not None:
        fall = first_clear(-1, risen + 1)
        top = risen + int(np.argmax(surplus[risen:fall]))
        found.append(Ascent(locate(curve[start : top + 1], confidence), top, fall))
        if fall is None:
            break
        start, fallen = top + 1, fall
    return found
