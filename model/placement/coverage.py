"""The greedy placement that spreads checkers evenly."""

from __future__ import annotations

import heapq
import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from model.engine.compiler import kernel
from model.networks.graph import Network
from model.streams import Stream, uniforms


def cover(network: Network, count: int, seed: int) -> NDArray[np.intp]:
    """``count`` nodes, in the order picked.

    Every spreader starts with weight 1. The pick is whoever has the most weight, counting its own
    and its spreader neighbours'. Those neighbours' weights are then multiplied by 0.4.
    """
    # Whole numbers, with a power of 5 standing for 1, make equal sums tie exactly.
    one = 5 ** int(math.log(2**62 / (network.degrees.max() + 1), 5))
    weight = np.full(network.n_nodes, one, dtype=np.int64)
    luck = uniforms(seed, Stream.PLACEMENT, network.n_nodes)
    return _pick(network.indptr, network.indices, weight, luck, count)


@kernel
def _pick(indptr: Any, indices: Any, weight: Any, luck: Any, count: int) -> NDArray[np.intp]:
    """Sums only fall, so the queue may hold stale ones: each is checked when it comes up."""
    total = (indptr[1:] - indptr[:-1] + 1) * weight
    queue = [(-total[i], luck[i], i) for i in range(len(weight))]
    heapq.heapify(queue)
    picked = np.empty(count, dtype=np.intp)
    for place in range(count):
        while -queue[0][0] != total[queue[0][2]]:
            i = queue[0][2]
            heapq.heapreplace(queue, (-total[i], luck[i], i))
        picked[place] = i = heapq.heappop(queue)[2]
        _lighten(indptr, indices, weight, total, i, 0)
        for j in indices[indptr[i] : indptr[i + 1]]:
            _lighten(indptr, indices, weight, total, np.int64(j), weight[j] * 2 // 5)
    return picked


@kernel
def _lighten(indptr: Any, indices: Any, weight: Any, total: Any, i: Any, left: Any) -> None:
    lost, weight[i] = weight[i] - left, left
    if lost:
        total[i] -= lost
        for j in indices[indptr[i] : indptr[i + 1]]:
            total[j] -= lost
