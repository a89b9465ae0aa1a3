"""Eigenvector centrality: the limit of passing on scores that start equal.

A solver's own vector is arbitrary where eigenvalues tie, so the limit is built piece by piece.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import ArpackNoConvergence, eigsh

from model.errors import InputError

Scores = NDArray[np.float64]

_TIED = 1 - 1e-10  # an eigenvalue this near the largest is taken for it
_DIGITS = 11
_LARGEST_DENSE, _RESTARTS, _POWER_STEPS = 200, 2000, 20_000


def eigenvector(links: sparse.csr_array) -> Scores:
    """The largest score is 1. Those too small to compute, as in minor components, are 0."""
    try:
        scores = _directed(links) if (links != links.T).nnz else _mutual(links)
    except ArpackNoConvergence:
        scores = None
    if scores is None:
        raise InputError(
            "Eigenvector centrality does not converge on this network, as happens on long chains "
            "and where directed ties form no circle. Use pagerank or degree."
        )
    return np.round(scores / scores.max(), _DIGITS)


def _mutual(links: sparse.csr_array) -> Scores:
    strength = links.sum(axis=1)
    if np.ptp(strength) == 0:
        return np.ones(len(strength))
    component = connected_components(links, directed=False)[1]
    order = np.argsort(component, kind="stable")
    groups = np.split(order, np.cumsum(np.bincount(component))[:-1])
    values, scores, largest = np.zeros(len(order)), np.zeros(len(order)), 0.0
    for group in sorted(groups, key=len, reverse=True):
        if strength[group].max() >= largest * _TIED:  # which its eigenvalue cannot pass
            values[group], scores[group] = _leading(links[group][:, group])
            largest = max(largest, values[group[0]])
    return scores * (values >= largest * _TIED)


def _leading(links: sparse.csr_array) -> tuple[float, Scores]:
    """A component's largest eigenvalue, and the part of equal scores that grows by it."""
    even = np.ones(links.shape[0])
    if np.ptp(strength := links @ even) == 0:
        return strength[0], even
    if len(even) <= _LARGEST_DENSE:
        values, vectors = np.linalg.eigh(links.toarray())
    else:
        values, vectors = eigsh(links, k=1, which="LA", v0=even, maxiter=_RESTARTS)
    leading = vectors[:, values >= values[-1] * _TIED]
    return values[-1], np.abs(leading @ (even @ leading))


def _directed(links: sparse.csr_array) -> Scores | None:
    n = links.shape[0]
    if connected_components(links, connection="strong")[0] == n:
        return None
    scores = np.ones(n)
    for _ in range(_POWER_STEPS):
        passed = links @ scores
        before, scores = scores, (scores + passed / passed.max()) / 2  # damps any cycling
        if np.abs(scores - before).max() < 10.0 ** -(_DIGITS + 2):
            return scores
    return None
