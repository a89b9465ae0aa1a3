"""From whatever a user gives as ``placement`` to a `Placement`."""

from __future__ import annotations

from typing import Any

from model.errors import unknown_name
from model.networks.graph import Network
from model.placement.base import Placement, RandomPlacement


def resolve_placement(placement: Any, network: Network) -> Placement:
    """Check ``placement`` now. ``network`` has the labels that every run will have."""
    if isinstance(placement, Placement):
        return placement
    if placement == "random":
        return RandomPlacement()
    raise unknown_name("placement", placement, ["random"])
