"""The greedy placement that spreads checkers evenly, and its variants."""

from __future__ import annotations

import heapq
import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from model.engine.compiler import helper, kernel
from model.networks.graph import Network
from model.streams import Stream, child, stream_key, uniforms

_DECAY_STEPS = 20  # decays are multiples of one twentieth


@dataclass(frozen=True)
class Recipe:
    """A variant of coverage. The defaults give coverage itself."""

    decay: float = 0.4  # what is left of a spreader's weight each time it is served
    quota: float = 0.0  # it is served once this share of its neighbours check, or else by each
    hubs: float = 0.0  # its weight starts at its degree to this power
    own: int = 1  # how many times a candidate's own weight counts
    spare: bool = False  # whether to avoid those whom others depend on for their only link
    focus: float = 1.0  # the share of people served, as one compact region
    orderly: bool = False  # whether ties go in that region's order, which packs checkers tightly


class _Board(NamedTuple):
    """Arrays by node."""

    indptr: NDArray[np.int64]
    indices: NDArray[np.int32]
    weight: NDArray[np.int64]
    total: NDArray[np.int64]
    checkers: NDArray[np.int64]
    quota: NDArray[np.int64]
    cost: NDArray[np.int64]
    luck: NDArray[np.float64]


def cover(
    network: Network,
    count: int,
    seed: int,
    recipe: Recipe = Recipe(),
    *,
    stress: NDArray[np.float64] | None = None,
    kept: NDArray[np.intp] | None = None,
) -> NDArray[np.intp]:
    """``count`` nodes, in the order picked, after any that are ``kept``.

    Every spreader starts with weight 1, times its ``stress``. The pick is whoever has the most
    weight, counting its own and its spreader neighbours'. Those neighbours' weights then decay.
    """
    degrees, links = network.degrees, network.to_scipy()
    luck = uniforms(seed, Stream.PLACEMENT, network.n_nodes)
    start = np.maximum(degrees, 1.0) ** recipe.hubs * (1 if stress is None else stress)
    if recipe.focus < 1 or recipe.orderly:
        joined = region_order(network, seed)
        start *= joined < math.ceil(recipe.focus * network.n_nodes)
        luck = joined.astype(float) if recipe.orderly else luck
    # Whole numbers, with a power of 5 standing for 1, make equal sums tie exactly.
    one = 5 ** min(int(math.log(2**62 / (degrees.max() + _DECAY_STEPS), 5)), 22)
    weight = (start / start.max() * one).astype(np.int64)
    board = _Board(
        network.indptr,
        network.indices,
        weight,
        total=recipe.own * weight + links @ weight,
        checkers=np.zeros_like(weight),
        quota=np.maximum(np.rint(recipe.quota * degrees), 1).astype(np.int64),
        cost=1 + recipe.spare * (links @ (degrees == 1).astype(np.int64)),
        luck=luck,
    )
    kept = np.empty(0, dtype=np.intp) if kept is None else kept
    return _pick(board, kept, count, recipe.own, round(recipe.decay * _DECAY_STEPS))


@kernel
def _pick(board: _Board, kept: Any, count: int, own: int, decay: int) -> NDArray[np.intp]:
    """Totals only fall, so the queue may hold stale ones: each is checked when it comes up."""
    picked, is_free = np.empty(count, dtype=np.intp), np.ones(len(board.weight), dtype=np.bool_)
    for place, i in enumerate(kept):
        picked[place], is_free[i] = i, False
        _appoint(board, i, own, decay)
    queue = [_entry(board, i) for i in range(len(is_free)) if is_free[i]]
    heapq.heapify(queue)
    for place in range(len(kept), count):
        while queue[0] != _entry(board, queue[0][2]):
            heapq.heapreplace(queue, _entry(board, queue[0][2]))
        picked[place] = heapq.heappop(queue)[2]
        _appoint(board, picked[place], own, decay)
    return picked


@helper
def _appoint(board: _Board, i: Any, own: Any, decay: Any) -> None:
    _lighten(board, i, own, 0)
    for j in board.indices[board.indptr[i] : board.indptr[i + 1]]:
        board.checkers[j] += 1
        if board.checkers[j] % board.quota[j] == 0:
            _lighten(board, j, own, board.weight[j] * decay // _DECAY_STEPS)


@helper
def _entry(board: _Board, i: Any) -> tuple[Any, Any, Any]:
    return -(board.total[i] // board.cost[i]), board.luck[i], i


@helper
def _lighten(board: _Board, i: Any, own: Any, left: Any) -> None:
    lost, board.weight[i] = board.weight[i] - left, left
    if lost:
        board.total[i] -= own * lost
        for j in board.indices[board.indptr[i] : board.indptr[i + 1]]:
            board.total[j] -= lost


def region_order(network: Network, seed: int) -> NDArray[np.int64]:
    """When each node joins a region that grows from a random one, keeping its border short."""
    first = child(stream_key(seed, Stream.PLACEMENT), 1) % network.n_nodes
    return _grow(network.indptr, network.indices, first)


@kernel
def _grow(indptr: Any, indices: Any, first: int) -> NDArray[np.int64]:
    """Next is whoever has the largest share of neighbours inside, then whoever waited longest."""
    n = len(indptr) - 1
    joined, inside = np.full(n, -1, dtype=np.int64), np.zeros(n, dtype=np.int64)
    size = 0
    for offset in range(n):
        queue: list[Any] = [(0.0, size, (first + offset) % n)]
        while queue:
            i = heapq.heappop(queue)[2]
            if joined[i] < 0:
                joined[i] = size
                size += 1
                for j in indices[indptr[i] : indptr[i + 1]]:
                    inside[j] += 1
                    if joined[j] < 0:
                        share = inside[j] / (indptr[j + 1] - indptr[j])
                        heapq.heappush(queue, (-share, size, np.int64(j)))
    return joined
