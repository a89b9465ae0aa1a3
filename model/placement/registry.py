"""From whatever a user gives as ``placement`` to a `Placement`."""

from __future__ import annotations

import os
from collections.abc import Callable
from functools import partial
from typing import Any

from model.assignments import ATTRIBUTE, names_file, read_scores
from model.errors import InputError, unknown_name
from model.networks.graph import Network
from model.placement import centrality
from model.placement.base import CoveragePlacement, Placement, RandomPlacement
from model.placement.custom import ScorePlacement, from_function
from model.placement.optimized import FEWEST_RUNS, Optimized
from model.settings import Setting

_BUILT_IN: dict[str, Callable[..., Placement]] = {
    "random": RandomPlacement,
    "degree": partial(centrality.Centrality, "degree", centrality.degree),
    "betweenness": centrality.Betweenness,
    "eigenvector": partial(centrality.Centrality, "eigenvector", centrality.eigenvector),
    "pagerank": partial(centrality.Centrality, "pagerank", centrality.pagerank),
    "k-core": partial(centrality.Centrality, "k-core", centrality.coreness),
    "coverage": CoveragePlacement,
    "optimized": Optimized,
}
_OPTIONS = {
    "betweenness": Setting("sources", None, int, "People whose paths are counted.", low=1),
    "optimized": Setting("runs", None, int, "Runs that a search may spend.", FEWEST_RUNS, 10**7),
}

PLACEMENTS = tuple(_BUILT_IN)
HEURISTICS = tuple(name for name in PLACEMENTS if name != "optimized")  # they run no simulation


def resolve_placement(placement: Any, network: Network) -> Placement:
    """Check ``placement`` now. ``network`` has the labels that every run will have."""
    if isinstance(placement, Placement):
        return placement
    if isinstance(placement, str):
        if placement.partition(":")[0].strip() in _BUILT_IN:
            return _built_in(placement)
        if not (placement.startswith(ATTRIBUTE) or names_file(placement)):
            raise unknown_name("placement", placement, PLACEMENTS)
    if isinstance(placement, str | os.PathLike):
        return ScorePlacement(read_scores(placement, network), network, os.fspath(placement))
    if hasattr(placement, "items"):
        return ScorePlacement(placement, network)
    if callable(placement):
        return from_function(placement, network)
    raise InputError(
        f"placement must be a name, scores by node label or a function, not "
        f"{type(placement).__name__}. To name the people themselves, use checkers."
    )


def _built_in(spec: str) -> Placement:
    name, _, option = (part.strip() for part in spec.partition(":"))
    if not option:
        return _BUILT_IN[name]()
    setting = _OPTIONS.get(name)
    key, _, value = option.partition("=")
    if setting is None or key.strip() != setting.name:
        form = name if setting is None else f"{name} or {name}:{setting.name}=N"
        raise InputError(f"The placement {name} has no option {key.strip()!r}. Write {form}.")
    return _BUILT_IN[name](setting.check(value))
