"""One run that is being watched: it moves on a few steps at a time, and keeps its history."""

from __future__ import annotations

import time
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fakenews.dashboard.drawing import Drawing
from fakenews.dashboard.scene import Scene
from fakenews.engines import start_run
from model.condition import Condition
from model.state import component_columns, component_sizes, layer_columns, outcome_of

# Up to this many nodes plus edges, Mesa's agents keep up with the screen.
_MESA_SIZE = 10_000
_FRAME_SECONDS = 0.1
_HISTORY_ROWS = 200


class Watch:
    """A scene's run, from step 0. ``now`` has the result columns of the latest step."""

    def __init__(self, scene: Scene, condition: Condition, before: Watch | None = None) -> None:
        assert scene.seed is not None
        self.scene, self.condition, self._seed = scene, condition, scene.seed
        example = condition.source.example
        small = example.n_nodes + example.n_edges <= _MESA_SIZE
        self.engine = scene.engine or ("mesa" if small else "fast")
        self.network, self._simulation = start_run(condition, self._seed, self.engine)
        self.drawing: Drawing = Drawing.of(self.network, before.drawing if before else None)
        self.state = self._previous = self._simulation.state
        self._constants = layer_columns(self.network, self.state)
        self._history: list[dict[str, Any]] = []
        self._record()

    @property
    def now(self) -> dict[str, Any]:
        return self._history[-1]

    @property
    def running(self) -> bool:
        return bool(self._simulation.running)

    @property
    def marks(self) -> str:
        return self.drawing.marks(self.state, self._previous)

    def history(self) -> list[dict[str, Any]]:
        """Rows of result columns from step 0 to now, thinned to what a chart can show."""
        rows = self._history[:]
        return [rows[index] for index in _spread([row["steps"] for row in rows])]

    def advance(self, steps: int, seconds: float = _FRAME_SECONDS) -> None:
        """Take ``steps`` steps, or as many as fit into about ``seconds``."""
        if steps > 1:
            self._hurry()
        deadline = time.monotonic() + seconds
        goal = self.now["steps"] + steps
        while self.running and self.now["steps"] < goal:
            done = self.now["steps"]
            # Most happens early, so the first steps are all recorded, and later ones ever fewer.
            stride = 1 if self.engine == "mesa" else min(goal - done, 1 + done // 20, 250)
            self._simulation.advance(stride - 1)
            self._previous = self._simulation.state
            self._simulation.advance(1)
            self.state = self._simulation.state
            self._record()
            if time.monotonic() > deadline:
                break

    def _hurry(self) -> None:
        """Hand over to the fast engine, which gives the same states, unless one was chosen."""
        if self.engine == "mesa" and self.scene.engine is None:
            _, simulation = start_run(self.condition, self._seed, "fast")
            simulation.advance(self.now["steps"])
            self._simulation, self.engine = simulation, "fast"

    def _record(self) -> None:
        real, fake = component_sizes(self.network, self.state)
        counts = {"steps": self._simulation.steps, "n_real": sum(real), "n_fake": sum(fake)}
        outcome = {"outcome": outcome_of(sum(real), sum(fake))}
        self._history.append(counts | self._constants | outcome | component_columns(real, fake))
        if len(self._history) > 10 * _HISTORY_ROWS:
            self._history = self.history()


def _spread(steps: list[int]) -> NDArray[np.intp]:
    """Positions of steps that cover the run evenly, and its start closely."""
    if len(steps) <= _HISTORY_ROWS:
        return np.arange(len(steps))
    count = _HISTORY_ROWS // 2
    wanted = np.r_[np.linspace(0, steps[-1], count), np.geomspace(1, steps[-1], count)]
    return np.unique(np.searchsorted(steps, wanted.round()))
