"""What a part of the reproduction hands in: figures, and claims with their verdicts."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from analysis.critical import critical_density
from analysis.intervals import wilson_interval

Measured = tuple[float, float, float]  # a value and its interval

NOT_MEASURED: Measured = (math.nan,) * 3


@dataclass(frozen=True)
class Picture:
    name: str
    caption: str
    figure: Figure


@dataclass(frozen=True)
class Claim:
    """A statement of the paper, as the range ``paper`` in which a ``measure`` should lie.

    We agree if our interval meets that range. ``untested`` says why nothing was measured.
    """

    statement: str
    measure: str
    paper: tuple[float, float]
    ours: Measured = NOT_MEASURED
    untested: str = ""

    @property
    def verdict(self) -> str:
        if self.untested:
            return "not tested"
        _, low, high = self.ours
        if math.isnan(low):
            return "undecided"
        return "agrees" if low <= self.paper[1] and high >= self.paper[0] else "differs"

    def row(self) -> dict[str, Any]:
        return {
            "claim": self.statement,
            "measure": self.measure,
            **dict(zip(("paper_low", "paper_high"), self.paper, strict=True)),
            **dict(zip(("value", "low", "high"), self.ours, strict=True)),
            "verdict": self.verdict,
            "note": self.untested,
        }


Findings = Iterator[Picture | Claim]


def exactly(value: float) -> Measured:
    """Rounded, so that the last bit of a formula cannot decide a verdict."""
    return (round(float(value), 12),) * 3


def share_of(happened: pd.Series) -> Measured:
    low, high = wilson_interval(happened.sum(), len(happened))
    return float(happened.mean()), float(low), float(high)


def crossing(runs: pd.DataFrame) -> Measured:
    """The critical density of one curve."""
    found = critical_density(runs).iloc[0]
    return found["estimate"], found["low"], found["high"]


def difference(one: Measured, other: Measured) -> Measured:
    return one[0] - other[0], one[1] - other[2], one[2] - other[1]
