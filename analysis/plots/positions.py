"""Where to draw each node, so that groups of friends stay together and nobody is hidden.

igraph's layouts fold a small world up along its shortcuts, let nodes overlap, and, but for the
slowest, draw on a global random generator.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray
from scipy import fft, ndimage, sparse
from scipy.sparse.csgraph import dijkstra

Points = NDArray[np.complex128]  # x + iy

_PIVOTS = 16
_ROUNDS = 150
_MESH = 64
_WEAKEST = 0.003  # the pull of a shortcut, beside that of a node's closest tie
_SEATS_PER_NODE = 2.5
_FEWEST_SEATS = 400


def arrange(edges: NDArray[np.int32], n: int) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """Centres and radii of ``n`` discs in the unit square. Hubs are larger."""
    links = sparse.csr_array((np.ones(len(edges)), tuple(edges.T)), shape=(n, n))
    links = links + links.T
    strengths = _strengths(links)
    points, radii = _seat(_relax(_first_guess(strengths), strengths), links.sum(axis=1))
    scale = 2 * (np.abs(points) + radii).max()
    return np.c_[points.real, points.imag] / scale + 0.5, radii / scale


def _strengths(links: sparse.csr_array) -> sparse.csr_array:
    """A tie pulls by the friends that its ends share, so shortcuts hardly pull at all."""
    shared = (links @ links) * links + _WEAKEST * links
    closest = np.maximum(shared.max(axis=1).toarray(), _WEAKEST)
    relative = sparse.diags_array(1 / closest) @ shared
    return relative.maximum(relative.T).tocsr()


def _first_guess(strengths: sparse.csr_array) -> Points:
    """Pivot MDS (Brandes and Pich, 2006): the main axes of the distances to a few nodes."""
    n = strengths.shape[0]
    lengths = strengths.power(-1)
    far = dijkstra(lengths, indices=np.linspace(0, n - 1, _PIVOTS, dtype=int))
    far[np.isinf(far)] = far[np.isfinite(far)].max()
    squares = far**2 - (far**2).mean(axis=0)
    axes = np.linalg.svd(squares - squares.mean(axis=1, keepdims=True), full_matrices=False)[2]
    x, y = axes[0], axes[min(1, n - 1)]
    return np.sqrt(n / 2) * (x + 1j * y) + 0.02 * _sunflower(n)  # so that no two coincide


def _relax(points: Points, strengths: sparse.csr_array) -> Points:
    """Ties pull, all nodes push each other, and a weak gravity keeps the pieces together."""
    total = strengths.sum(axis=1)
    averaging = sparse.diags_array(1 / np.maximum(total, _WEAKEST)) @ strengths
    offsets = fft.fftfreq(2 * _MESH, 1 / (2 * _MESH))
    apart = offsets[:, None] + 1j * offsets
    kernel = fft.fft2(apart / (np.abs(apart) ** 2 + 0.5))
    for _ in range(_ROUNDS):
        points = points - points.mean()
        points = points / (np.sqrt(2) * points.std() + 1e-12)
        pull = np.where(total > 0, averaging @ points - points, 0)
        tension = -2 * np.mean((pull * points.conj()).real)
        spread = min(3 * tension, 0.5)  # in step with the pull, so that neither wins outright
        points = points + 0.7 * pull + spread * (_push(points, kernel) - points)
    return points


def _push(points: Points, kernel: Points) -> Points:
    """The mean of 1 / distance away from each other node, by convolution on a mesh."""
    reach = np.abs(points).max() + 1e-9
    cells = (np.array([points.real, points.imag]) / reach + 1) * (_MESH - 1) / 2
    row, column = np.rint(cells).astype(int)
    counts = np.bincount(row * _MESH + column, minlength=_MESH**2).reshape(_MESH, _MESH)
    field = fft.ifft2(fft.fft2(counts, kernel.shape) * kernel)
    return ndimage.map_coordinates(field, cells, order=1) * (_MESH - 1) / (2 * reach * len(points))


def _seat(points: Points, degrees: NDArray[np.float64]) -> tuple[Points, NDArray[np.float64]]:
    """Each node takes the nearest free one of evenly spread seats; a hub, those round it too."""
    seats = _sunflower(max(round(_SEATS_PER_NODE * len(points)), _FEWEST_SEATS))
    half_gap = 0.78 / np.sqrt(len(seats))
    radii = half_gap * np.clip((degrees / max(np.median(degrees), 1)) ** 0.3, 0.8, 3.5)
    points = points - points.mean()
    points = points * 0.93 / (np.quantile(np.abs(points), 0.97) + 1e-12)
    x, y = seats.real.astype(np.float32), seats.imag.astype(np.float32)
    room = np.full(len(seats), np.inf, dtype=np.float32)  # to the rim of the nearest node
    for node in np.argsort(-degrees, kind="stable"):
        wish = complex(points[node])
        cost = (x - wish.real) ** 2 + (y - wish.imag) ** 2 + 100 * (room < 0.8 * radii[node])
        seat = cost.argmin()
        points[node] = seats[seat]
        distance = np.sqrt((x - x[seat]) ** 2 + (y - y[seat]) ** 2)
        room = np.minimum(room, distance - float(radii[node]))
    return points, radii


def _sunflower(count: int) -> Points:
    """Points spread evenly over the unit disc, with no rows for edges to line up along."""
    order = np.arange(count)
    return np.sqrt((order + 0.5) / count) * np.exp(1j * np.pi * (3 - np.sqrt(5)) * order)
