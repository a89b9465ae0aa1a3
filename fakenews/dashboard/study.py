"""Long work for a scene, in the background of one browser tab."""

from __future__ import annotations

import time
from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, ClassVar, Generic, TypeVar

from solara import Reactive

from fakenews.dashboard.controls import Control, find_control
from fakenews.dashboard.feedback import Form, explain
from fakenews.dashboard.jobs import Job
from fakenews.dashboard.scene import Scene
from fakenews.dashboard.watch import Watch
from fakenews.progress import Report
from model.settings import settings_of

Found = TypeVar("Found")

_REPORT_SECONDS = 0.2


@dataclass(frozen=True, eq=False)
class Result(Generic[Found]):
    scene: Scene  # as it was on the page
    found: Found


class Study(Form, ABC, Generic[Found]):
    """``plan`` holds its own declared settings, if any. ``progress`` is (done, total) while it
    runs, and None otherwise."""

    ignores: ClassVar[tuple[str, ...]] = ()  # parameters that make no difference to it

    def __init__(self, plan: Any = None) -> None:
        super().__init__()
        self.plan = Reactive(plan)
        self.progress: Reactive[tuple[int, int] | None] = Reactive(None)
        self.result: Reactive[Result[Found] | None] = Reactive(None)
        self.job: Job | None = None

    @abstractmethod
    def work(self, scene: Scene, watch: Watch, plan: Any, report: Report) -> Found:
        """``scene`` is the watch's, without what the study ignores."""

    def controls(self) -> list[Control]:
        plan = self.plan.value
        return [Control(n, "", s, getattr(plan, n)) for n, s in settings_of(plan).items()]

    def change(self, key: str, value: Any) -> None:
        with self.reporting(key):
            checked = find_control(self.controls(), key).check(value)
            self.plan.set(replace(self.plan.peek(), **{key: checked}))
            self.accept(key)

    def question(self, scene: Scene) -> dict[str, Any]:
        """The settings on which the answer depends, chance apart."""
        return replace(scene.without(*self.ignores), seed=None, engine=None).flags()

    def answers(self, scene: Scene) -> bool:
        result = self.result.value
        return result is not None and self.question(result.scene) == self.question(scene)

    def start(self, watch: Watch) -> None:
        self.close()
        self.accept()
        self.progress.set((0, 0))
        work = partial(self._work, watch, self.plan.peek())
        self.job = Job(work, self._finished, lambda error: self._stopped(explain(error)))

    def cancel(self) -> None:
        self.close()
        self._stopped("That was cancelled.")

    def close(self) -> None:
        if self.job:
            self.job.cancel()
        self.progress.set(None)

    def _work(self, watch: Watch, plan: Any, job: Job) -> Result[Found]:
        reported = 0.0

        def report(done: int, total: int) -> None:
            nonlocal reported
            job.checkpoint()
            if done == total or time.monotonic() > reported + _REPORT_SECONDS:
                reported = time.monotonic()
                self.progress.set((done, total))

        scene = watch.scene.without(*self.ignores)
        return Result(watch.scene, self.work(scene, watch, plan, report))

    def _finished(self, result: Result[Found]) -> None:
        self.result.set(result)
        self.progress.set(None)

    def _stopped(self, message: str) -> None:
        self.progress.set(None)
        self.refuse(message)
