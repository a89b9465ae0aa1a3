"""`threshold` and its result."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from analysis.crossing.finding import Finding
from analysis.crossing.goal import Goal
from analysis.summary import summarize
from fakenews.engines import choose_engine, make_condition
from fakenews.options import MAX_RUNS, TOLERANCE
from fakenews.progress import Report, reporting
from fakenews.studies.threshold.design import Design, Plan
from fakenews.studies.threshold.luck import deciding_hubs
from fakenews.sweeps.runner import Runner
from fakenews.sweeps.tasks import Rows, Task, split_into_tasks
from fakenews.wording import assumptions, crossing_found, out_of_reach
from model.condition import Condition
from model.errors import InputError
from model.streams import choose_seed

_FAR = 0.8  # that checkers this dense shatter a network is no news beside an answer
_TALLIED = (
    *("checker_density", "initial_real", "uptake", "n_real", "n_fake", "n_checkers"),
    *("n_isolated", "n_paired", "outcome", "n_unreachable", "n_unreachable_real"),
)


@dataclass(frozen=True)
class Threshold:
    """The lowest density that reaches the goal, with a 95% interval; None if there is none.

    ``people``, ``people_low`` and ``people_high`` are the same out of ``n_nodes``. From
    ``stays_from`` the curve stays above. ``converged`` is whether the interval is within the
    tolerance. ``runs`` has a row per run.
    """

    estimate: float | None
    low: float | None
    high: float | None
    converged: bool
    note: str
    seed: int
    runs: pd.DataFrame = field(repr=False, compare=False)
    people: int | None = None
    people_low: int | None = None
    people_high: int | None = None
    n_nodes: int | None = None
    stays_from: float | None = None
    goal: str = field(default=str(Goal()), repr=False)
    assumed: str = field(default="", repr=False)

    def __str__(self) -> str:
        answer = f"Checkers needed for {self.goal}: {crossing_found(vars(self))}."
        spent = f"95% intervals, from {len(self.runs):,} runs with seed {self.seed}."
        return "\n".join(filter(None, [answer, self.note, self.assumed, spent]))


def threshold(
    network: Any = None,
    *,
    chance: float | None = None,
    share: float | None = None,
    tolerance: float = TOLERANCE.default,
    max_runs: int | None = None,
    seed: int | None = None,
    engine: str | None = None,
    workers: int | None = None,
    progress: bool | Report = True,
    **parameters: Any,
) -> Threshold:
    """Find the lowest density at which P(real dominates) reaches ``chance`` (one half if not
    given), or the mean real share reaches ``share``.

    The interval narrows until it is at most ``tolerance`` or one person wide, or until it is clear
    that ``max_runs`` will not do. Takes the keywords of `simulate`, except those that fix the
    number of checkers.
    """
    goal, seed = Goal.of(chance, share), choose_seed(seed)
    tolerance, max_runs = TOLERANCE.check(tolerance), MAX_RUNS.check(max_runs)
    if network is not None:
        parameters["network"] = network
    fixed = "checker_density" in parameters or parameters.get("checkers") is not None
    base = None if fixed else make_condition(**parameters, checker_density=0)
    if base is None or base.checkers is not None:
        raise InputError("threshold searches for the density; leave out density and checkers.")
    engine, n = choose_engine(engine, base), base.source.example.n_nodes
    max_runs = max_runs or _affordable_runs(base.source.example.n_edges)
    with Runner([base], workers) as runner, reporting(progress, "Runs (at most)") as report:
        played = _Played(base, runner, seed, engine, lambda done: report(done, max_runs))
        design = Design(
            played.add,
            goal,
            n_nodes=n,
            most_people=n - max(len(base.people.stubborn) + base.n_bots, 1),
            is_ranked=base.placement.name != "random",
            tolerance=tolerance,
            max_runs=max_runs,
        )
        found = design.find()
    runs = pd.DataFrame(played.rows)
    columns: dict[str, Any] = {k: None if pd.isna(v) else v for k, v in found.columns().items()}
    columns["note"] = " ".join(filter(None, _notes(found, design, base, runs)))
    converged = found.first is not None and design.is_within(found.first)
    columns |= {"goal": str(goal), "assumed": assumptions(base)}
    return Threshold(**columns, converged=converged, seed=seed, runs=runs)


def _affordable_runs(n_edges: int) -> int:
    """By size and not by the clock, so that a seed gives one answer on any machine."""
    return int(min(max(round(4e8 / max(n_edges, 1), -2), 2000), 20_000))


class _Played:
    """The runs so far, by density and replicate."""

    def __init__(
        self, base: Condition, runner: Runner, seed: int, engine: str, report: Callable[[int], None]
    ) -> None:
        self._base, self._runner, self._seed, self._engine = base, runner, seed, engine
        self._report = report
        self._counts: dict[int, int] = {}
        self.rows: Rows = []

    def add(self, plan: Plan) -> pd.DataFrame:
        tasks: list[Task] = []
        for people, more in plan.items():
            condition = self._base.at_density(people / self._base.source.example.n_nodes)
            have = self._counts.get(people, 0)
            self._counts[people] = have + more
            replicates = range(have, have + more)
            # In two parts at least, so that the scan of one density uses two cores.
            parts = (
                [replicates]
                if condition.placement.searches
                else [replicates[::2], replicates[1::2]]
            )
            for part in parts:
                tasks += split_into_tasks(condition, part, self._seed, self._engine)
        for task, rows in self._runner.run(tasks):
            self.rows += [task.condition.columns() | row for row in rows]
            self._report(len(self.rows))
        # Sorted, since sums must not depend on the order in which workers finish.
        self.rows.sort(key=lambda row: (row["checker_density"], row["replicate"]))
        names = [name for name in _TALLIED if name in self.rows[0]]
        return summarize(pd.DataFrame(self.rows, columns=names))


def _notes(found: Finding, design: Design, base: Condition, runs: pd.DataFrame) -> list[str]:
    notes, rise = [], found.first
    if design.is_spent and rise is None:
        notes.append("No crossing was found within max_runs; allow more.")
    elif rise is not None and not design.is_within(rise):
        notes.append(_why_wide(design))
    elif design.is_spent:
        notes.append("The runs were spent before all higher densities were tried.")
    notes.append(found.note(shattering_up_to=1 if rise is None else _FAR))
    rows = found.rows
    distance = (rows["checker_density"] - rise.estimate).abs() if rise else -rows["real_share"]
    notes.append(out_of_reach(rows.loc[distance.idxmin()]))
    if rise is not None:
        near = runs[runs["checker_density"].between(rise.low or 0, rise.high)]
        notes.append(deciding_hubs(base, near))
    return [*notes, base.placement.note(base.source.example)]


def _why_wide(design: Design) -> str:
    wide, most = "The interval is wider than the tolerance", f"{design.max_runs:,}"
    if design.needed is None:
        return f"{wide}: the {most} runs that max_runs allows are spent."
    needed = round(design.needed, -math.floor(math.log10(design.needed)))
    return (
        f"{wide}. The curve is so flat that narrowing it would take some {needed:,.0f} runs, and "
        f"max_runs is {most}, so the search stopped early."
    )
