"""A condition: checked parameters with their network, ready to start any number of runs."""

from __future__ import annotations

import hashlib
import json
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from model.assignments import UNSET
from model.errors import InputError
from model.networks.graph import Network
from model.networks.source import NetworkSource
from model.parameters import PARAMETERS, Parameters, later_defaults
from model.placement.base import Placement
from model.state import CHECKER, State
from model.streams import Stream, sample, uniforms

if TYPE_CHECKING:
    from model.engine.simulation import FastSimulation


@dataclass(frozen=True, eq=False)
class Condition:
    """Everything about a run but its seed.

    In ``parameters``, the network, placement, checkers and initial are the text that tables show.
    """

    parameters: Parameters
    source: NetworkSource
    placement: Placement
    checkers: NDArray[np.intp] | None = None
    initial: State | None = None
    spreader_class: type | None = None  # None for the paper's rule
    model_class: type | None = None

    def __post_init__(self) -> None:
        n = self.source.example.n_nodes
        if round(self.parameters.uptake * self.n_chosen) >= n:
            raise InputError(
                f"No spreader is left: checker_density {self.parameters.checker_density:g} makes "
                f"all {n:,} nodes of {self.source.name} checkers. Choose fewer."
            )

    def at_density(self, density: float) -> Condition:
        return replace(self, parameters=replace(self.parameters, checker_density=density))

    @property
    def n_chosen(self) -> int:
        """How many people are asked to be checkers."""
        return round(self.parameters.checker_density * self.source.example.n_nodes)

    @property
    def is_custom(self) -> bool:
        """Whether the user's own classes are in play, which only Mesa can run."""
        return self.spreader_class is not None or self.model_class is not None

    def prepare(self) -> None:
        """Do once what all runs share."""
        if self.checkers is None:
            self.placement.prepare(self.source.example, self.n_chosen, self.parameters)

    def start(self, seed: int) -> tuple[Network, State]:
        """The network and starting state of the run with this seed."""
        network = self.source.draw(seed)
        draws = uniforms(seed, Stream.INITIAL, network.n_nodes)
        state = (draws < self.parameters.initial_real).astype(np.int8)
        if self.initial is not None:
            state = np.where(np.isin(self.initial, (UNSET, CHECKER)), state, self.initial)
        chosen = self.checkers
        if chosen is None:
            chosen = self.placement.choose(network, self.n_chosen, seed, self.parameters)
        if self.parameters.uptake < 1:
            willing = round(self.parameters.uptake * len(chosen))
            chosen = np.sort(chosen)[sample(seed, Stream.UPTAKE, len(chosen), willing)]
        state[chosen] = CHECKER
        return network, state

    @property
    def is_papers_case(self) -> bool:
        """Whether nothing beyond the paper is in play: no ties, and no later parameter."""
        unused = later_defaults().items() <= self.columns().items()
        return unused and self.source.example.ties is None and not self.is_custom

    def simulation(self, seed: int) -> FastSimulation:
        """The run with this seed on the fast engine, at step 0."""
        from model.engine.simulation import FastSimulation  # imports Numba

        return FastSimulation(*self.start(seed), self.parameters, seed)

    def columns(self) -> dict[str, Any]:
        """The parameter columns of a result table."""
        return {name: getattr(self.parameters, name) for name in PARAMETERS} | self._classes()

    def identity(self) -> dict[str, Any]:
        """The science of the condition, whatever its files are called."""
        science = self.columns() | {
            "network": self.source.identity,
            "placement": self.placement.identity,
            "checkers": digest_of(self.checkers),
            "initial": digest_of(self.initial),
        }
        unused = later_defaults().items()
        return {name: value for name, value in science.items() if (name, value) not in unused}

    @cached_property
    def key(self) -> str:
        """A digest of `identity`."""
        return hashlib.sha256(json.dumps(self.identity(), sort_keys=True).encode()).hexdigest()

    def _classes(self) -> dict[str, str]:
        classes = {"spreader_class": self.spreader_class, "model_class": self.model_class}
        return {name: kind.__qualname__ for name, kind in classes.items() if kind is not None}


def digest_of(array: NDArray[Any] | None) -> str | None:
    return None if array is None else hashlib.sha256(array.astype("<i8").data).hexdigest()
