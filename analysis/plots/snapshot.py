"""A picture of who is what: the lattice as a grid, any other network by a layout."""

from __future__ import annotations

from collections import deque
from dataclasses import dataclass

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.colors import to_rgb
from matplotlib.lines import Line2D
from numpy.typing import NDArray

from analysis.plots import style
from analysis.plots.positions import arrange
from model.networks.graph import Network
from model.state import CHECKER, FAKE, REAL, State

SAMPLE_SIZE = 1000
LARGEST_WHOLE = 6000  # nodes; larger networks are drawn by a sample
LARGEST_GRID = 300  # side
_MOST_EDGES = 150_000
_MOST_PRINTED_EDGES = 6000
_MOST_FOLLOWED = 30  # neighbours of one node in a sample

LOOKS = {
    REAL: ("Real news", style.REAL_COLOR, "o"),
    FAKE: ("Fake news", style.FAKE_COLOR, "^"),
    CHECKER: ("Fact-checker", style.CHECKER_COLOR, "s"),
}
_TURN = np.linspace(0, 2 * np.pi, 20, endpoint=False)
_OUTLINES = {  # for a radius of 1, with y downwards
    "o": np.c_[np.cos(_TURN), np.sin(_TURN)],
    "^": np.array([[0, -1.3], [1.2, 0.9], [-1.2, 0.9]]),
    "s": 0.75 * np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]]),
}


@dataclass(frozen=True)
class Layout:
    """Where the drawn nodes go. ``edges`` are rows of two positions in ``nodes``."""

    nodes: NDArray[np.intp]
    points: NDArray[np.float64]  # in the unit square
    radii: NDArray[np.float64]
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
    edges = _thinned(np.column_stack(shown.edges()), _MOST_EDGES)
    omitted = [f"Breadth-first sample of {len(nodes):,} of {network.n_nodes:,} nodes"] * (not whole)
    if len(edges) < shown.n_edges:
        omitted.append(f"{len(edges):,} of {shown.n_edges:,} edges drawn")
    return Layout(nodes, *arrange(edges, len(nodes)), edges, "; ".join(omitted))


def _thinned(edges: NDArray[np.int32], most: int) -> NDArray[np.int32]:
    return edges[np.linspace(0, len(edges) - 1, min(len(edges), most), dtype=int)]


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
    edges = _thinned(layout.edges, _MOST_PRINTED_EDGES)
    segments = list(layout.points[edges])
    axes.add_collection(LineCollection(segments, colors="#cccccc", linewidths=0.3, zorder=0))
    for code, (_, _, marker) in LOOKS.items():
        chosen = state[layout.nodes] == code
        outline = _OUTLINES[marker]
        shapes = layout.points[chosen, None] + layout.radii[chosen, None, None] * outline
        colors = rgb[layout.nodes[chosen]]
        axes.add_collection(PolyCollection(list(shapes), facecolors=colors, linewidths=0))
    axes.set(xlim=(-0.01, 1.01), ylim=(1.01, -0.01))
    thinned = ["Only some edges are drawn"] * (len(edges) < len(layout.edges))
    axes.set_xlabel("; ".join(filter(None, [layout.caption, *thinned])), fontsize="small")
