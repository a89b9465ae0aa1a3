"""A condition: checked parameters with their network, ready to start any number of runs."""

from __future__ import annotations

import hashlib
import json
import os
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from model.assignments import UNSET, resolve_checkers, resolve_initial
from model.errors import InputError
from model.networks.graph import Network
from model.networks.source import NetworkSource, open_source
from model.parameters import PARAMETERS, Parameters
from model.placement.base import Placement
from model.placement.registry import resolve_placement
from model.state import CHECKER, STRATEGIES, State
from model.streams import Stream, sample, uniforms

_LONGEST_LISTING = 200  # characters of an explicit list that a table cell shows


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

    @classmethod
    def from_keywords(
        cls, *, spreader_class: type | None = None, model_class: type | None = None, **keywords: Any
    ) -> Condition:
        """Check the model's flat keywords. All bad input is found here."""
        given = Parameters.from_keywords(keywords)
        source = open_source(given.network)
        network = source.example
        placement = resolve_placement(given.placement, network)
        initial = None if given.initial is None else resolve_initial(given.initial, network)
        checkers = None if given.checkers is None else resolve_checkers(given.checkers, network)
        shown = replace(
            given,
            network=source.name,
            placement=placement.name,
            checkers=_show_checkers(given.checkers, checkers, network),
            initial=_show_initial(given.initial, initial, network),
        )
        if initial is not None and (initial == CHECKER).any():
            named = np.flatnonzero(initial == CHECKER)
            checkers = named if checkers is None else np.union1d(checkers, named)
        if checkers is not None:
            _refuse_second_choice(shown, "checker_density" in keywords, len(checkers), network)
            shown = replace(shown, checker_density=len(checkers) / network.n_nodes)
        classes = _custom_classes(spreader_class, model_class)
        return cls(shown, source, placement.within(source, initial), checkers, initial, *classes)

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

    def columns(self) -> dict[str, Any]:
        """The parameter columns of a result table."""
        return {name: getattr(self.parameters, name) for name in PARAMETERS} | self._classes()

    def identity(self) -> dict[str, Any]:
        """The science of the condition, whatever its files are called."""
        return self.columns() | {
            "network": self.source.identity,
            "placement": self.placement.identity,
            "checkers": _digest(self.checkers),
            "initial": _digest(self.initial),
        }

    @cached_property
    def key(self) -> str:
        """A digest of `identity`."""
        return hashlib.sha256(json.dumps(self.identity(), sort_keys=True).encode()).hexdigest()

    def _classes(self) -> dict[str, str]:
        classes = {"spreader_class": self.spreader_class, "model_class": self.model_class}
        return {name: kind.__qualname__ for name, kind in classes.items() if kind is not None}


def _refuse_second_choice(
    parameters: Parameters, density_given: bool, count: int, network: Network
) -> None:
    if parameters.placement != "random":
        raise InputError("Give a list of checkers or a placement, not both.")
    if density_given and round(parameters.checker_density * network.n_nodes) != count:
        raise InputError(
            f"{count} checkers are named, which is not a checker_density of "
            f"{parameters.checker_density:g}. Give the checkers or the density, not both."
        )


def _custom_classes(spreader: Any, model: Any) -> tuple[type | None, type | None]:
    """The user's subclasses, with None for ours."""
    if spreader is None and model is None:
        return None, None
    from agents.spreader import Spreader
    from model.mesa_model import FakeNewsModel

    for name, given, base in (("spreader", spreader, Spreader), ("model", model, FakeNewsModel)):
        if given is not None and not (isinstance(given, type) and issubclass(given, base)):
            raise InputError(f"{name}_class must be a subclass of {base.__name__}, not {given!r}.")
    return None if spreader is Spreader else spreader, None if model is FakeNewsModel else model


def _digest(array: NDArray[Any] | None) -> str | None:
    return None if array is None else hashlib.sha256(array.astype("<i8").data).hexdigest()


def _show_checkers(given: Any, checkers: NDArray[np.intp] | None, network: Network) -> str | None:
    if checkers is None:
        return None
    if isinstance(given, str | os.PathLike):
        return str(given)
    return _listing([str(label) for label in network.labels[checkers].tolist()], checkers)


def _show_initial(given: Any, initial: State | None, network: Network) -> str | None:
    if initial is None:
        return None
    if isinstance(given, str | os.PathLike):
        return str(given)
    named = np.flatnonzero(initial != UNSET)
    return _listing([f"{network.labels[i]}={STRATEGIES[initial[i]]}" for i in named], initial)


def _listing(items: list[str], array: NDArray[Any]) -> str:
    text = ",".join(items)
    if len(text) <= _LONGEST_LISTING:
        return text
    return f"<{len(items)} nodes, {str(_digest(array))[:12]}>"
