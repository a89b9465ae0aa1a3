"""The state of one browser tab, and what its buttons do. Tabs share nothing that changes."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from solara import Reactive

from fakenews.dashboard.controls import changed
from fakenews.dashboard.files import Upload
from fakenews.dashboard.jobs import Job, explain
from fakenews.dashboard.scene import Scene, short_seed
from fakenews.dashboard.watch import Watch
from fakenews.engines import make_condition
from model.condition import Condition


class Session:
    """``scene`` is what the controls show. It runs ahead of ``watch`` only while ``busy``."""

    def __init__(self, scene: Scene) -> None:
        self.scene = Reactive(scene)
        self.watch: Reactive[Watch | None] = Reactive(None)
        self.frames = Reactive(0)  # counts the answers to `advance`
        self.busy = Reactive("")
        self.problem = Reactive("")
        self.refusals = Reactive(0)  # tells the fields to drop what was typed
        self.job: Job | None = None
        self._upload: Upload | None = None

    def show(self, scene: Scene, doing: str = "Setting up the run") -> None:
        """Start ``scene`` from step 0. If it cannot start, the run on screen stays."""
        if scene.seed is None:
            scene = replace(scene, seed=short_seed())
        self.close()
        self.scene.set(scene)
        self.problem.set("")
        self.busy.set(doing)
        before = self.watch.peek()

        def build(job: Job) -> Watch:
            condition = _condition(scene, before)
            job.checkpoint()
            return Watch(scene, condition, before)

        self.job = Job(build, self._started, self._failed)

    def change(self, key: str, value: Any) -> None:
        with self._reporting():
            self.show(changed(self.scene.peek(), key, value))

    def reset(self) -> None:
        self.show(self.scene.peek())

    def reseed(self) -> None:
        self.show(replace(self.scene.peek(), seed=None))

    def give_up(self) -> None:
        """Stop waiting for the run that is being set up."""
        self.close()
        self._revert()

    def advance(self, steps: int) -> None:
        with self._reporting():
            if (watch := self.watch.peek()) and not self.busy.peek():
                watch.advance(steps)
        self.frames.set(self.frames.peek() + 1)

    def receive(self, name: str, size: int, offset: int, piece: bytes | memoryview) -> None:
        """Take one piece of an upload; after the last, show its network."""
        with self._reporting():
            upload, self._upload = Upload(name, size) if offset == 0 else self._upload, None
            if upload is None:  # refused at an earlier piece
                return
            upload.append(piece)
            if upload.missing:
                self._upload = upload
            else:
                self.show(self.scene.peek().with_file(upload), f"Reading {upload.name}")

    def close(self) -> None:
        if self.job:
            self.job.cancel()

    @contextmanager
    def _reporting(self) -> Iterator[None]:
        try:
            yield
        except Exception as error:
            self._refuse(explain(error))

    def _started(self, watch: Watch) -> None:
        self.watch.set(watch)
        self.busy.set("")

    def _failed(self, message: str) -> None:
        self._revert()
        self._refuse(message)

    def _revert(self) -> None:
        if watch := self.watch.peek():
            self.scene.set(watch.scene)
        self.busy.set("")

    def _refuse(self, message: str) -> None:
        self.problem.set(message)
        self.refusals.set(self.refusals.peek() + 1)


def _condition(scene: Scene, before: Watch | None) -> Condition:
    """Keeps the network of the run before where it can, with the rankings worked out on it."""
    if before and not scene.open_file and not before.scene.open_file:
        source = before.condition.source
        if source.name == str(scene.spec):
            return make_condition(network=source, **scene.keywords())
    return scene.condition()
