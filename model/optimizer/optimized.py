"""The placement that is searched for with the model itself."""

from __future__ import annotations

import math
from collections import OrderedDict
from collections.abc import Hashable
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from model.networks.graph import Network
from model.networks.source import NetworkSource, open_source
from model.parameters import Parameters
from model.placement.base import Placement, RandomPlacement
from model.placement.registry import Kind
from model.settings import Setting
from model.state import State

_USUAL_RUNS, _USUAL_SIZE, _RUNS_WHEN_LARGE = 1500, 5000, 200  # size is nodes plus edges

# So that a loop over seeds, which builds its network anew each time, searches only once.
_recent: OrderedDict[Hashable, Placement] = OrderedDict()
_MOST_RECENT = 32


class Optimized(Placement):
    """Searches once per budget and set of parameters. The result depends on nothing else."""

    searches = True

    def __init__(
        self,
        runs: int | None = None,
        source: NetworkSource | None = None,
        initial: State | None = None,
    ) -> None:
        self.name = "optimized" if runs is None else f"optimized:runs={runs}"
        self._runs, self._source, self._initial = runs, source, initial
        self._found: dict[Hashable, Placement] = {}

    def within(self, source: NetworkSource, initial: State | None) -> Placement:
        return Optimized(self._runs, source, initial)

    def effort(self, network: Network) -> int:
        """The most runs that one search spends. Large networks need fewer: their runs vary less."""
        size = max(network.n_nodes + network.n_edges, _USUAL_SIZE)
        usual = round(_USUAL_RUNS * math.sqrt(_USUAL_SIZE / size))
        return self._runs or max(round(usual, -1), _RUNS_WHEN_LARGE)

    def note(self, network: Network) -> str:
        return (
            f"The search spends at most {self.effort(network):,} runs per budget, on seeds of its "
            "own. For more, use optimized:runs=N."
        )

    def prepare(self, network: Network, count: int, parameters: Parameters) -> None:
        self.best(network, count, parameters)

    def choose(
        self, network: Network, count: int, seed: int, parameters: Parameters
    ) -> NDArray[np.intp]:
        return self.best(network, count, parameters).choose(network, count, seed, parameters)

    def best(self, network: Network, count: int, parameters: Parameters) -> Placement:
        """What the search ends with: a list of people, a variant of coverage or a heuristic."""
        if count in (0, network.n_nodes):
            return RandomPlacement()
        source = self._source or open_source(network)
        density = count / network.n_nodes
        science = replace(parameters, network="", placement="", initial="", checker_density=density)
        key = (source.identity, science)
        if key not in self._found:
            self._found[key] = self._search(source, science)
        return self._found[key]

    def _search(self, source: NetworkSource, parameters: Parameters) -> Placement:
        from model.optimizer.search import search  # imports Numba
        from model.optimizer.trials import Trials

        runs = self.effort(source.example)
        initial = None if self._initial is None else self._initial.tobytes()
        key = (source.identity, parameters, initial, runs)
        if key not in _recent:
            _recent[key] = search(Trials(source, parameters, self._initial, runs))
            if len(_recent) > _MOST_RECENT:
                _recent.popitem(last=False)
        return _recent[key]


OPTIMIZED = Kind(Optimized, Setting("runs", None, int, "Runs that a search may spend.", 100, 10**7))
