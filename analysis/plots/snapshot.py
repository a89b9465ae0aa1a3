"""A picture of who is what: the lattice as a grid, any other network by a layout."""

from __future__ import annotations

from collections import deque
from dataclasses import dataclass

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import to_rgb
from matplotlib.lines import Line2D
from numpy.typing import NDArray

from analysis.plots import style
from model.networks.graph import Network
from model.state import CHECKER, FAKE, REAL, State

SAMPLE_SIZE = 1000
LARGEST_WHOLE = 1500  # nodes; larger networks are drawn by a sample
LARGEST_GRID = 300  # side
_MOST_EDGES = 6000
_MOST_FOLLOWED = 30  # neighbours of one node in a sample

LOOKS = {
    REAL: ("Real news", style.REAL_COLOR, "o"),
    FAKE: ("Fake news", style.FAKE_COLOR, "^"),
    CHECKER: ("Fact-checker", style.CHECKER_COLOR, "s"),
}


@dataclass(frozen=True)
class Layout:
    """Where the drawn nodes go. ``edges`` are rows of two positions in ``nodes``."""

    nodes: NDArray[np.intp]
    points: NDArray[np.float64]  # in the unit square
    edges: NDArray[np.int32]
    caption: str  # says what is left out, if anything


def is_grid(network: Network) -> bool:
    return network.grid_side is not None and network.grid_side <= LARGEST_GRID


def layout_of(network: Network) -> Layout:
    """Computed once per network, and the same every time."""
    if "layout" not in network.cache:
        network.cache["layout"] = _compute_layout(network)
    return network.cache["layout"]


def _compute_layout(network: Network) -> Layout:
    whole = network.n_nodes <= LARGEST_WHOLE
    nodes = np.arange(network.n_nodes) if whole else _breadth_first_sample(network)
    shown = network if whole else network.subgraph(nodes)
    # Kamada-Kawai from a fixed start draws no random numbers.
    points = np.array(shown.to_igraph().layout_kamada_kawai(maxiter=30 * shown.n_nodes).coords)
    points = (points - points.min(axis=0)) / np.maximum(np.ptp(points, axis=0), 1e-9)
    edges = np.column_stack(shown.edges())
    omitted = [f"Breadth-first sample of {len(nodes):,} of {network.n_nodes:,} nodes"] * (not whole)
    if len(edges) > _MOST_EDGES:
        omitted.append(f"{_MOST_EDGES:,} of {len(edges):,} edges drawn")
        edges = edges[np.linspace(0, len(edges) - 1, _MOST_EDGES, dtype=int)]
    return Layout(nodes, points, edges, "; ".join(omitted))


def _breadth_first_sample(network: Network) -> NDArray[np.intp]:
    """From the largest component on. Only some of a hub's neighbours are taken, or the sample
    would be a single star."""
    component = network.components()
    unusual = np.abs(network.degrees - 3)  # a start among the hubs would show only the core
    by_size = np.lexsort((unusual, component, -np.bincount(component)[component]))
    taken: dict[int, None] = {}
    for start in map(int, by_size):
        queue = deque([] if start in taken else [start])
        taken[start] = None
        while queue and len(taken) < SAMPLE_SIZE:
            node = queue.popleft()
            around = network.indices[network.indptr[node] : network.indptr[node + 1]]
            fresh = [other for other in around.tolist() if other not in taken]
            fresh = fresh[:: len(fresh) // _MOST_FOLLOWED + 1]
            taken.update(dict.fromkeys(fresh))
            queue.extend(fresh)
        if len(taken) >= SAMPLE_SIZE:
            break
    return np.sort(list(taken)[:SAMPLE_SIZE])


def draw_state(
    axes: Axes, network: Network, state: State, previous: State | None = None
) -> list[Line2D]:
    """Draw ``state``, lighter where it differs from ``previous``. Returns the legend's handles."""
    changed = np.zeros(len(state), dtype=bool) if previous is None else state != previous
    colors = [LOOKS[code][1] for code in sorted(LOOKS)]
    palette = np.array([to_rgb(c) for c in (*colors, *map(style.lighter, colors))])
    rgb = palette[state + len(colors) * changed]
    if is_grid(network):
        axes.imshow(rgb.reshape(network.grid_side or 0, -1, 3), interpolation="nearest")
    else:
        _draw_graph(axes, layout_of(network), state, rgb)
    axes.set(xticks=[], yticks=[], aspect="equal", frame_on=False)
    entries = list(LOOKS.values())
    if changed.any():
        entries.append(("Lighter: just changed", style.lighter(style.NEUTRAL_COLOR), "o"))
    return [
        Line2D([], [], ls="", color=color, marker="s" if is_grid(network) else marker, label=name)
        for name, color, marker in entries
    ]


def _draw_graph(axes: Axes, layout: Layout, state: State, rgb: NDArray[np.float64]) -> None:
    segments = list(layout.points[layout.edges])
    axes.add_collection(LineCollection(segments, colors="#cccccc", linewidths=0.3, zorder=0))
    size = float(np.clip(14_000 / len(layout.nodes), 9, 90))
    for code, (_, _, marker) in LOOKS.items():
        chosen = state[layout.nodes] == code
        x, y = layout.points[chosen].T
        axes.scatter(x, y, s=size, c=rgb[layout.nodes[chosen]], marker=marker, linewidths=0)
    axes.set_xlabel(layout.caption, fontsize="small")
