"""Invasions as whole runs of the fast engine, for the update rules that `Invasions` lacks."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from model.engine.fixation import FIXED, RUNS, TALLY_SIZE, UNFINISHED
from model.engine.simulation import FastSimulation
from model.networks.graph import Network
from model.parameters import Parameters
from model.setup import Setup
from model.state import CHECKER, FAKE, REAL
from model.streams import Stream, child, stream_key, uniforms

_WORK_PER_CALL = 10_000_000


class SteppedInvasions:
    """The interface of `Invasions`, with counts and no drift."""

    def __init__(
        self,
        network: Network,
        is_checker: NDArray[np.bool_],
        parameters: Parameters,
        *,
        invader: int,
        runs: int,
        seed: int,
    ) -> None:
        self._network, self._parameters, self._invader = network, parameters, invader
        self._residents = np.where(is_checker, CHECKER, REAL + FAKE - invader).astype(np.int8)
        self._spreaders = np.flatnonzero(~is_checker)
        self._places = (uniforms(seed, Stream.INVADER, runs) * len(self._spreaders)).astype(int)
        self._key = stream_key(seed, Stream.INVADER)
        self.tally = np.zeros(TALLY_SIZE)
        self._run = self._start(0)

    def advance(self) -> bool:
        """Work for a fraction of a second. Returns whether any runs are left."""
        self._run.advance(max(_WORK_PER_CALL // self._network.n_edges, 1))
        if self._run.running:
            return True
        invaders = np.count_nonzero(self._run.state == self._invader)
        if invaders:
            self.tally[FIXED if invaders == len(self._spreaders) else UNFINISHED] += 1
        self.tally[RUNS] += 1
        done = int(self.tally[RUNS])
        if done < len(self._places):
            self._run = self._start(done)
        return done < len(self._places)

    def _start(self, run: int) -> FastSimulation:
        state = self._residents.copy()
        state[self._spreaders[self._places[run]]] = self._invader
        return FastSimulation(
            Setup(self._network, state, self._parameters, child(self._key, run + 1))
        )
