"""A sweep over density that runs in the background of one browser tab."""

from __future__ import annotations

import time
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import pandas as pd
from solara import Reactive

from analysis.critical import critical_density
from fakenews.dashboard.controls import Control, find_control
from fakenews.dashboard.figures import sweep_picture
from fakenews.dashboard.jobs import Job, explain
from fakenews.dashboard.scene import Scene, as_text
from fakenews.dashboard.watch import Watch
from fakenews.options import RUNS
from fakenews.ranges import parse_list
from fakenews.sweeps.api import sweep
from model.errors import InputError, unknown_name
from model.parameters import PARAMETERS
from model.placement.registry import HEURISTICS
from model.settings import declare, settings_of

MOST_RUNS = 100_000
_REPORT_SECONDS = 0.2


@dataclass(frozen=True)
class Plan:
    """What to sweep. Everything else comes from the scene."""

    lowest_density: float = declare(0.0, float, "Where the curve starts.", low=0, high=1)
    highest_density: float = declare(0.4, float, "Where it ends.", low=0, high=1)
    spacing: float = declare(0.025, float, "Between two densities.", low=0.0001, high=1)
    runs: int = declare(20, int, "At each density.", low=RUNS.low, high=MOST_RUNS)

    def controls(self) -> list[Control]:
        return [Control(n, "", s, getattr(self, n)) for n, s in settings_of(Plan).items()]

    @property
    def range(self) -> str:
        return ":".join(map(as_text, (self.lowest_density, self.highest_density, self.spacing)))

    def densities(self) -> list[float]:
        if self.lowest_density > self.highest_density:
            raise InputError("The lowest density is above the highest. Change one of them.")
        return parse_list(PARAMETERS["checker_density"], self.range)


@dataclass(frozen=True, eq=False)
class Result:
    runs: pd.DataFrame
    figure: bytes
    thresholds: list[dict[str, Any]]  # a placement with the columns of `critical_density`
    command: str


class Sweeper:
    """``progress`` is (done, total) while a sweep runs, and None otherwise."""

    def __init__(self) -> None:
        self.plan = Reactive(Plan())
        self.placements: Reactive[tuple[str, ...]] = Reactive(())  # none: the scene's own
        self.progress: Reactive[tuple[int, int] | None] = Reactive(None)
        self.result: Reactive[Result | None] = Reactive(None)
        self.message = Reactive("")
        self.refusals = Reactive(0)
        self.job: Job | None = None

    def change(self, key: str, value: Any) -> None:
        self.message.set("")
        try:
            if key == "placements":
                self.placements.set(_checked_placements(value))
            else:
                plan = self.plan.peek()
                value = find_control(plan.controls(), key).check(value)
                self.plan.set(replace(plan, **{key: value}))
        except InputError as error:
            self.message.set(str(error))
            self.refusals.set(self.refusals.peek() + 1)

    def start(self, watch: Watch) -> None:
        self.close()
        self.message.set("")
        plan, scene = self.plan.peek(), watch.scene
        placements = list(self.placements.peek() or [scene.parameters.placement])
        try:
            total = _size(plan, placements, watch)
        except InputError as error:
            return self._failed(explain(error))
        self.progress.set((0, total))
        work = partial(self._sweep, scene, watch.condition.source, plan, placements)
        self.job = Job(work, self._finished, self._failed)

    def cancel(self) -> None:
        self.close()
        self._failed("The sweep was cancelled.")

    def close(self) -> None:
        if self.job:
            self.job.cancel()

    def _sweep(
        self, scene: Scene, source: Any, plan: Plan, placements: list[str], job: Job
    ) -> Result:
        reported = 0.0

        def report(done: int, total: int) -> None:
            nonlocal reported
            job.checkpoint()
            if done == total or time.monotonic() > reported + _REPORT_SECONDS:
                reported = time.monotonic()
                self.progress.set((done, total))

        axes: dict[str, Any] = {"checker_density": plan.densities(), "placement": placements}
        how: dict[str, Any] = {"runs": plan.runs, "seed": scene.seed, "progress": report}
        runs = sweep(source, **how, **scene.keywords() | axes)
        found = critical_density(runs).to_dict("records")
        flags = axes | {"checker_density": plan.range, "runs": plan.runs, "engine": None}
        return Result(
            runs,
            sweep_picture(runs),
            [{"placement": placements[0]} | row for row in found],
            scene.command("sweep", **flags),
        )

    def _finished(self, result: Result) -> None:
        self.result.set(result)
        self.progress.set(None)

    def _failed(self, message: str) -> None:
        self.progress.set(None)
        self.message.set(message)


def _checked_placements(names: Any) -> tuple[str, ...]:
    for name in names if isinstance(names, list) else [names]:
        if name not in HEURISTICS:
            raise unknown_name("placement", name, HEURISTICS)
    return tuple(dict.fromkeys(names))


def _size(plan: Plan, placements: list[str], watch: Watch) -> int:
    if watch.condition.checkers is not None:
        raise InputError("Named checkers fix the density. To sweep it, press Forget.")
    total = len(plan.densities()) * len(placements) * plan.runs
    if total > MOST_RUNS:
        raise InputError(
            f"That is {total:,} runs, and the page takes {MOST_RUNS:,}. "
            "Ask for fewer, or use the command fakenews sweep."
        )
    return total
