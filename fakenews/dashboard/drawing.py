"""What the browser needs to draw a network: its geometry once, then a letter per node and frame."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from analysis.plots import style
from analysis.plots.snapshot import LOOKS, is_grid, layout_of
from model.networks.graph import Network
from model.state import State

_SHAPES = {"o": "circle", "^": "triangle", "s": "square"}

# By a node's code. Its mark is that code, plus the number of looks if it has just changed.
LEGEND = [
    {"name": name, "color": color, "lighter": style.lighter(color), "shape": _SHAPES[marker]}
    for _, (name, color, marker) in sorted(LOOKS.items())
]


@dataclass(frozen=True, eq=False)
class Drawing:
    network: Network
    nodes: NDArray[np.intp]  # those that are drawn
    geometry: dict[str, Any]

    @classmethod
    def of(cls, network: Network, before: Drawing | None = None) -> Drawing:
        """``before`` is used again if it shows the same network, since a layout takes a while."""
        if before is not None and _same(before.network, network):
            return before
        if is_grid(network):
            caption = "Opposite edges of the grid are joined"
            geometry: dict[str, Any] = {"side": network.grid_side, "caption": caption}
            return cls(network, np.arange(network.n_nodes), geometry)
        layout = layout_of(network)
        geometry = {
            "points": layout.points.round(4).tolist(),
            "edges": layout.edges.tolist(),
            "labels": [str(label) for label in network.labels[layout.nodes].tolist()],
            "caption": layout.caption,
        }
        if len(layout.nodes) < network.n_nodes:
            geometry["caption"] += ". The run and the charts cover the whole network."
        return cls(network, layout.nodes, geometry)

    def marks(self, state: State, previous: State) -> str:
        now = state[self.nodes]
        marks = now + len(LEGEND) * (now != previous[self.nodes])
        return (marks + ord("0")).astype(np.uint8).tobytes().decode()


def _same(one: Network, other: Network) -> bool:
    return one is other or (
        (one.digest, one.grid_side) == (other.digest, other.grid_side)
        and np.array_equal(one.labels, other.labels)
    )
