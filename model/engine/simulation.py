"""One run on the fast engine."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from model.engine.compiler import helper, kernel
from model.engine.hashing import child, uniform
from model.networks.graph import Network
from model.parameters import Parameters
from model.state import CHECKER, REAL, State
from model.streams import Stream, stream_key


class FastSimulation:
    """Steps a starting state exactly as `FakeNewsModel` would with the same seed."""

    def __init__(self, network: Network, state: State, parameters: Parameters, seed: int) -> None:
        p = parameters
        self._state = state.copy()
        self._max_steps = p.max_steps
        role = ("ignored", "inert", "relay").index(p.checker_role)
        self._graph = (network.indptr, network.indices)
        self._rules = (p.a, p.b, p.c, p.d, p.alpha, p.gamma, p.beta, p.accuracy, role)
        self._mean = p.payoff_mode == "mean"
        self._update = ("sync", "async", "shuffled").index(p.update)
        streams = (Stream.IMITATION, Stream.VERDICT, Stream.ORDER)
        self._keys = np.array([stream_key(seed, s) for s in streams], dtype=np.uint64)
        self.steps = 0
        self.running = p.max_steps > 0 and _can_change(self._graph, self._state, role)

    @property
    def state(self) -> State:
        """A copy of the current state."""
        return self._state.copy()

    def advance(self, steps: int | None = None) -> NDArray[np.int64]:
        """Take up to ``steps`` steps, or all that are left. Returns (n_real, changes) for each."""
        rows: list[Any] = []
        while self.running and (steps is None or len(rows) < steps):
            old = self._state.copy()
            args = (self._rules, self._mean, self._update, self._keys, self.steps)
            _step(self._graph, self._state, *args)
            self.steps += 1
            rows.append(((self._state == REAL).sum(), (self._state != old).sum()))
            self.running = self.steps < self._max_steps and _can_change(
                self._graph, self._state, self._rules[-1]
            )
        return np.array(rows, dtype=np.int64).reshape(-1, 2)

    def finish(self) -> None:
        """Run to the end, keeping no history."""
        self.advance()


@helper
def _example(graph: Any, state: Any, role: int, i: int, j: int) -> int:
    if state[j] != CHECKER:
        return state[j]
    if role == 1:
        return state[i]
    if role == 2:
        for e in range(graph[0][j], graph[0][j + 1]):
            if state[graph[1][e]] == REAL:
                return REAL
    return -1


@helper
def _open(graph: Any, state: Any, role: int, i: int) -> bool:
    for e in range(graph[0][i], graph[0][i + 1]):
        if _example(graph, state, role, i, graph[1][e]) == 1 - state[i]:
            return True
    return False


@kernel
def _can_change(graph: Any, state: Any, role: int) -> bool:
    for i in range(len(state)):  # noqa: SIM110
        if state[i] != CHECKER and _open(graph, state, role, i):
            return True
    return False


@helper
def _payoff(graph: Any, state: Any, rules: Any, mean: bool, key: Any, i: Any) -> float:
    if state[i] == CHECKER:
        return 0.0
    a, b, c, d, alpha, gamma, _, accuracy, _ = rules
    real = fake = rewards = penalties = 0
    for e in range(graph[0][i], graph[0][i + 1]):
        j = graph[1][e]
        if state[j] != CHECKER:
            real += state[j]
            fake += 1 - state[j]
        elif (accuracy == 1 or uniform(key, i << 32 | j) < accuracy) == (state[i] == REAL):
            rewards += 1
        else:
            penalties += 1
    x, y = (a, b) if state[i] == REAL else (c, d)
    total = x * real + y * fake + alpha * rewards + gamma * penalties
    return total / max(real + fake + rewards + penalties, 1) if mean else total


@kernel
def _step(
    graph: Any, state: Any, rules: Any, mean: bool, update: int, keys: Any, step: int
) -> None:
    order = np.flatnonzero(state != CHECKER)
    n, role = len(order), rules[8]
    seen, payoffs = state.copy() if update == 0 else state, np.zeros(len(state))
    if update == 0:
        for i in order:
            payoffs[i] = _payoff(graph, seen, rules, mean, child(keys[1], step), i)
    else:
        spreaders = order.copy()
        for k in range(n):
            draw = uniform(child(keys[2], step * n), k)
            if update == 1:
                order[k] = spreaders[int(draw * n)]
            else:
                other = int(draw * (k + 1))
                order[k], order[other] = order[other], order[k]
    for k in range(n):
        i, tick = order[k], step if update == 0 else step * n + k
        if not _open(graph, seen, role, i):
            continue
        best, neighbors = -np.inf, graph[1][graph[0][i] : graph[0][i + 1]]
        for j in neighbors:
            if _example(graph, seen, role, i, j) >= 0:
                if update:
                    payoffs[j] = _payoff(graph, seen, rules, mean, child(keys[1], tick), j)
                best = max(best, payoffs[j])
        real = total = 0.0
        for j in neighbors:
            example = _example(graph, seen, role, i, j)
            if example >= 0:
                weight = np.exp(rules[6] * (payoffs[j] - best))
                real += weight * example
                total += weight
        state[i] = uniform(child(keys[0], tick), i) < real / total
