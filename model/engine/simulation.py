"""One run on the fast engine."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from model.engine.census import take_census
from model.engine.fitness import RELAY, compile_rules
from model.engine.folding import fold_leaves, unfolded
from model.engine.layer import build_layer
from model.engine.sequential import SequentialStepper
from model.engine.synchronous import SynchronousStepper
from model.networks.graph import Network
from model.parameters import Parameters
from model.state import State
from model.streams import Stream, stream_key

# A kernel cannot be interrupted, so it returns to Python after visiting about this many edges.
_WORK_PER_CALL = 10_000_000
_STEPS_PER_CALL = 8192


class FastSimulation:
    """Steps a starting state exactly as `FakeNewsModel` would with the same seed."""

    def __init__(self, network: Network, state: State, parameters: Parameters, seed: int) -> None:
        self.network = network
        rules = compile_rules(parameters.game)
        with_checkers = rules.accuracy < 1 or rules.role == RELAY
        leaves_agree = parameters.update == "sync" and rules.accuracy == 1
        graph = (fold_leaves if leaves_agree else unfolded)(network, state)
        layer, real = build_layer(graph, with_checkers=with_checkers)
        self._node, self._layer = graph.node, layer
        streams = (Stream.IMITATION, Stream.VERDICT, Stream.ORDER)
        keys = np.array([stream_key(seed, stream) for stream in streams], dtype=np.uint64)
        start = (rules, layer, graph.state, real, keys)
        self._stepper = (
            SynchronousStepper(*start)
            if parameters.update == "sync"
            else SequentialStepper(*start, replace=parameters.update == "async")
        )
        self._max_steps = parameters.max_steps
        self.steps = 0

    @property
    def running(self) -> bool:
        return self.steps < self._max_steps and self._stepper.can_change

    @property
    def state(self) -> State:
        """A copy of the current state."""
        return self._stepper.state.take(self._node)

    def advance(self, steps: int | None = None) -> NDArray[np.int64]:
        """Take up to ``steps`` steps, or all that are left. Returns (n_real, changes) for each."""
        return np.concatenate([np.empty((0, 2), dtype=np.int64), *self._stretches(steps)])

    def finish(self) -> None:
        """Run to the end, keeping no history."""
        for _ in self._stretches(None):
            pass

    def results(self) -> dict[str, Any]:
        """The result columns, as of now."""
        return take_census(self._layer, self._stepper.state, len(self._node), self.steps)

    def _stretches(self, steps: int | None) -> Iterator[NDArray[np.int64]]:
        last = self._max_steps if steps is None else min(self.steps + steps, self._max_steps)
        while self.steps < last and self.running:
            history = np.empty((min(last - self.steps, _STEPS_PER_CALL), 2), dtype=np.int64)
            taken = self._stepper.advance(history, _WORK_PER_CALL)
            self.steps += taken
            yield history[:taken]
