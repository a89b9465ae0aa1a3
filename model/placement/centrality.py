"""Placements by how central each person is."""

from __future__ import annotations

import logging
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray
from scipy.sparse.linalg import ArpackNoConvergence, eigsh

from model.errors import InputError
from model.networks.graph import Network
from model.placement.ranking import RankedPlacement, Ranking
from model.streams import Stream, sample

Scores = NDArray[np.float64]

# People in symmetric positions must tie, although rounding gives them different scores.
_ROUNDING = 1e-9
_DAMPING, _PAGERANK_STEPS = 0.85, 200  # the error shrinks by the damping at every step
_EIGENVECTOR_RESTARTS = 2000

# Nodes and edges that betweenness may visit, over all its searches. A sample gets fewer, since
# a visit is slower on a network that outgrows the processor's cache.
_EXACT_VISITS, _SAMPLED_VISITS = 600_000_000, 150_000_000
_FEWEST_SOURCES = 32


def degree(network: Network) -> Scores:
    return network.degrees.astype(float)


def coreness(network: Network) -> Scores:
    return np.array(network.to_igraph().coreness(), dtype=float)


def pagerank(network: Network) -> Scores:
    """Up to a common factor. Unlike igraph's threaded solver, this repeats to the last bit."""
    links = network.to_scipy().astype(float)
    passed_on = _DAMPING / np.maximum(network.degrees, 1)
    scores = np.ones(network.n_nodes)
    for _ in range(_PAGERANK_STEPS):
        scores = 1 - _DAMPING + links @ (scores * passed_on)
    return scores


def eigenvector(network: Network) -> Scores:
    """The largest score is 1. Those too small to compute, as in minor components, are 0."""
    even = np.ones(network.n_nodes)
    if np.ptp(network.degrees) == 0:
        return even
    links = network.to_scipy().astype(float)
    try:
        _, vectors = eigsh(links, k=1, which="LA", v0=even, maxiter=_EIGENVECTOR_RESTARTS)
    except ArpackNoConvergence:
        raise InputError(
            f"Eigenvector centrality does not converge on {network.name}, as happens on long "
            "chains. Use pagerank or degree."
        ) from None
    scores = np.abs(vectors[:, 0])
    return np.round(scores / scores.max(), 11)


class Centrality(RankedPlacement):
    def __init__(self, name: str, measure: Callable[[Network], Scores]) -> None:
        self.name, self._measure = name, measure

    def rank(self, network: Network) -> Ranking:
        return Ranking.of(self._measure(network), _ROUNDING)


class Betweenness(RankedPlacement):
    """Counts the shortest paths from everyone, or from ``sources`` people drawn at random."""

    def __init__(self, sources: int | None = None) -> None:
        self.name = "betweenness" if sources is None else f"betweenness:sources={sources}"
        self._sources = sources

    def n_sources(self, network: Network) -> int:
        """All the nodes, if the result is exact."""
        if self._sources is not None:
            return min(self._sources, network.n_nodes)
        size = network.n_nodes + network.n_edges
        if np.count_nonzero(network.degrees > 1) * size <= _EXACT_VISITS:
            return network.n_nodes
        return min(max(_SAMPLED_VISITS // size, _FEWEST_SOURCES), network.n_nodes)

    def note(self, network: Network) -> str:
        sources = self.n_sources(network)
        if sources == network.n_nodes:
            return "Betweenness is exact."
        return (
            f"Betweenness is sampled: it counts the paths from {sources:,} of the "
            f"{network.n_nodes:,} nodes. For more, use betweenness:sources=N."
        )

    def rank(self, network: Network) -> Ranking:
        sources = self.n_sources(network)
        if sources < network.n_nodes and self._sources is None:
            logging.getLogger("fakenews").warning(self.note(network))
        return Ranking.of(betweenness(network, sources), _ROUNDING)


def betweenness(network: Network, n_sources: int) -> Scores:
    """An unbiased estimate from ``n_sources`` people, always the same ones; exact from all.

    A leaf's paths are those of its neighbour, plus the step through that neighbour. Counting
    that step exactly saves a search per leaf, and removes most of a sample's error.
    """
    n, degrees = network.n_nodes, network.degrees
    leaves = np.flatnonzero(degrees == 1)
    stand_in = np.arange(n)
    stand_in[leaves] = network.indices[network.indptr[leaves]]
    component = network.components()
    others = np.bincount(component)[component] - 2
    scores = np.bincount(stand_in[leaves], minlength=n) * others / 2

    drawn = stand_in[sample(0, Stream.PLACEMENT, n, n_sources)]
    times = np.bincount(drawn, minlength=n) * (degrees > 1)
    graph = network.to_igraph()
    for weight in np.unique(times[times > 0]):
        paths = graph.betweenness(directed=False, sources=np.flatnonzero(times == weight).tolist())
        scores += weight * n / n_sources * np.array(paths)
    return scores
