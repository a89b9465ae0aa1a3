"""Scoring placements against each other by running the model, within a number of runs."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from weakref import WeakKeyDictionary

import numpy as np

from model.condition import Condition
from model.networks.source import NetworkSource, open_source
from model.parameters import Parameters
from model.placement.base import Placement, RandomPlacement
from model.settings import SEED
from model.state import CHECKER, REAL, State

# No other run can have these seeds, so whatever scores the search's result is fresh to it.
_FIRST_SEED = int(SEED.high) + 1
_MOST_DRAWS, _DRAWN_EDGES = 24, 100_000  # of a random network: how many are kept, and how large


class Trials:
    """Trial ``t`` has the same network, starting strategies and luck for every placement."""

    def __init__(
        self, source: NetworkSource, parameters: Parameters, initial: State | None, runs: int
    ) -> None:
        self.network, self.is_fixed = source.example, source.random_spec is None
        self.runs, self.spent = runs, 0
        self.condition = Condition(parameters, source, RandomPlacement(), None, initial)
        draws = min(_DRAWN_EDGES // (self.network.n_edges + 1) + 1, _MOST_DRAWS)
        self._sources = [
            open_source(source.draw(_FIRST_SEED + draw))
            for draw in range(1 if self.is_fixed else draws)
        ]
        self._first = self._next = 0
        self._shares: WeakKeyDictionary[Placement, list[float]] = WeakKeyDictionary()

    def renew(self) -> None:
        """Move on to trials that nothing was chosen on, since a winner owes part to luck."""
        self._first = self._next
        self._shares.clear()

    def play(self, placement: Placement, trial: int) -> State:
        """The final state of one run."""
        self.spent += 1
        trial += self._first
        self._next = max(self._next, trial + 1)
        source, seed = self._sources[trial % len(self._sources)], _FIRST_SEED + trial
        condition = replace(self.condition, source=source, placement=placement)
        simulation = condition.simulation(seed)
        simulation.finish()
        return simulation.state

    def score(self, placement: Placement, trials: int) -> float:
        """The mean real share over the first ``trials``, running only those not yet run."""
        shares = self._shares.setdefault(placement, [])
        while len(shares) < trials:
            state = self.play(placement, len(shares))
            shares.append(np.count_nonzero(state == REAL) / np.count_nonzero(state != CHECKER))
        return math.fsum(shares[:trials]) / trials

    def race(self, field: Sequence[Placement], runs: int) -> Placement:
        """The best, by successive halving in ``runs``, or one each. Ties go to the first."""
        self.renew()
        field, trials, end = list(field), 0, self.spent + runs
        while len(field) > 1:
            rounds = math.ceil(math.log2(len(field)))
            trials = max(trials + max(end - self.spent, 0) // (rounds * len(field)), 1)
            field.sort(key=lambda placement: -self.score(placement, trials))
            del field[math.ceil(len(field) / 2) :]
        return field[0]

    def beats(self, challenger: Placement, holder: Placement, most: int) -> bool:
        """Whether it is ahead after ``most`` trials. It is dropped as soon as it falls behind."""
        for trials in (math.ceil(most / 8), math.ceil(most / 4), math.ceil(most / 2)):
            if self.score(challenger, trials) < self.score(holder, trials):
                return False
        return self.score(challenger, most) > self.score(holder, most)
