"""Graphs that are already in memory, turned into a `Network`."""

from __future__ import annotations

from typing import Any

import numpy as np
from scipy import sparse

from model.errors import InputError
from model.networks.graph import Network


def from_networkx(graph: Any, **details: Any) -> Network:
    """Any NetworkX graph. It is only read."""
    position = {label: index for index, label in enumerate(graph)}
    ends = np.fromiter((position[end] for edge in graph.edges() for end in edge), dtype=np.int32)
    # "agent" is where a Mesa grid keeps its agents.
    keys = {key: None for _, data in graph.nodes(data=True) for key in data if key != "agent"}
    attributes = {str(key): [value for _, value in graph.nodes(data=key)] for key in keys}
    notes = ["Edge direction was ignored."] if graph.is_directed() else []
    if any(weight not in (None, 1) for *_, weight in graph.edges(data="weight")):
        notes.append("Edge weights were ignored.")
    details = {"name": str(graph.name or "graph"), "notes": tuple(notes)} | details
    return Network.from_edges(ends[::2], ends[1::2], position, attributes=attributes, **details)


def from_scipy(matrix: Any) -> Network:
    """A square sparse matrix: nodes are its row numbers, edges its nonzero entries."""
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1]:
        raise InputError(f"An adjacency matrix must be square; this one is {matrix.shape}.")
    entries = sparse.csr_array(matrix)
    if not np.isfinite(entries.data).all():
        raise InputError("The adjacency matrix holds NaN or infinity; use 0 where no edge is.")
    pattern = entries != 0
    notes = ["Edge weights were ignored."] if (entries != pattern).nnz else []
    if (pattern != pattern.T).nnz:
        notes.append("Edge direction was ignored.")
    else:
        pattern = sparse.triu(pattern)
    rows, columns = pattern.nonzero()
    return Network.from_edges(
        rows, columns, np.arange(matrix.shape[0]), name="matrix", notes=tuple(notes)
    )
