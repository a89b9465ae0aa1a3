"""From the model's flat keywords to a `Condition`. All bad input is found here."""

from __future__ import annotations

import os
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from model.assignments import UNSET, resolve_checkers, resolve_initial
from model.condition import Condition, digest_of
from model.errors import InputError
from model.networks.graph import Network
from model.networks.options import READ_OPTIONS
from model.networks.source import open_source
from model.optimizer.optimized import OPTIMIZED
from model.parameters import Parameters
from model.placement.registry import KINDS, resolve_placement
from model.state import CHECKER, STRATEGIES, State

PLACEMENTS = KINDS | {"optimized": OPTIMIZED}

_LONGEST_LISTING = 200  # characters of an explicit list that a table cell shows


def read_keywords(*, spreader_class: type | None = None, **keywords: Any) -> Condition:
    for name in keywords.keys() & READ_OPTIONS.keys():
        raise InputError(f"Give {name} to load_network, and its result as the network.")
    given = Parameters.from_keywords(keywords)
    source = open_source(given.network)
    network = source.example
    placement = resolve_placement(given.placement, network, PLACEMENTS)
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
    if spreader_class is not None:
        from agents.spreader import Spreader  # imports Mesa

        spreader_class = own_subclass("spreader_class", spreader_class, Spreader)
    placement = placement.within(source, initial)
    return Condition(shown, source, placement, checkers, initial, spreader_class)


def own_subclass(name: str, given: Any, base: type) -> type | None:
    """The user's subclass, or None for ours."""
    if not (isinstance(given, type) and issubclass(given, base)):
        raise InputError(f"{name} must be a subclass of {base.__name__}, not {given!r}.")
    return None if given is base else given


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
    return f"<{len(items)} nodes, {str(digest_of(array))[:12]}>"
