"""Steps made of single updates: the ``async`` and ``shuffled`` rules."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from model.engine.compiler import helper, kernel
from model.engine.fitness import Rules, signed_fitness, wrong_verdicts
from model.engine.folding import Indices
from model.engine.hashing import child, uniform
from model.engine.imitation import chance_of_real
from model.engine.layer import Layer, neighbors_of
from model.engine.world import World, flip, make_world, options
from model.state import REAL, State

_SETTLED, _TORN, _DOOMED = 0, 1, 2  # cannot change, may change, will change when updated
_OPEN, _REAL = 0, 1  # positions in `counts`


class _Scratch(NamedTuple):
    status: NDArray[np.uint8]
    order: Indices
    flips: Indices
    flipped: NDArray[np.uint8]  # an odd number of times in this step
    counts: NDArray[np.int64]  # nodes that are not settled, and A's


class SequentialStepper:
    """Every update is drawn, but one of a settled node costs only a look at its status."""

    def __init__(
        self,
        rules: Rules,
        layer: Layer,
        state: State,
        real: Indices,
        keys: NDArray[np.uint64],
        *,
        replace: bool,
    ) -> None:
        world = make_world(rules, layer, state, real)
        scratch = _Scratch(
            status=np.zeros(len(state), dtype=np.uint8),
            order=np.empty_like(layer.spreaders),
            flips=np.empty_like(layer.spreaders),
            flipped=np.zeros(len(state), dtype=np.uint8),
            counts=np.array([0, np.count_nonzero(state == REAL)], dtype=np.int64),
        )
        self.state = world.state
        self._constants = (rules, layer, world, scratch, keys, replace)
        self._steps = 0
        self.advance(np.empty((0, 2), dtype=np.int64), 0)

    def advance(self, history: NDArray[np.int64], budget: int) -> int:
        """Fill rows of ``history`` until the run freezes or ``budget`` work is done."""
        taken, self.can_change = _advance(*self._constants, self._steps, history, budget)
        self._steps += taken
        return taken


@kernel
def _advance(
    rules: Rules,
    layer: Layer,
    world: World,
    scratch: _Scratch,
    keys: NDArray[np.uint64],
    replace: bool,
    step: int,
    history: NDArray[np.int64],
    budget: Any,
) -> tuple[int, bool]:
    _refresh(rules, layer, world, scratch)
    taken, n = 0, len(layer.spreaders)
    while taken < len(history) and scratch.counts[_OPEN] > 0 and budget >= 0:
        first_tick = (step + taken) * n
        _choose_order(layer.spreaders, scratch.order, child(keys[2], first_tick), replace)
        n_flips = 0
        for event in range(n):
            i = scratch.order[event]
            if scratch.status[i] == _SETTLED:
                continue
            budget -= np.int64(layer.degree[i])
            if scratch.status[i] == _TORN and _stays(
                rules, layer, world, i, keys, first_tick + event
            ):
                continue
            scratch.counts[_REAL] += flip(rules, layer, world, i)
            _refresh(rules, layer, world, scratch)
            scratch.flips[n_flips] = i
            scratch.flipped[i] ^= 1
            n_flips += 1
        history[taken, 0], history[taken, 1] = scratch.counts[_REAL], _net_changes(scratch, n_flips)
        taken += 1
        budget -= n
    return taken, scratch.counts[_OPEN] > 0


@helper
def _choose_order(spreaders: Indices, order: Indices, key: Any, replace: bool) -> None:
    """The twin of `Draws.order`."""
    n = len(spreaders)
    if replace:
        for event in range(n):  # apart from the look-up, so that the hashing is vectorised
            order[event] = np.uint32(uniform(key, event) * n)
        for event in range(n):
            order[event] = spreaders[order[event]]
    else:
        for event in range(n):
            other = np.uint32(uniform(key, event) * (event + 1))
            order[event] = order[other]
            order[other] = spreaders[event]


@helper
def _stays(rules: Rules, layer: Layer, world: World, i: Any, keys: Any, tick: int) -> Any:
    verdict_key = np.uint64(0)
    if rules.accuracy < 1:
        verdict_key = child(keys[1], tick)
        for position in neighbors_of(layer, i):
            j = layer.neighbors[position]
            wrong = wrong_verdicts(rules, layer, j, verdict_key)
            world.fitness[j] = signed_fitness(rules, layer, j, world.state[j], world.real[j], wrong)
    chance = chance_of_real(rules, layer, world, i, verdict_key)
    return (uniform(child(keys[0], tick), i) < chance) == (world.state[i] == REAL)


@helper
def _refresh(rules: Rules, layer: Layer, world: World, scratch: _Scratch) -> None:
    """Bring the touched nodes' fitness and status up to date, and empty the list."""
    opened: Any = 0
    for i in world.touched[: world.n_touched[0]]:
        strategy = world.state[i]
        world.fitness[i] = signed_fitness(rules, layer, i, strategy, world.real[i], 0)
        to_real, to_fake = options(layer, world, i)
        is_open = to_fake if strategy == REAL else to_real
        opened += np.int64(is_open) - np.int64(scratch.status[i] != _SETTLED)
        scratch.status[i] = is_open * (_TORN if to_real & to_fake else _DOOMED)
        world.is_touched[i] = 0
    scratch.counts[_OPEN] += opened
    world.n_touched[0] = 0


@helper
def _net_changes(scratch: _Scratch, n_flips: int) -> Any:
    changes: Any = 0
    for i in scratch.flips[:n_flips]:
        changes += np.int64(scratch.flipped[i])
        scratch.flipped[i] = 0
    return changes
