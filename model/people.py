"""What sets single people apart: prior beliefs, influence, stubbornness and changes of role."""

from __future__ import annotations

import csv
import hashlib
import io
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from model.assignments import (
    ATTRIBUTE,
    UNSET,
    gives_strategies,
    names_file,
    resolve_checkers,
    resolve_initial,
    resolve_numbers,
)
from model.errors import InputError
from model.networks.graph import Network
from model.parameters import PARAMETERS, Parameters
from model.settings import Setting
from model.state import CHECKER, STRATEGIES, State

# The people whose roles change at one step, and what each becomes.
Switch = tuple[NDArray[np.intp], State]

_NUMBERS = {
    "bias": replace(PARAMETERS["bias"], kind=float),
    # Far beyond any use, and such that its product with a fitness stays in a float's range.
    "influence": replace(PARAMETERS["influence"], kind=float, low=0, high=1e12),
}
_STEP = Setting("A switch's step", None, int, "", low=0, high=PARAMETERS["max_steps"].high)


@dataclass(frozen=True, eq=False)
class People:
    """``bias`` and ``influence`` are one number, or an array by node. Positions are sorted."""

    bias: Any = 0.0
    influence: Any = 1.0
    stubborn: NDArray[np.intp] = field(default_factory=lambda: np.empty(0, dtype=np.intp))
    switches: dict[int, Switch] = field(default_factory=dict)

    def with_checkers_from(self, step: int, checkers: NDArray[np.intp]) -> People:
        """A switch of the user's own at that step comes second, and so stands."""
        own = self.switches.get(step, (checkers[:0], np.empty(0, dtype=np.int8)))
        checkers = np.setdiff1d(checkers, own[0])
        codes = np.full(len(checkers), CHECKER, dtype=np.int8)
        switch = np.concatenate([checkers, own[0]]), np.concatenate([codes, own[1]])
        return replace(self, switches=dict(sorted((self.switches | {step: switch}).items())))

    def identity(self) -> dict[str, Any]:
        """By parameter: its one number, or a digest of its values by node."""
        numbers = {name: getattr(self, name) for name in _NUMBERS}
        switches = [part for step, switch in self.switches.items() for part in ([step], *switch)]
        return {name: v if np.isscalar(v) else _digest(v) for name, v in numbers.items()} | {
            "stubborn": _digest(self.stubborn) if len(self.stubborn) else None,
            "switches": _digest(*switches) if switches else None,
        }


def _digest(*arrays: Any) -> str:
    parts = (np.append(array, len(array)).astype("<f8").tobytes() for array in arrays)
    return hashlib.sha256(b"".join(parts)).hexdigest()


def resolve_people(given: Parameters, network: Network) -> tuple[People, State | None]:
    """The people, and the strategies of the stubborn if those came with their names."""
    numbers = {name: _numbers(name, getattr(given, name), network) for name in _NUMBERS}
    people, convictions = People(**numbers), None
    if given.stubborn is not None:
        stubborn, convictions = _stubborn(given.stubborn, network)
        people = replace(people, stubborn=stubborn)
    if given.switches is not None:
        people = replace(people, switches=_switches(given.switches, network))
    return people, convictions


def _numbers(name: str, given: Any, network: Network) -> Any:
    """One number for everybody, or an array by node. People left out have the default."""
    setting = _NUMBERS[name]
    if isinstance(given, Real):
        return setting.check(given)
    values = resolve_numbers(given, network, name, setting.default)
    lowest, highest = setting.check(values.min()), setting.check(values.max())
    return lowest if lowest == highest else values + 0.0  # adding 0 turns -0.0 into 0.0


def _stubborn(given: Any, network: Network) -> tuple[NDArray[np.intp], State | None]:
    """Who never updates, and their strategies if those are given too, as in ``{7: "B"}``."""
    is_mapping = isinstance(given, Mapping) or (hasattr(given, "items") and given.dtype == bool)
    if is_mapping and not any(isinstance(mark, str) for _, mark in given.items()):
        given, is_mapping = [label for label, mark in given.items() if mark], False
    is_typed = isinstance(given, str) and "=" in given and not given.startswith(ATTRIBUTE)
    if not (is_mapping or (is_typed and not names_file(given)) or gives_strategies(given, network)):
        return resolve_checkers(given, network, "stubborn"), None
    strategies = resolve_initial(given, network)
    if np.any(strategies == CHECKER):
        raise InputError("Stubborn people are spreaders: give each A or B.")
    return np.flatnonzero(strategies != UNSET), strategies


def _switches(given: Any, network: Network) -> dict[int, Switch]:
    """From ``{12: {"Ann": "C"}}``, or the same as text: ``12:Ann=C``."""
    if isinstance(given, str):
        given = _typed_switches(given)
    if not (isinstance(given, Mapping) and all(hasattr(v, "items") for v in given.values())):
        raise InputError("switches must give strategies by step, such as {12: {'Ann': 'C'}}.")
    switches = {}
    for step, strategies in given.items():
        state = resolve_initial(strategies, network)
        if len(named := np.flatnonzero(state != UNSET)):
            switches[int(_STEP.check(step))] = (named, state[named])
    return dict(sorted(switches.items()))


def _typed_switches(text: str) -> dict[int, dict[str, str]]:
    switches: dict[int, dict[str, str]] = {}
    for item in filter(None, next(csv.reader([text], skipinitialspace=True), [])):
        step, colon, rest = item.partition(":")
        label, equals, strategy = rest.rpartition("=")
        if not (colon and equals):
            raise InputError(f"Write each switch as STEP:NAME=C, A or B; not {item!r}.")
        switches.setdefault(int(_STEP.check(step)), {})[label.strip()] = strategy
    return switches


def switches_as_text(switches: dict[int, Switch], network: Network) -> str:
    """As they can be typed."""
    text = io.StringIO()
    csv.writer(text, lineterminator="").writerow(
        f"{step}:{network.labels[i]}={STRATEGIES[code]}"
        for step, switch in switches.items()
        for i, code in zip(*switch, strict=True)
    )
    return text.getvalue()
