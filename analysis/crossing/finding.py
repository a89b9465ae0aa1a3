"""From the summary of one curve to its crossing, in densities, people and words."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from analysis.crossing.course import Ascent, ascents
from analysis.crossing.curve import Curve, share_weights
from analysis.crossing.goal import Goal
from analysis.crossing.rise import Rise
from analysis.intervals import CONFIDENCE
from model.parameters import PARAMETERS

COLUMNS = (
    *("estimate", "low", "high", "people", "people_low", "people_high", "n_nodes"),
    *("stays_from", "note"),
)
SUSPICIOUS = 2.0  # standard errors above the level: worth a word, or more runs
_NEARLY_ENOUGH = 0.15  # of a person
_FIXED = 0.02  # a median share this near 0 or 1 no longer tells how far away the crossing is


@dataclass(frozen=True, eq=False)
class Finding:
    """``summary`` has the rows of `summarize` for one curve."""

    summary: pd.DataFrame
    goal: Goal
    confidence: float = CONFIDENCE

    @cached_property
    def n_nodes(self) -> int | None:
        sizes = self.summary.get("n_nodes", pd.Series([np.nan]))
        return int(sizes.iloc[0]) if sizes.nunique(dropna=False) == 1 and sizes.min() > 0 else None

    @cached_property
    def rows(self) -> pd.DataFrame:
        """By density, which is that of the whole people who were chosen."""
        rows = self.summary.sort_values("checker_density", ignore_index=True)
        if n := self.n_nodes:
            chosen = (rows["checker_density"] * n).round()
            if ((chosen * rows.get("uptake", 1)).round() == rows["n_checkers"]).all():
                rows["checker_density"] = chosen / n
        # Where the share moves again with as many stranded, it was only passing its starting value.
        moving = rows["stranded_share"].where(~rows["shattered"], 0)
        rows["shattered"] &= rows["stranded_share"] > moving[::-1].cummax()[::-1]
        return rows

    @cached_property
    def intact(self) -> pd.DataFrame:
        return self.rows[~self.rows["shattered"]]

    @cached_property
    def curve(self) -> Curve:
        """Shattered networks are left out: their outcome is the starting coin flips'."""
        names = ("checker_density", self.goal.measure, "real_share_sd", "runs")
        density, mean, deviation, weight = (self.intact[n].to_numpy(float) for n in names)
        if self.goal.is_share and len(mean):
            weight = share_weights(mean, deviation, weight, self.goal.level)
        density, same = np.unique(density, return_inverse=True)
        total = np.bincount(same, weight).astype(float)
        return Curve(density, np.bincount(same, weight * mean) / total, total, self.goal.level)

    @cached_property
    def ascents(self) -> list[Ascent]:
        return ascents(self.curve, self.confidence) if len(self.rows) > 1 else []

    @cached_property
    def first(self) -> Rise | None:
        """The lowest crossing. None if there is none, or the curve starts out above."""
        if not self.ascents:
            return None
        rise, start = self.ascents[0].rise, self.curve.density[0]
        if rise.low is None and (rise.high == start or rise.estimate == start > 0):
            return None
        return self._by_median(rise)

    @cached_property
    def lasting(self) -> Rise | None:
        """The crossing after which the curve stays above, until the spreaders are cut apart."""
        falls = (a for a in self.ascents if a.fallen is None or self._is_cut_apart(a.fallen))
        lasting = next(falls, None)
        if lasting is None:
            return None
        return self.first if lasting is self.ascents[0] and self.first else lasting.rise

    def columns(self) -> dict[str, Any]:
        """Those of `COLUMNS`; NaN for what is not known."""
        found: dict[str, Any] = dict.fromkeys(COLUMNS, np.nan) | {"note": self.note()}
        if self.lasting is not None:
            found["stays_from"] = self.lasting.estimate
        if (rise := self.first) is not None:
            found |= {"estimate": rise.estimate, "low": rise.low or 0.0, "high": rise.high}
        if n := self.n_nodes:
            found["n_nodes"] = n
        if rise and n:
            low, high = math.floor(found["low"] * n + 1e-6), math.ceil(rise.high * n - 1e-6)
            # Where one person matters, the nearest whole number may well be too few.
            is_sharp = (rise.high - found["low"]) * n <= 2
            people = math.ceil(rise.estimate * n - (_NEARLY_ENOUGH if is_sharp else 0.5))
            people = min(max(people, low + (rise.low is not None)), high)
            found |= {"people": people, "people_low": low, "people_high": high}
        return found

    def note(self, shattering_up_to: float = 1) -> str:
        notes = [self._why_none() if self.first is None else self._open_end(self.first)]
        notes += [self._earlier_bump(), self._falls(), self._shattering(shattering_up_to)]
        return " ".join(filter(None, notes))

    def _by_median(self, rise: Rise) -> Rise:
        """P is one half exactly where the median share is, which still slopes where P jumps."""
        rows = self.intact
        after = int(np.searchsorted(rows["checker_density"], rise.estimate))
        if self.goal != Goal() or rise.low is None or not 0 < after < len(rows):
            return rise
        pair = rows.iloc[after - 1 : after + 1]
        (below, above), chances = pair["real_share_median"], pair["p_real"].to_numpy()
        if np.all(chances * (1 - chances)) or not _FIXED < below < 0.5 < above < 1 - _FIXED:
            return rise
        estimate = np.interp(0.5, (below, above), pair["checker_density"])
        return replace(rise, estimate=float(np.clip(estimate, rise.low, rise.high)))

    def _is_cut_apart(self, position: int) -> bool:
        """Whether the curve is below its level only because of spreaders alone or in pairs."""
        row = self.intact[self.intact["checker_density"] == self.curve.density[position]].iloc[0]
        stranded = row["stranded_share"]
        if not self.goal.is_share or stranded == 1:
            return bool(stranded > 0.5)
        start = row.get("initial_real", PARAMETERS["initial_real"].default)
        return bool((row["real_share"] - start * stranded) / (1 - stranded) >= self.goal.level)

    def _at(self, density: float) -> str:
        if not self.n_nodes:
            return f"density {density:.3g}"
        people = round(density * self.n_nodes)
        return f"{people:,} checker{'s' * (people != 1)} (density {density:.3g})"

    def _why_none(self) -> str:
        curve, subject, level = self.curve, self.goal.subject, self.goal.level
        if len(self.rows) < 2:
            return "No crossing: it takes at least two densities to find one."
        if not len(curve):
            return "No crossing."
        if self.ascents:
            where = f"at {self._at(curve.density[0])}, the fewest that were run"
            where = where if curve.density[0] else "with no checkers at all"
            if self.goal == Goal():
                return f"No crossing: real news already dominates {where}."
            return f"No crossing: {subject} is already above {level:g} {where}."
        best = int(np.argmax(curve.mean))
        aim = f"{subject} does not clearly reach {level:g}"
        aim = "real news does not clearly dominate" if self.goal == Goal() else aim
        return (
            f"No crossing: {aim} at any density that was run. The highest value of {subject} was "
            f"{curve.mean[best]:.2f}, with {self._at(curve.density[best])}."
            + " More runs or more densities may find one."
            * bool(curve.mean[best] >= level)
        )

    def _open_end(self, rise: Rise) -> str:
        if rise.low is not None:
            return ""
        if self.curve.density[0] > 0:
            return "No density run is clearly below the crossing, so the interval starts at 0."
        return (
            f"The interval starts at 0: with no checkers {self.goal.subject} is about "
            f"{self.curve.mean[0]:.2f}, too near {self.goal.level:g} to tell apart. "
            "Chance decides much of the outcome."
        )

    def _earlier_bump(self) -> str:
        if self.first is None or self.first.low is None:
            return ""
        earlier = self.curve[self.curve.density < self.first.low]
        if not len(earlier) or (scores := earlier.stretch_scores()).max() < SUSPICIOUS:
            return ""
        start = np.unravel_index(scores.argmax(), scores.shape)[0]
        return (
            f"The curve may also pass {self.goal.level:g} near "
            f"{self._at(earlier.density[start])} and fall back; more runs there would tell."
        )

    def _falls(self) -> str:
        notes, x = [], self.curve.density
        for ascent in self.ascents:
            if ascent.fallen is None:
                break
            where = f"after {self._at(x[ascent.last_above])}"
            if self._is_cut_apart(ascent.fallen):
                notes.append(f"It sinks again {where}, as checkers cut the spreaders apart.")
                break
            if not notes:
                notes.append(
                    f"More checkers can do worse: {self.goal.subject} falls back below "
                    f"{self.goal.level:g} {where}, and " + self._recovery()
                )
        return " ".join(notes)

    def _recovery(self) -> str:
        if self.lasting is None:
            return "was not seen to stay above at any higher density."
        return f"stays above only from about {self._at(self.lasting.estimate)}."

    def _shattering(self, up_to: float) -> str:
        pieces = self.rows.loc[self.rows["shattered"], "checker_density"]
        if pieces.empty or pieces.iloc[0] > up_to:
            return ""
        cause = f"From {self._at(pieces.iloc[0])} most spreaders are cut into singletons and pairs"
        if pieces.iloc[0] == 0:
            cause = "Even with no checkers, most spreaders have nobody to copy, or only each other"
        return f"{cause}, so the starting coin flips decide, and not the fact-checking."
