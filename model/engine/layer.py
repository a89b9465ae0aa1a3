"""The spreader layer: the network with its checkers taken out. Constant during a run."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from model.engine.compiler import kernel
from model.errors import InputError
from model.networks.graph import Network
from model.state import CHECKER, REAL, State

# Rows are padded to a multiple of this, so that summing one takes few unpredictable branches.
BLOCK = 4

Indices = NDArray[np.uint32]  # unsigned, or Numba tests every index for being negative


class Layer(NamedTuple):
    """Node ``i``'s spreader neighbours are the first ``degree[i]`` from ``neighbors[start[i]]``.

    The padding after them is the node number ``n``, a nobody whose fitness is 0.
    Its checkers are the first ``n_checkers[i]`` from ``checkers[checker_start[i]]``.
    """

    spreaders: Indices
    start: Indices
    degree: Indices
    neighbors: Indices
    n_checkers: Indices
    checker_start: NDArray[np.int64]
    checkers: Indices


def build_layer(network: Network, state: State, *, with_checkers: bool) -> tuple[Layer, Indices]:
    """The layer, and each node's number of A neighbours.

    Only ``with_checkers`` does it list who the checkers are, and give them rows of their own.
    """
    n, size = network.n_nodes, len(network.indices) + BLOCK * network.n_nodes
    if size >= 2**32:
        raise InputError(f"{network.name} is too large for the fast engine: over 2 billion edges.")
    layer = Layer(
        spreaders=np.flatnonzero(state != CHECKER).astype(np.uint32),
        start=np.zeros(n, dtype=np.uint32),
        degree=np.zeros(n, dtype=np.uint32),
        neighbors=np.empty(size, dtype=np.uint32),
        n_checkers=np.zeros(n, dtype=np.uint32),
        checker_start=network.indptr,
        checkers=np.empty(len(network.indices) + 1 if with_checkers else 0, dtype=np.uint32),
    )
    real = np.zeros(n, dtype=np.uint32)
    _fill(layer, network.indices.view(np.uint32), state, real, with_checkers)
    return layer, real


@kernel
def _fill(layer: Layer, indices: Indices, state: State, real: Indices, with_checkers: bool) -> None:
    indptr, n = layer.checker_start, len(state)
    end: Any = 0
    for i in range(n):
        if state[i] == CHECKER and not with_checkers:
            continue
        first, row = end, indices[indptr[i] : indptr[i + 1]]
        n_real = 0
        for j in row:
            layer.neighbors[np.uint64(end)] = j
            end += state[j] != CHECKER
            n_real += state[j] == REAL
        degree = end - first
        layer.start[i], layer.degree[i], real[i] = first, degree, n_real
        layer.n_checkers[i] = len(row) - degree
        for offset in range(BLOCK):
            layer.neighbors[np.uint64(end + offset)] = n
        end += -degree & (BLOCK - 1)
        if with_checkers:
            position = indptr[i]
            for j in row:
                layer.checkers[position] = j
                position += state[j] == CHECKER
