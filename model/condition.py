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
from model.fingerprint import fingerprint
from model.networks.graph import Network
from model.networks.source import NetworkSource
from model.parameters import PARAMETERS, Parameters, later_defaults
from model.people import People
from model.placement.base import Placement
from model.rule import Rule
from model.setup import Setup
from model.state import CHECKER, FAKE, State
from model.streams import Stream, sample, uniforms

if TYPE_CHECKING:
    from model.engine.simulation import FastSimulation


@dataclass(frozen=True, eq=False)
class Condition:
    """Everything about a run but its seed.

    In ``parameters``, whatever names files or people is the text that tables show.
    """

    parameters: Parameters
    source: NetworkSource
    placement: Placement
    checkers: NDArray[np.intp] | None = None
    initial: State | None = None
    spreader_class: type | None = None  # None for the paper's rule
    model_class: type | None = None
    rule: Rule = Rule()
    people: People = People()

    def __post_init__(self) -> None:
        n = self.source.example.n_nodes
        if round(self.parameters.uptake * self.n_chosen) >= n:
            raise InputError(
                f"No spreader is left: checker_density {self.parameters.checker_density:g} makes "
                f"all {n:,} nodes of {self.source.name} checkers. Choose fewer."
            )
        n_stubborn = len(self.people.stubborn)
        if self.n_chosen + n_stubborn + self.n_bots > n:
            raise InputError(
                f"{self.n_chosen:,} checkers, {n_stubborn:,} stubborn people and {self.n_bots:,} "
                f"bots are more than the {n:,} nodes of {self.source.name}. Choose fewer."
            )

    def at_density(self, density: float) -> Condition:
        return replace(self, parameters=replace(self.parameters, checker_density=density))

    @property
    def n_chosen(self) -> int:
        """How many people are asked to be checkers."""
        return round(self.parameters.checker_density * self.source.example.n_nodes)

    @property
    def n_bots(self) -> int:
        return round(self.parameters.bot_density * self.source.example.n_nodes)

    @property
    def is_papers_case(self) -> bool:
        """Whether nothing beyond the paper is in play: no ties, and no later parameter."""
        plain = self.parameters.are_the_papers and self.source.example.ties is None
        return plain and not self.is_custom

    @property
    def is_custom(self) -> bool:
        """Whether the user's own classes are in play, which only Mesa can run."""
        return self.spreader_class is not None or self.model_class is not None

    def prepare(self) -> None:
        """Do once what all runs share."""
        if self.checkers is None:
            self.placement.prepare(self.source.example, self.n_chosen, self.parameters)

    def choose(self, network: Network, seed: int) -> NDArray[np.intp]:
        """The people who are asked to be checkers. A placement passes over the stubborn."""
        if self.checkers is not None:
            return self.checkers
        asked = self.n_chosen
        while True:
            chosen = self.placement.choose(network, asked, seed, self.parameters)
            if len(self.people.stubborn):
                chosen = chosen[~np.isin(chosen, self.people.stubborn)]
            if len(chosen) >= self.n_chosen:
                return chosen[: self.n_chosen]
            asked += self.n_chosen - len(chosen)

    def coin_flips(self, network: Network, seed: int) -> State:
        """What each person starts out sharing, unless made a checker or a bot."""
        draws = uniforms(seed, Stream.INITIAL, network.n_nodes)
        state = (draws < self.parameters.initial_real).astype(np.int8)
        if self.initial is None:
            return state
        return np.where(np.isin(self.initial, (UNSET, CHECKER)), state, self.initial)

    def setup(self, seed: int) -> Setup:
        """The network, starting state and people of the run with this seed."""
        network, people = self.source.draw(seed), self.people
        state, chosen = self.coin_flips(network, seed), self.choose(network, seed)
        if self.parameters.uptake < 1:
            willing = round(self.parameters.uptake * len(chosen))
            chosen = np.sort(chosen)[sample(seed, Stream.UPTAKE, len(chosen), willing)]
        if self.n_bots:
            luck = uniforms(seed, Stream.BOTS, network.n_nodes)
            luck[chosen] = luck[people.stubborn] = np.inf
            bots = np.argpartition(luck, self.n_bots - 1)[: self.n_bots]
            state[bots] = FAKE
            people = replace(people, stubborn=np.union1d(people.stubborn, bots))
        if self.parameters.checkers_from:
            people = people.with_checkers_from(self.parameters.checkers_from, chosen)
        else:
            state[chosen] = CHECKER
        setup = Setup(network, state, self.parameters, seed, self.rule, people)
        return replace(setup, state=setup.switched(state, 0)) if 0 in people.switches else setup

    def start(self, seed: int) -> tuple[Network, State]:
        """The network and starting state of the run with this seed."""
        setup = self.setup(seed)
        return setup.network, setup.state

    def simulation(self, seed: int) -> FastSimulation:
        """The run with this seed on the fast engine, at step 0."""
        from model.engine.simulation import FastSimulation  # imports Numba

        return FastSimulation(self.setup(seed))

    def columns(self) -> dict[str, Any]:
        """The parameter columns of a result table."""
        return self._settings() | self.source.ties

    def _settings(self) -> dict[str, Any]:
        declared = {name: getattr(self.parameters, name) for name in PARAMETERS}
        return declared | {"rule": self.rule.name} | self.rule.keywords | self._classes()

    def identity(self) -> dict[str, Any]:
        """The science of the condition, whatever its files are called."""
        science = self._settings() | {
            "network": self.source.identity,
            "placement": self.placement.identity,
            "checkers": digest_of(self.checkers),
            "initial": digest_of(self.initial),
            **self.people.identity(),
        }
        unused = later_defaults().items()
        return {name: value for name, value in science.items() if (name, value) not in unused}

    @cached_property
    def key(self) -> str:
        """A digest of `identity`."""
        return hashlib.sha256(json.dumps(self.identity(), sort_keys=True).encode()).hexdigest()

    @cached_property
    def code(self) -> dict[str, str]:
        """Digests of the user's own code. Seeds ignore them, but stored runs must match them."""
        digests = {name: fingerprint(getattr(self, name)) for name in self._classes()}
        return digests | ({"rule": self.rule.code} if self.rule.code else {})

    def _classes(self) -> dict[str, str]:
        classes = {"spreader_class": self.spreader_class, "model_class": self.model_class}
        return {name: kind.__qualname__ for name, kind in classes.items() if kind is not None}


def digest_of(array: NDArray[Any] | None) -> str | None:
    return None if array is None else hashlib.sha256(array.astype("<i8").data).hexdigest()
