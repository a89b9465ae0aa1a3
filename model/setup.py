"""What one seed makes of a condition: all that either engine needs to begin a run."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from model.errors import InputError
from model.networks.graph import Network
from model.parameters import Parameters
from model.people import People, Switch
from model.rule import Rule
from model.state import CHECKER, REAL, State, layer_columns, measure


@dataclass(frozen=True, eq=False)
class Setup:
    """``people`` has this run's bots among the stubborn, and its late checkers as a switch."""

    network: Network
    state: State
    parameters: Parameters
    seed: int
    rule: Rule = Rule()
    people: People = People()

    @cached_property
    def stubborn(self) -> NDArray[np.bool_]:
        """By node."""
        marks = np.zeros(self.network.n_nodes, dtype=bool)
        marks[self.people.stubborn] = True
        return marks

    @property
    def switches(self) -> dict[int, Switch]:
        return self.people.switches

    @property
    def is_papers_case(self) -> bool:
        return self.network.ties is None and self.parameters.are_the_papers

    @property
    def last_switch(self) -> int:
        """The step before which a run does not end, however still it is."""
        return max(self.switches, default=0)

    def by_node(self, name: str) -> NDArray[np.float64]:
        """``bias`` or ``influence``."""
        return np.full(self.network.n_nodes, getattr(self.people, name), dtype=float)

    def switched(self, state: State, step: int) -> State:
        """The state once the switches of this step are made."""
        state = state.copy()
        if step in self.switches:
            positions, codes = self.switches[step]
            state[positions] = codes
            if np.all(state == CHECKER):
                raise InputError(f"No spreader is left after the switches of step {step:,}.")
        return state

    def n_spreaders(self, steps: NDArray[Any]) -> NDArray[np.int64]:
        """How many people are not checkers after each of these numbers of steps."""
        state, counts = self.state, []
        for step in (-1, *self.switches):
            state = self.switched(state, step)
            counts.append(np.count_nonzero(state != CHECKER))
        return np.array(counts)[np.searchsorted(list(self.switches), steps, side="right")]

    def unreachable(self, state: State) -> NDArray[np.bool_]:
        """The spreaders whom nobody can influence: stubborn, or with no one to follow."""
        sees, spreader = self.network.sees(), state != CHECKER
        leads = spreader
        if self.parameters.checker_role == "relay":
            leads = spreader | (sees @ spreader)
        return spreader & (self.stubborn | ~(sees @ (leads & (self.by_node("influence") > 0))))

    def role_columns(self, state: State) -> dict[str, int]:
        """The result columns that depend on who sees whom.

        Where only checkers can put people out of reach, ``n_isolated`` counts those already.
        """
        columns = layer_columns(self.network, state)
        if self.network.ties or self.stubborn.any() or np.any(self.people.influence == 0):
            beyond = self.unreachable(state)
            columns["n_unreachable"] = int(np.count_nonzero(beyond))
            columns["n_unreachable_real"] = int(np.count_nonzero(beyond & (state == REAL)))
        return columns

    def measure(self, state: State, steps: int) -> dict[str, Any]:
        """The result columns of a run that is in ``state`` after ``steps``."""
        return measure(self.network, state, steps) | self.role_columns(state)
