"""Checkers and starting strategies that the user names node by node."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from model.errors import InputError, unknown_name
from model.networks.graph import Network
from model.state import CHECKER, FAKE, REAL, State

UNSET = -1
_CODES = {"a": REAL, "real": REAL, "b": FAKE, "fake": FAKE, "c": CHECKER, "checker": CHECKER}


def resolve_checkers(checkers: Any, network: Network) -> NDArray[np.intp]:
    """The sorted positions of the nodes that ``checkers`` names."""
    if isinstance(checkers, str):
        checkers = [label.strip() for label in checkers.split(",") if label.strip()]
    if not isinstance(checkers, Iterable):
        raise InputError(f"checkers must be a list of node labels, such as [{checkers!r}].")
    return np.unique(network.locate(checkers, "checker"))


def resolve_initial(initial: Any, network: Network) -> State:
    """Each node's starting code, or `UNSET` where ``initial`` does not name it."""
    if not hasattr(initial, "items"):
        raise InputError("initial must map node labels to strategies, such as {7: 'A', 8: 'B'}.")
    pairs = dict(initial.items())
    state = np.full(network.n_nodes, UNSET, dtype=np.int8)
    state[network.locate(pairs)] = [_code(strategy) for strategy in pairs.values()]
    return state


def _code(strategy: Any) -> int:
    try:
        return _CODES[str(strategy).strip().lower()]
    except KeyError:
        raise unknown_name("strategy", strategy, ["A", "B", "C", "real", "fake"]) from None
