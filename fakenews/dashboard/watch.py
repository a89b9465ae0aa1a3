"""One run that is being watched: it moves on a few steps at a time, and keeps its history."""

from __future__ import annotations

import time
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fakenews.dashboard.drawing import Drawing
from fakenews.dashboard.scene import Scene
from fakenews.engines import start_run
from model.condition import Condition
from model.engine.simulation import FastSimulation
from model.state import component_columns, component_sizes, outcome_of

# Up to this many nodes plus edges, Mesa's agents keep up with the screen.
_MESA_SIZE = 10_000
_MESA_REPLAY = 10 * _MESA_SIZE  # that size times the steps; beyond it, waiting for Numba pays
_FRAME_SECONDS = 0.1
_HISTORY_ROWS = 200


class Watch:
    """A scene's run, from step 0. ``now`` has the result columns of the step on show."""

    def __init__(self, scene: Scene, condition: Condition, before: Watch | None = None) -> None:
        assert scene.seed is not None
        self.scene, self.condition, self._seed = scene, condition, scene.seed
        example = condition.source.example
        self._size = example.n_nodes + example.n_edges
        self.engine = scene.engine or ("mesa" if self._size <= _MESA_SIZE else "fast")
        self.network, self._simulation = start_run(condition, self._seed, self.engine)
        self.setup = self._simulation.setup
        self.drawing: Drawing = Drawing.of(self.network, before.drawing if before else None)
        self.state = self._previous = self._simulation.state
        self._rows: dict[int, dict[str, Any]] = {}  # by step; some may lie ahead of ``now``
        self._roles: tuple[int, dict[str, int]] = (-1, {})
        self._record()

    @property
    def step(self) -> int:
        return self.now["steps"]

    @property
    def furthest(self) -> int:
        """The last step that has been on show."""
        return max(self._rows)

    @property
    def running(self) -> bool:
        return bool(self._simulation.running)

    @property
    def marks(self) -> str:
        return self.drawing.marks(self.state, self._previous, self.setup.stubborn)

    def labels_of(self, chosen: NDArray[Any]) -> tuple[str, ...]:
        return tuple(map(str, self.network.labels[chosen].tolist()))

    def history(self) -> list[dict[str, Any]]:
        """Rows of result columns from step 0 to now, thinned to what a chart can show."""
        return [self._rows[s] for s in _spread(sorted(s for s in self._rows if s <= self.step))]

    def advance(self, steps: int, seconds: float = _FRAME_SECONDS) -> None:
        """Take ``steps`` steps, or as many as fit into about ``seconds``."""
        if steps > 1:
            self._hurry()
        deadline = time.monotonic() + seconds
        goal = self.step + steps
        while self.running and self.step < goal:
            # Most happens early, so the first steps are all recorded, and later ones ever fewer.
            self._take(min(goal - self.step, 1 + self.step // 20, self._longest_stride))
            self._record()
            if time.monotonic() > deadline:
                break

    def replay(self, step: int, before: Watch, checkpoint: Callable[[], None]) -> None:
        """Go to ``step`` of a run that is the same as ``before`` until then."""
        is_same = before.scene is self.scene
        self._rows = {s: row for s, row in dict(before._rows).items() if is_same or s < step}
        if step * self._size > _MESA_REPLAY or before.engine == "fast":
            self._hurry()
        while self.running and self._simulation.steps < step:
            checkpoint()
            self._take(min(step - self._simulation.steps, self._longest_stride))
        self._record()

    @property
    def _longest_stride(self) -> int:
        return 1 if self.engine == "mesa" else 250

    def _take(self, steps: int) -> None:
        self._simulation.advance(steps - 1)
        self._previous = self._simulation.state
        self._simulation.advance(1)
        self.state = self._simulation.state

    def _hurry(self) -> None:
        """Hand over to the fast engine, which gives the same states, unless one was chosen."""
        if self.engine == "mesa" and self.scene.engine is None:
            simulation = FastSimulation(self.setup)
            simulation.advance(self._simulation.steps)
            self._simulation, self.engine = simulation, "fast"

    def _record(self) -> None:
        steps = self._simulation.steps
        switches_made = sum(step <= steps for step in self.setup.people.switches)
        if self._roles[0] != switches_made:
            self._roles = switches_made, self.setup.role_columns(self.state)
        real, fake = component_sizes(self.network, self.state)
        counts = {"steps": steps, "n_real": sum(real), "n_fake": sum(fake)}
        outcome = {"outcome": outcome_of(sum(real), sum(fake))}
        self.now: dict[str, Any] = counts | self._roles[1] | outcome | component_columns(real, fake)
        if len(self._rows) > 10 * _HISTORY_ROWS:
            self._rows = {step: self._rows[step] for step in _spread(sorted(self._rows))}
        self._rows[steps] = self.now


def _spread(steps: list[int]) -> list[int]:
    """Some that cover the run evenly, and its start closely."""
    if len(steps) <= _HISTORY_ROWS:
        return steps
    count = _HISTORY_ROWS // 2
    wanted = np.r_[np.linspace(0, steps[-1], count), np.geomspace(1, steps[-1], count)]
    return [steps[at] for at in np.unique(np.searchsorted(steps, wanted.round()))]
