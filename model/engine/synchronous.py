"""Synchronous steps that touch only the nodes whose outcome is in doubt.

Even and odd steps each have their own `World`, and a step edits the world of two steps before.
So a pair or a star that blinks for ever costs nothing: it is constant in both worlds.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from model.engine.compiler import helper, kernel
from model.engine.fitness import RELAY, Rules, signed_fitness, wrong_verdicts
from model.engine.hashing import child, uniform
from model.engine.imitation import chance_of_real
from model.engine.layer import Indices, Layer
from model.engine.world import World, flip, make_world, options
from model.state import REAL, State

_UNKNOWN = -1.0


class _Parity(NamedTuple):
    """The world of even or of odd steps, with what is remembered about it."""

    world: World
    chance: NDArray[np.float64]  # of becoming A; valid only if `remembered[0]`
    remembered: NDArray[np.bool_]
    workload: NDArray[np.int64]  # neighbours to add up if no chance were remembered
    n_real: NDArray[np.int64]


class _Scratch(NamedTuple):
    flips: Indices
    judged: Indices
    is_judged: NDArray[np.uint8]
    changes: NDArray[np.int64]  # nodes that differ between the two worlds


class SynchronousStepper:
    """Stays one step ahead, which is how it knows whether a change is still possible."""

    def __init__(
        self, rules: Rules, layer: Layer, state: State, real: Indices, keys: NDArray[np.uint64]
    ) -> None:
        n = len(state)
        self._parities = [
            _Parity(
                make_world(rules, layer, state, real),
                chance=np.empty(n),
                remembered=np.zeros(1, dtype=bool),
                workload=np.zeros(1, dtype=np.int64),
                n_real=np.array([np.count_nonzero(state == REAL)], dtype=np.int64),
            )
            for _ in range(2)
        ]
        scratch = _Scratch(
            flips=np.empty(n + 1, dtype=np.uint32),
            judged=np.empty(n + 1, dtype=np.uint32),
            is_judged=np.zeros(n, dtype=np.uint8),
            changes=np.zeros(1, dtype=np.int64),
        )
        self._constants = (rules, layer, scratch, keys)
        self._steps = -1
        self.advance(np.empty((1, 2), dtype=np.int64), 0)

    @property
    def state(self) -> State:
        return self._parities[self._steps % 2].world.state

    def advance(self, history: NDArray[np.int64], budget: int) -> int:
        """Fill rows of ``history`` until the run freezes or ``budget`` work is done."""
        now, other = self._parities[self._steps % 2], self._parities[1 - self._steps % 2]
        taken, self.can_change = _advance(
            *self._constants, now, other, self._steps, history, budget
        )
        self._steps += taken
        return taken


@kernel
def _advance(
    rules: Rules,
    layer: Layer,
    scratch: _Scratch,
    keys: NDArray[np.uint64],
    now: _Parity,
    ahead: _Parity,
    step: int,
    history: NDArray[np.int64],
    budget: Any,
) -> tuple[int, bool]:
    taken, can_change = 0, True
    while taken < len(history) and can_change and budget >= 0:
        now, ahead = ahead, now
        history[taken, 0], history[taken, 1] = now.n_real[0], scratch.changes[0]
        taken += 1
        n_flips = _settle_the_certain(rules, layer, now, ahead.world.state, scratch.flips)
        verdict_key = child(keys[1], step + taken)
        if rules.accuracy < 1:
            _judge(rules, layer, now.world, scratch, verdict_key)
        draw_keys = (child(keys[0], step + taken), verdict_key)
        n_flips = _draw(rules, layer, now, ahead.world.state, scratch.flips, n_flips, draw_keys)
        budget -= now.workload[0] + _apply(rules, layer, now, ahead, scratch, n_flips) + 1
        can_change = now.world.size[0] > 0 or scratch.changes[0] > 0
    return taken, can_change


@helper
def _settle_the_certain(
    rules: Rules, layer: Layer, now: _Parity, next_state: State, flips: Indices
) -> Any:
    """Refresh the watched nodes' fitness, and drop those whose candidates all agree."""
    world = now.world
    kept: Any = 0
    n_flips: Any = 0
    workload: Any = 0
    for i in world.watched[: world.size[0]]:
        strategy = world.state[i]
        world.fitness[i] = signed_fitness(rules, layer, i, strategy, world.real[i], 0)
        to_real, to_fake = options(layer, world, i)
        torn = to_real & to_fake
        world.watched[np.uint64(kept)] = i
        world.listed[i] = torn
        kept += torn
        workload += torn * np.int64(layer.degree[i])
        certain = (to_real | (strategy == REAL)) & (not to_fake)
        flips[np.uint64(n_flips)] = i
        n_flips += (not torn) & (certain != (next_state[i] == REAL))
    world.size[0], now.workload[0] = kept, workload
    return n_flips


@helper
def _judge(rules: Rules, layer: Layer, world: World, scratch: _Scratch, verdict_key: Any) -> None:
    """Draw this step's verdicts, on those whom a torn node might copy."""
    count: Any = 0
    for i in world.watched[: world.size[0]]:
        first = layer.start[i]
        for position in range(first, first + layer.degree[i]):
            j = layer.neighbors[position]
            scratch.judged[np.uint64(count)] = j
            count += (scratch.is_judged[j] == 0) & (layer.n_checkers[j] > 0)
            scratch.is_judged[j] = 1
    for j in scratch.judged[:count]:
        wrong = wrong_verdicts(rules, layer, j, verdict_key)
        world.fitness[j] = signed_fitness(rules, layer, j, world.state[j], world.real[j], wrong)
        scratch.is_judged[j] = 0


@helper
def _draw(
    rules: Rules,
    layer: Layer,
    now: _Parity,
    next_state: State,
    flips: Indices,
    n_flips: Any,
    keys: tuple[Any, Any],
) -> Any:
    """Let each torn node choose."""
    world, forgotten = now.world, not now.remembered[0]
    for i in world.watched[: world.size[0]]:
        if forgotten or now.chance[i] == _UNKNOWN:
            now.chance[i] = chance_of_real(rules, layer, world, i, keys[1])
        flips[np.uint64(n_flips)] = i
        n_flips += (uniform(keys[0], i) < now.chance[i]) != (next_state[i] == REAL)
    now.remembered[0] = rules.accuracy == 1
    return n_flips


@helper
def _apply(
    rules: Rules, layer: Layer, now: _Parity, ahead: _Parity, scratch: _Scratch, n_flips: Any
) -> Any:
    """Turn the world of the step before into that of the step after. Returns the work done."""
    world, known = ahead.world, ahead.world.size[0]
    flips = scratch.flips[:n_flips]
    edges: Any = 0
    for i in flips:
        ahead.n_real[0] += flip(rules, layer, world, i)
        scratch.changes[0] += 2 * np.int64(world.state[i] ^ now.world.state[i]) - 1
        edges += np.int64(layer.degree[i])
    if ahead.remembered[0] and n_flips:
        # Forgetting near the flips pays only if it is quicker than working everything out again.
        allowance = ahead.workload[0] // 2
        ahead.remembered[0] = (
            rules.role != RELAY or _forget_relayed(layer, ahead, flips)
        ) and _forget_near(layer, ahead, flips, edges, allowance)
        for i in world.watched[known : world.size[0]]:
            ahead.chance[i] = _UNKNOWN
    return edges + n_flips


@helper
def _forget_row(layer: Layer, parity: _Parity, i: Any) -> None:
    parity.chance[i] = _UNKNOWN
    first = layer.start[i]
    for position in range(first, first + layer.degree[i]):
        parity.chance[layer.neighbors[position]] = _UNKNOWN


@helper
def _forget_near(layer: Layer, parity: _Parity, flips: Indices, edges: Any, allowance: Any) -> bool:
    """Forget the chances within two hops of the flips; False if that is too much work."""
    if edges * edges > allowance * len(flips):  # on a regular graph, the exact cost
        return False
    for i in flips:
        parity.chance[i] = _UNKNOWN
        for j in layer.neighbors[layer.start[i] : layer.start[i] + layer.degree[i]]:
            allowance -= np.int64(layer.degree[j])
            if allowance < 0:
                return False
            _forget_row(layer, parity, j)
    return True


@helper
def _forget_relayed(layer: Layer, parity: _Parity, flips: Indices) -> bool:
    """The same around the flips' checkers."""
    allowance = parity.workload[0] // 2
    for i in flips:
        first = layer.checker_start[i]
        for checker in layer.checkers[first : first + layer.n_checkers[i]]:
            allowance -= np.int64(layer.degree[checker])
            if allowance < 0:
                return False
            _forget_row(layer, parity, checker)
    return True
