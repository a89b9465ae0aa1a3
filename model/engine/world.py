"""A state with the running counts that make a change cheap to apply."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from model.engine.compiler import helper, kernel
from model.engine.fitness import INERT, RELAY, Rules
from model.engine.layer import Indices, Layer
from model.state import REAL, State


class World(NamedTuple):
    """Arrays by node. Kernels append to lists without testing, so those have a spare slot."""

    state: State
    real: Indices  # A neighbours
    pull: NDArray[np.int32]  # checkers who are candidates: + if they make the node A, - if B
    fitness: NDArray[np.float64]  # signed; up to date unless the node is listed
    listed: NDArray[np.uint8]  # whether the node is in `watched`
    watched: Indices  # nodes to look at again, `size[0]` of them
    size: NDArray[np.int64]


def make_world(rules: Rules, layer: Layer, state: State, real: Indices) -> World:
    """A world in which every spreader is watched."""
    n = len(state)
    world = World(
        state=state.copy(),
        real=real.copy(),
        pull=np.zeros(n, dtype=np.int32),
        fitness=np.zeros(n + 1),
        listed=np.ones(n, dtype=np.uint8),
        watched=np.append(layer.spreaders, np.uint32(0)),
        size=np.array([len(layer.spreaders)], dtype=np.int64),
    )
    if rules.role in (INERT, RELAY):
        _count_pull(rules, layer, world)
    return world


@kernel
def _count_pull(rules: Rules, layer: Layer, world: World) -> None:
    for i in layer.spreaders:
        count, first = np.int64(layer.n_checkers[i]), layer.checker_start[i]
        if rules.role == INERT:
            world.pull[i] = count if world.state[i] == REAL else -count
        else:
            for checker in layer.checkers[first : first + count]:
                world.pull[i] += world.real[checker] > 0


@helper
def options(layer: Layer, world: World, i: Any) -> tuple[Any, Any]:
    """Whether ``i`` has a candidate that would make it A, and one that would make it B."""
    real, pull = world.real[i], world.pull[i]
    return (real > 0) | (pull > 0), (real < layer.degree[i]) | (pull < 0)


@helper
def _watch(world: World, i: Any, size: Any) -> Any:
    world.watched[np.uint64(size)] = i
    size += 1 - world.listed[i]
    world.listed[i] = 1
    return size


@helper
def flip(rules: Rules, layer: Layer, world: World, i: Any) -> int:
    """Switch ``i``'s strategy and watch all whose counts change. Returns the change in A's."""
    change = 1 - 2 * np.int64(world.state[i])
    world.state[i] ^= 1
    size = _watch(world, i, world.size[0])
    first = layer.start[i]
    for position in range(first, first + layer.degree[i]):
        j = layer.neighbors[position]
        world.real[j] += change
        size = _watch(world, j, size)
    if rules.role == INERT:
        world.pull[i] = -world.pull[i]
    elif rules.role == RELAY:
        size = _tell_checkers(layer, world, i, change, size)
    world.size[0] = size
    return int(change)


@helper
def _tell_checkers(layer: Layer, world: World, i: Any, change: Any, size: Any) -> Any:
    """A relaying checker is a candidate from its first A neighbour until its last is gone."""
    first = layer.checker_start[i]
    for checker in layer.checkers[first : first + layer.n_checkers[i]]:
        world.real[checker] += change
        if world.real[checker] == (change > 0):
            row = layer.start[checker]
            for position in range(row, row + layer.degree[checker]):
                j = layer.neighbors[position]
                world.pull[j] += change
                size = _watch(world, j, size)
    return size
