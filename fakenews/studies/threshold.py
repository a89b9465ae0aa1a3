"""`threshold`: the critical density, found by spending runs only where they narrow it."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from analysis.critical import SHATTERED_NOTE, interpolate_crossing, sides
from analysis.summary import summarize
from fakenews.engines import choose_engine, make_condition
from fakenews.options import MAX_RUNS, TOLERANCE
from fakenews.progress import Report, reporting
from fakenews.sweeps.grid import PAPER_DENSITIES
from fakenews.sweeps.runner import Runner
from fakenews.sweeps.tasks import Task, split_into_tasks
from model.condition import Condition
from model.errors import InputError
from model.streams import choose_seed

# Each density is looked at several times as its runs double, so one look must be stricter
# than the 95% that the final interval claims.
_LOOK_CONFIDENCE = 0.995
_FIRST_RUNS = 8
_SCAN_RUNS = 64


@dataclass(frozen=True)
class Threshold:
    """The critical density lies between ``low`` and ``high``; all three are None if there is none.

    ``converged`` is whether the interval is within the tolerance. ``runs`` has a row per run.
    """

    estimate: float | None
    low: float | None
    high: float | None
    converged: bool
    note: str
    seed: int
    runs: pd.DataFrame = field(repr=False, compare=False)


def threshold(
    network: Any = None,
    *,
    tolerance: float = TOLERANCE.default,
    max_runs: int = MAX_RUNS.default,
    seed: int | None = None,
    engine: str | None = None,
    workers: int | None = None,
    progress: bool | Report = True,
    **parameters: Any,
) -> Threshold:
    """Find the lowest density at which real news dominates half the time.

    The interval narrows until it is at most ``tolerance`` wide, or ``max_runs`` are spent.
    Takes the keywords of `simulate`, except those that fix the number of checkers.
    """
    tolerance, max_runs = TOLERANCE.check(tolerance), MAX_RUNS.check(max_runs)
    if network is not None:
        parameters["network"] = network
    seed = choose_seed(seed)
    fixed = "checker_density" in parameters or parameters.get("checkers") is not None
    base = None if fixed else make_condition(**parameters, checker_density=0)
    if base is None or base.checkers is not None:
        raise InputError("threshold searches for the density; leave out density and checkers.")
    engine = choose_engine(engine, base)
    with Runner([base], workers) as runner, reporting(progress, "Runs (at most)") as report:
        return _Search(base, runner, seed, engine, max_runs, report).find(tolerance)


class _Search:
    """Works in numbers of checkers, since densities between two of them are the same experiment."""

    def __init__(
        self, base: Condition, runner: Runner, seed: int, engine: str, max_runs: int, report: Report
    ) -> None:
        self._base, self._runner, self._seed, self._engine = base, runner, seed, engine
        self._max_runs, self._report = max_runs, report
        self._n = base.source.example.n_nodes
        self._rows: dict[int, list[dict[str, Any]]] = {}

    def find(self, tolerance: float) -> Threshold:
        low, high, note = self._scan()
        if low is None or high is None:
            return Threshold(None, None, None, False, note, self._seed, self._table())
        while (high - low) / self._n > tolerance and not note:
            if high - low == 1:
                note = f"One checker is a density of {1 / self._n:.3g}, so this is the finest."
            elif (narrower := self._narrow(low, high)) is None:
                note = (
                    "The interval is wider than the tolerance: inside it, P(real dominates) "
                    "could not be told from one half with the runs allowed."
                )
            else:
                low, high = narrower
        inside = self._summary([count for count in sorted(self._rows) if low <= count <= high])
        converged = (high - low) / self._n <= tolerance
        ends = (low / self._n, high / self._n)
        return Threshold(
            interpolate_crossing(inside), *ends, converged, note, self._seed, self._table()
        )

    def _scan(self) -> tuple[int | None, int | None, str]:
        """Climb the paper's grid to the first density where real news clearly dominates."""
        low = None
        for count in sorted({round(density * self._n) for density in PAPER_DENSITIES} - {self._n}):
            side = 0
            while not side and len(self._rows.get(count, ())) < _SCAN_RUNS:
                if not self._sample([count]):
                    return None, None, "No crossing was found within max_runs; allow more."
                summary = self._summary([count])
                side = int(sides(summary)[0])
                if summary["shattered"].iloc[0]:
                    return self._below_shattering(low, count)
            if side < 0:
                low = count
            elif side > 0 and low is None:
                wins = "real news already wins" if count == 0 else "fake news does not clearly win"
                return None, None, f"No crossing: {wins} with no checkers at all."
            elif side > 0:
                return low, count, ""
        return None, None, "No crossing: real news does not clearly dominate at any density."

    def _below_shattering(self, low: int | None, top: int) -> tuple[int | None, int | None, str]:
        """Targeting hubs can win and then shatter the network within one step of the grid."""
        while low is not None and top - low > max(1, top // 10):
            middle = (low + top) // 2
            if not self._sample([middle]):
                break
            summary = self._summary([middle])
            side = sides(summary)[0]
            if side > 0:
                return low, middle, ""
            if summary["shattered"].iloc[0]:
                top = middle
            elif side < 0:
                low = middle
            elif len(self._rows[middle]) >= _SCAN_RUNS:
                break
        return None, None, "No crossing. " + SHATTERED_NOTE.format(density=round(top / self._n, 4))

    def _narrow(self, low: int, high: int) -> tuple[int, int] | None:
        """Probe at the thirds: one of the two is well away from the crossing, so can be decided."""
        third = max(round((high - low) / 3), 1)
        probes = sorted({low + third, high - third})
        while True:
            if all(count in self._rows for count in probes):
                side = dict(zip(probes, sides(self._summary(probes)), strict=True))
                new_high = min((count for count in probes if side[count] > 0), default=high)
                new_low = max((c for c in probes if side[c] < 0 and c < new_high), default=low)
                if (new_low, new_high) != (low, high):
                    return new_low, new_high
            if not self._sample(probes):
                return None

    def _sample(self, counts: list[int]) -> bool:
        """Double the runs at each count; False if that would overspend."""
        have = {count: len(self._rows.get(count, ())) for count in counts}
        wanted = {count: range(n, max(2 * n, _FIRST_RUNS)) for count, n in have.items()}
        if self._spent() + sum(map(len, wanted.values())) > self._max_runs:
            return False
        tasks: list[Task] = []
        for count, replicates in wanted.items():
            condition = self._base.at_density(count / self._n)
            tasks += split_into_tasks(condition, replicates, self._seed, self._engine)
        for task, rows in self._runner.run(tasks):
            stored = self._rows.setdefault(task.condition.n_chosen, [])
            stored += [task.condition.columns() | row for row in rows]
            self._report(self._spent(), self._max_runs)
        return True

    def _spent(self) -> int:
        return sum(map(len, self._rows.values()))

    def _table(self, counts: list[int] | None = None) -> pd.DataFrame:
        rows = [row for count in counts or self._rows for row in self._rows[count]]
        return pd.DataFrame(rows).sort_values(["checker_density", "replicate"], ignore_index=True)

    def _summary(self, counts: list[int]) -> pd.DataFrame:
        return summarize(self._table(counts), _LOOK_CONFIDENCE)
