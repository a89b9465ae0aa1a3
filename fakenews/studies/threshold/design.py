"""Which runs to make next. It works in numbers of people, since half a checker is no experiment."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator
from itertools import pairwise

import numpy as np
import pandas as pd

from analysis.crossing.finding import SUSPICIOUS, Finding
from analysis.crossing.goal import Goal
from analysis.crossing.rise import Rise

Plan = dict[int, int]  # how many more runs, for each number of checkers

_SCAN = (0, 0.05, 0.1, 0.15, 0.2, 0.25, 0.3, 0.4, 0.55, 0.7, 0.85, 0.95)
# Taking the first few hubs can turn a network, and taking more can turn it back.
_SCAN_OF_HUBS = (
    0.0003,
    0.0006,
    0.00125,
    0.0025,
    0.005,
    0.01,
    0.017,
    0.03,
    0.07,
    0.47,
    0.62,
    0.78,
    0.9,
)
# The runs follow the interval and stop by it, which costs coverage: this level comes out at 95%.
_CONFIDENCE = 0.965
_FIRST_RUNS = 4
_RUNS_IF_UNCLEAR, _RUNS_IF_SURPRISING = 32, 256
# Standard errors. Four runs that all go as before settle a density, unless the goal is far off.
_SURPRISING, _DULL_BELOW, _DULL_ABOVE = 0.5, 2.3, 0.85
_CLOSE = 1.2  # times the tolerance
_GROWTH = (0.1, 0.4)  # least and most in one round, of the runs near the crossing so far
# Along the interval. Those outside give a fit its slope, and show it up if it is wrong.
_INSIDE, _OUTSIDE = (0.1, 0.37, 0.63, 0.9), (-0.4, 1.4)
_COARSER = 5  # times the tolerance, for the density from which a curve that fell stays above


class Design:
    """Scans the densities for rises and falls, and then narrows the lowest rise.

    ``play`` makes the runs of a plan, and gives the summary of all runs so far.
    """

    def __init__(
        self,
        play: Callable[[Plan], pd.DataFrame],
        goal: Goal,
        *,
        n_nodes: int,
        most_people: int,
        is_ranked: bool,
        tolerance: float,
        max_runs: int,
    ) -> None:
        self._play, self._goal, self._n, self.max_runs = play, goal, n_nodes, max_runs
        self.tolerance = max(tolerance, 1 / n_nodes)
        densities = _SCAN + _SCAN_OF_HUBS * is_ranked
        self._scanned = sorted({min(round(d * n_nodes), most_people) for d in densities})
        self._runs: Counter[int] = Counter()
        self._found: Finding
        self.needed: float | None = None  # the runs that the tolerance would take, if too many
        self.is_spent = False

    def find(self) -> Finding:
        for plan in self._plans():
            left = self.max_runs - self._runs.total()
            if sum(plan.values()) > left:
                self.is_spent = True
                plan = {people: left * runs // sum(plan.values()) for people, runs in plan.items()}
            if plan := {people: runs for people, runs in plan.items() if runs}:
                self._runs.update(plan)
                self._found = Finding(self._play(plan), self._goal, _CONFIDENCE)
            if self.is_spent:
                break
        return self._found

    def is_within(self, rise: Rise, times: float = 1) -> bool:
        return rise.high - (rise.low or 0) <= times * self.tolerance + 1e-9

    def _plans(self) -> Iterator[Plan]:
        yield from self._scan()
        yield from self._approach_shattering()
        yield from self._look_again()
        was_close = False
        while rise := self._found.first:
            # Stopping at the first narrow interval would favour those that are narrow by luck.
            if was_close and self.is_within(rise):
                break
            was_close = self.is_within(rise, _CLOSE)
            if self._is_out_of_reach(rise):
                return
            yield self._narrowing(rise)
        budget = 2 * self._runs.total()
        while (rise := self._found.lasting) and self._runs.total() < budget:
            if self.is_within(rise, _COARSER):
                return
            yield self._narrowing(rise)

    def _scan(self) -> Iterator[Plan]:
        for people in self._scanned:
            yield from self._settle(people)
            shattered = self._found.rows["shattered"].iloc[-2:]
            if len(shattered) == 2 and shattered.all():
                return

    def _settle(self, people: int) -> Iterator[Plan]:
        """Double the runs until they show which side this is on, or that it is near the level."""
        is_above = bool(self._runs) and self._is_above()
        while True:
            yield {people: max(self._runs[people], _FIRST_RUNS)}
            curve = self._found.curve
            here = np.isclose(curve.density, people / self._n, rtol=1e-9, atol=0)
            if not here.any():  # shattered
                return
            # Positive for news: a rise while the curve is below, or a fall while it is above.
            news = float(curve.scores()[here][0]) * (-1 if is_above else 1)
            is_in_pieces = self._found.rows["stranded_share"].iloc[-1] > 0.5 and is_above
            most = _RUNS_IF_SURPRISING if news > _SURPRISING else _RUNS_IF_UNCLEAR
            is_dull = news < -(_DULL_ABOVE if is_above else _DULL_BELOW)
            if (
                is_dull
                or is_in_pieces
                or is_above != self._is_above()
                or self._runs[people] >= most
            ):
                return

    def _is_above(self) -> bool:
        ascents = self._found.ascents
        return bool(ascents) and ascents[-1].fallen is None

    def _approach_shattering(self) -> Iterator[Plan]:
        """Targeting hubs can win and then shatter the network within one step of the scan."""
        while not self._found.ascents:
            rows = self._found.rows
            people = (rows["checker_density"] * self._n).round().astype(int)
            edges = pairwise(zip(people, rows["shattered"], strict=True))
            gap = next(((a, b) for (a, was), (b, now) in edges if now and not was), None)
            if gap is None or gap[1] - gap[0] <= max(1, gap[1] // 10):
                return
            yield from self._settle(sum(gap) // 2)

    def _look_again(self) -> Iterator[Plan]:
        """Where the curve may pass its level below the lowest clear rise, find out."""
        for _ in range(3):
            curve, rise = self._found.curve, self._found.first
            if self._found.ascents:
                curve = curve[curve.density < ((rise and rise.low) or 0)]
            if not len(curve) or (scores := curve.stretch_scores()).max() < SUSPICIOUS / 2:
                return
            start, end = np.unravel_index(scores.argmax(), scores.shape)
            people = np.round(curve.density[start : end + 1] * self._n).astype(int).tolist()
            yield {count: self._runs[count] for count in people}

    def _runs_near(self, rise: Rise) -> int:
        low, high = (rise.low or 0) * self._n, rise.high * self._n
        reach = 2 * (high - low)
        return sum(n for people, n in self._runs.items() if low - reach <= people <= high + reach)

    def _narrowing(self, rise: Rise) -> Plan:
        low, width = (rise.low or 0) * self._n, (rise.high - (rise.low or 0)) * self._n
        # On a coarse grid densities recur, and a placement that searches need not start anew.
        unit = 2 ** int(np.log2(max(width / 4, 1)))
        along = np.array(_INSIDE + _OUTSIDE * rise.fitted)
        places = np.clip(np.round((low + along * width) / unit) * unit, 0, self._scanned[-1])
        lacking = (width / self._n / self.tolerance) ** 2 - 1
        growth = np.clip(lacking / 2, *_GROWTH)
        each = max(2, round(growth * self._runs_near(rise) / len(places)))
        return {people: each * n for people, n in Counter(map(int, places)).items()}

    def _is_out_of_reach(self, rise: Rise) -> bool:
        """An interval narrows as the root of the runs. Give up once that is clearly too many."""
        near, spent = self._runs_near(rise), self._runs.total()
        needed = spent + near * (((rise.high - (rise.low or 0)) / self.tolerance) ** 2 - 1)
        if near >= self.max_runs / 4 and needed > 1.5 * self.max_runs:
            self.needed = needed
        return self.needed is not None
