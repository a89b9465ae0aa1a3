"""What a part of the reproduction hands in: figures, and claims with their verdicts."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from matplotlib.figure import Figure

from fakenews.studies.reproduce.measures import NOT_MEASURED, Measured

# As shares of the axis from which the paper read a number. It quotes densities to 0.005, and
# read them off a grid of 0.05, which fixes them only to half a step.
QUOTED, READABLE = 0.005, 0.025

VERDICTS = ("agrees", "close", "differs", "undecided", "not tested")


@dataclass(frozen=True)
class Picture:
    name: str
    caption: str
    figure: Figure


@dataclass(frozen=True)
class Claim:
    """A statement of the paper, as the range ``paper`` in which a ``measure`` should lie.

    ``axis`` is the measure's whole span, such as 1 for a density or a share. ``untested`` says why
    nothing was measured.
    """

    statement: str
    measure: str
    paper: tuple[float, float]
    ours: Measured = NOT_MEASURED
    untested: str = ""
    axis: float = 1.0
    note: str = ""

    @property
    def difference(self) -> float:
        """How far our value lies above the paper's range, or below it."""
        return self._beyond(self.ours[0])

    @property
    def margin(self) -> float:
        return READABLE * self.axis

    @property
    def verdict(self) -> str:
        """All of our interval must earn it, so a rough measurement decides nothing."""
        if self.untested:
            return "not tested"
        low, high = (round(self._beyond(end) / self.axis, 9) for end in self.ours[1:])
        if low >= -QUOTED and high <= QUOTED:
            return "agrees"
        if low >= -READABLE and high <= READABLE:
            return "close"
        return "differs" if low > READABLE or high < -READABLE else "undecided"

    def row(self) -> dict[str, Any]:
        return {
            "claim": self.statement,
            "measure": self.measure,
            **dict(zip(("paper_low", "paper_high"), self.paper, strict=True)),
            **dict(zip(("value", "low", "high"), self.ours, strict=True)),
            "difference": self.difference,
            "margin": self.margin,
            "verdict": self.verdict,
            "note": self.untested or self.note,
        }

    def _beyond(self, value: float) -> float:
        low, high = self.paper
        return math.nan if math.isnan(value) else value - min(max(value, low), high)


Findings = Iterator[Picture | Claim]
