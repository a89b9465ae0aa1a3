"""Climbing: challengers against the best so far, all on the same seeds."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

import numpy as np

from model.optimizer.entrants import Entrant
from model.optimizer.trials import Shares, Trials

_BROOD, _MOST_CHALLENGERS = 3, 150  # drawing up a challenger takes time too


class Duels:
    """``runs`` are enough for about ``wins`` challengers to go the whole way."""

    def __init__(self, trials: Trials, holder: Entrant, runs: float, wins: int) -> None:
        self.holder, self._trials, self._end = holder, trials, trials.spent + runs
        self._length = trials.seeds_in(runs, wins)
        self.renew()

    def renew(self) -> None:
        """Move on to other seeds, since a holder owes part to its luck on these."""
        self._seeds = self._trials.fresh(self._length)
        self._held: Shares | None = None

    def broods(self) -> Iterator[int]:
        """How many challengers can be afforded next, until the runs are spent."""
        size = _BROOD if self._length > 2 else 1  # with few runs, each win must be built on at once
        for _ in range(_MOST_CHALLENGERS // size):
            left = self._end - self._trials.spent
            whole_ways = int(left / (self._length * len(self._trials.scenarios)))
            if whole_ways < 3 or (self._held is not None and np.all(self._held == 1)):
                return
            yield min(whole_ways - 2, size)

    def challenge(self, brood: Sequence[Entrant]) -> bool:
        """Whether there is a new holder. A challenger is dropped as soon as it falls behind."""
        trials, merit = self._trials, self._trials.problem.merit
        if self._held is None:
            self._held = trials.measure([self.holder], self._seeds)[0]
        shares = np.empty((len(brood), 0, len(trials.scenarios)))
        for played in sorted({math.ceil(self._length / part) for part in (8, 4, 2, 1)}):
            if not brood:
                return False
            more = trials.measure(brood, self._seeds[shares.shape[1] : played])
            shares = np.concatenate([shares, more], axis=1)
            leads = merit(shares.sum(axis=1)) - merit(self._held[:played].sum(axis=0))
            ahead = [at for at in np.argsort(-leads, kind="stable") if leads[at] >= 0]
            brood, shares, leads = [brood[at] for at in ahead], shares[ahead], leads[ahead]
        if not brood or leads[0] == 0:
            return False
        self.holder, self._held = brood[0], shares[0]
        return True
