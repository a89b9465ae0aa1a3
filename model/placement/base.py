"""What every placement offers, and the two that need no ranking."""

from __future__ import annotations

from abc import ABC, abstractmethod

import numpy as np
from numpy.typing import NDArray

from model.networks.graph import Network
from model.parameters import Parameters
from model.streams import Stream, sample


class Placement(ABC):
    """A way to choose checkers. ``name`` is what result tables show."""

    name: str
    searches = False  # whether preparing it takes many runs, anew for each budget

    @property
    def identity(self) -> str:
        """What seeds and stored results depend on: differs whenever the choice can."""
        return self.name

    def note(self, network: Network) -> str:
        """What a reader of the results should know about how the choice is made, if anything."""
        return ""

    def prepare(self, network: Network, count: int, parameters: Parameters) -> None:  # noqa: B027
        """Do costly work now and keep it, so that the workers receive it done."""

    @abstractmethod
    def choose(
        self, network: Network, count: int, seed: int, parameters: Parameters
    ) -> NDArray[np.intp]:
        """The positions of ``count`` distinct nodes."""


class RandomPlacement(Placement):
    name = "random"

    def choose(
        self, network: Network, count: int, seed: int, parameters: Parameters
    ) -> NDArray[np.intp]:
        return sample(seed, Stream.PLACEMENT, network.n_nodes, count)


class CoveragePlacement(Placement):
    """Worked out for each run, since how one tie is broken changes every later pick."""

    name = "coverage"

    def choose(
        self, network: Network, count: int, seed: int, parameters: Parameters
    ) -> NDArray[np.intp]:
        from model.placement.coverage import cover  # imports Numba

        return np.sort(cover(network, count, seed))
