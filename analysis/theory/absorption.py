"""Where a large Markov chain ends, accurate even for tiny chances and very long waits.

Factorising is hopeless on a hypercube of states, and iterating stalls wherever an echo chamber
traps the chain. So one state of each trap becomes an anchor. Between anchors the chain is quick,
and iteration works; the small chain on the anchors is then solved without any subtraction.
"""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import LinearOperator, gcrotmk

from model.errors import InputError

Vector = NDArray[np.float64]

_UNLIKELY = 1e-3  # a set of states whose every exit is less likely than this is a trap
_LONGEST_WAIT = 1e5  # jumps to an anchor; the solution loses as many digits as this has
_RESIDUAL = 1e-14
_NEGLIGIBLE = 1e-280
_WARM_UP = 40
_REFINEMENTS = 12
_MOST_WORK = 2**25  # anchors times states


def absorption(jumps: sparse.csr_array, ends: list[int], starts: NDArray[Any]) -> Vector:
    """For each start (a row), the chance of each of the absorbing ``ends`` (a column)."""
    anchors = _find_anchors(jumps, ends)
    between = _stopped_at(jumps, anchors)
    leaving = jumps[anchors]
    among = np.empty((len(anchors), len(anchors)))
    first = np.empty((len(starts), len(anchors)))
    for column, anchor in enumerate(anchors):
        chance = _chance_to_hit(between, anchor)
        among[:, column], first[:, column] = leaving @ chance, chance[starts]
    return np.minimum(first @ eliminate(among, len(ends)), 1.0)


def eliminate(jumps: Vector, n_ends: int) -> Vector:
    """Absorption in the first ``n_ends`` states, by Grassmann, Taksar and Heyman's elimination."""
    jumps = jumps.copy()
    for last in range(len(jumps) - 1, n_ends - 1, -1):
        exits = jumps[last, :last]
        if exits.sum() < _NEGLIGIBLE * 1e20:
            raise too_stiff()
        exits /= exits.sum()
        jumps[:last, :last] += np.outer(jumps[:last, last], exits)
    ending = np.eye(len(jumps), n_ends)
    for state in range(n_ends, len(jumps)):
        ending[state] = jumps[state, :state] @ ending[:state]
    return ending


def too_stiff() -> InputError:
    return InputError(
        "Selection is too strong for the exact chain on this network: its echo chambers are too "
        "many, or too stable to tell which way they end. Lower beta, or use the simulate method."
    )


def _find_anchors(jumps: sparse.csr_array, ends: list[int]) -> list[int]:
    anchors = ends + [state for state in _plain_traps(jumps) if state not in ends]
    ones = np.ones(jumps.shape[0])
    while len(anchors) * len(ones) <= _MOST_WORK:
        # A slight leak keeps these two solvable while there are still traps.
        leaky = _stopped_at(jumps, anchors) * (1 - 0.1 / _LONGEST_WAIT)
        slow = _solve(leaky, ones, 0.01 / np.sqrt(len(ones))) > _LONGEST_WAIT
        if not slow.any():
            return anchors
        visits = _solve(leaky.T, ones, 0.01 / np.sqrt(len(ones)))
        anchors.append(int(np.argmax(np.where(slow, visits, -np.inf))))
    raise too_stiff()


def _plain_traps(jumps: sparse.csr_array) -> list[int]:
    """A much visited state from each set that no likely jump leaves."""
    likely = jumps > _UNLIKELY
    _, group = connected_components(likely, connection="strong")
    source, target = (group[states] for states in likely.nonzero())
    trapped = np.flatnonzero(~np.isin(group, source[source != target]))
    inside, visits = jumps[trapped][:, trapped].T, np.ones(len(trapped))
    for _ in range(_WARM_UP):
        visits = (visits + inside @ visits) / 2
    ranked = trapped[np.argsort(-visits)]
    return ranked[np.unique(group[ranked], return_index=True)[1]].tolist()


def _stopped_at(jumps: sparse.csr_array, anchors: list[int]) -> sparse.csr_array:
    stopped = jumps.copy()
    for anchor in anchors:
        stopped.data[stopped.indptr[anchor] : stopped.indptr[anchor + 1]] = 0
    return stopped


def _chance_to_hit(jumps: sparse.csr_array, anchor: int) -> Vector:
    """Corrections are solved for as shares of the chance so far, so small ones stay accurate."""
    source = np.zeros(jumps.shape[0])
    source[anchor] = 1
    chance = source
    for _ in range(_REFINEMENTS):
        for _ in range(_WARM_UP):
            chance = source + jumps @ chance
        counts = chance > _NEGLIGIBLE
        shrink = counts / np.maximum(chance, _NEGLIGIBLE)
        residual = (source + jumps @ chance - chance) * shrink
        if np.abs(residual).max() < _RESIDUAL:
            return chance
        scaled = jumps.copy()
        scaled.data *= np.repeat(shrink, np.diff(jumps.indptr)) * chance[jumps.indices]
        chance = chance * np.maximum(1 + _solve(scaled, residual, 1e-8), 0.1)
    raise too_stiff()


def _solve(jumps: Any, source: Vector, tolerance: float) -> Vector:
    """x = source + jumps x. Two jumps at a time halve the iterations on a bipartite chain."""
    twice = LinearOperator(jumps.shape, lambda x: x - jumps @ (jumps @ x), dtype=float)
    solution, unfinished = gcrotmk(twice, source + jumps @ source, rtol=tolerance, maxiter=100)
    if unfinished:
        raise too_stiff()
    return solution
