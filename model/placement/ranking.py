"""Placements that take the people with the highest scores."""

from __future__ import annotations

from abc import abstractmethod
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from model.networks.graph import Network
from model.parameters import Parameters
from model.placement.base import Placement
from model.streams import Stream, uniforms


class Ranking(NamedTuple):
    """Nodes from best to worst. Those with the same ``tier`` are tied."""

    order: NDArray[np.int32]
    tier: NDArray[np.int32]

    @classmethod
    def of(cls, scores: NDArray[Any], tolerance: float = 0.0) -> Ranking:
        """Scores that differ by at most ``tolerance`` of their size tie. NaN comes last."""
        order = np.argsort(-scores, kind="stable").astype(np.int32)
        higher, lower = scores[order[:-1]], scores[order[1:]]
        tied = np.isclose(higher, lower, rtol=tolerance, atol=0, equal_nan=True)
        return cls(order, np.concatenate([[0], np.cumsum(~tied)]).astype(np.int32))

    def top(self, count: int, seed: int) -> NDArray[np.intp]:
        """The best ``count``, sorted by position. For one seed, more contain fewer."""
        if count == 0:
            return np.empty(0, dtype=np.intp)
        last = self.tier[count - 1]
        start, end = np.searchsorted(self.tier, np.array([last, last + 1], dtype=np.int32))
        tied = self.order[start:end]
        if end > count:
            luck = uniforms(seed, Stream.PLACEMENT, len(self.order))[tied]
            tied = tied[np.argpartition(luck, count - start)[: count - start]]
        return np.sort(np.concatenate([self.order[:start], tied])).astype(np.intp)


class RankedPlacement(Placement):
    """Ranks each network once. Only the ties depend on the seed."""

    @abstractmethod
    def rank(self, network: Network) -> Ranking:
        """The costly part."""

    def ranking(self, network: Network) -> Ranking:
        key = ("ranking", self.identity)
        if key not in network.cache:
            network.cache[key] = self.rank(network)
        return network.cache[key]

    def prepare(self, network: Network, count: int, parameters: Parameters) -> None:
        self.ranking(network)

    def choose(
        self, network: Network, count: int, seed: int, parameters: Parameters
    ) -> NDArray[np.intp]:
        return self.ranking(network).top(count, seed)
