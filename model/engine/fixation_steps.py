"""Invasions as whole runs of the fast engine, for all that `Invasions` lacks."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from model.engine.fixation import FIXED, RUNS, TALLY_SIZE, UNFINISHED
from model.engine.simulation import FastSimulation
from model.setup import Setup
from model.state import CHECKER
from model.streams import Stream, child, stream_key, uniforms

_WORK_PER_CALL = 10_000_000


class SteppedInvasions:
    """The interface of `Invasions`, with counts and no drift. ``residents`` has no invader yet."""

    def __init__(self, residents: Setup, *, invader: int, runs: int) -> None:
        self._residents, self._invader = residents, invader
        self._spreaders = np.flatnonzero(residents.state != CHECKER)
        draws = uniforms(residents.seed, Stream.INVADER, runs)
        self._places = (draws * len(self._spreaders)).astype(int)
        self._key = stream_key(residents.seed, Stream.INVADER)
        self.tally = np.zeros(TALLY_SIZE)
        self._run = self._start(0)

    def advance(self) -> bool:
        """Work for a fraction of a second. Returns whether any runs are left."""
        self._run.advance(max(_WORK_PER_CALL // max(self._residents.network.n_edges, 1), 1))
        if self._run.running:
            return True
        invaders = np.count_nonzero(self._run.state == self._invader)
        if invaders == len(self._spreaders):
            self.tally[FIXED] += 1
        elif invaders and self._run.steps == self._residents.parameters.max_steps:
            self.tally[UNFINISHED] += 1  # a run that froze earlier is lost for certain
        self.tally[RUNS] += 1
        done = int(self.tally[RUNS])
        if done < len(self._places):
            self._run = self._start(done)
        return done < len(self._places)

    def _start(self, run: int) -> FastSimulation:
        state = self._residents.state.copy()
        state[self._spreaders[self._places[run]]] = self._invader
        return FastSimulation(replace(self._residents, state=state, seed=child(self._key, run + 1)))
