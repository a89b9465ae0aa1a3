"""Batches of invasions, run on all cores."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from dataclasses import dataclass, replace
from itertools import islice
from threading import Event

import numpy as np
from numpy.typing import NDArray

from analysis.theory.layouts import Layout
from fakenews.progress import Report
from model.condition import Condition
from model.engine.fixation import RUNS, Invasions
from model.engine.fixation_steps import SteppedInvasions
from model.setup import Setup
from model.state import CHECKER, FAKE, REAL
from model.streams import Stream, child, stream_key

CODES = {"real": REAL, "fake": FAKE}

# Enough batches for a sound interval and a fair mix of layouts, which are slow to draw.
_FEWEST_BATCHES, _MOST_BATCHES, _BATCH_RUNS = 200, 20_000, 500
_POLL_SECONDS = 0.2

Batch = Invasions | SteppedInvasions


@dataclass(frozen=True)
class Sample:
    """Per batch: its number of spreaders and, for each invader, its tally."""

    spreaders: NDArray[np.int64]
    tallies: dict[str, NDArray[np.float64]]


def sample_invasions(
    layouts: Iterable[Layout],
    condition: Condition,
    *,
    invaders: tuple[str, ...],
    runs: int,
    slopes: bool,
    seed: int,
    workers: int,
    report: Report,
) -> Sample:
    """The result depends on the seed and not on the workers."""
    batches = min(max(runs // _BATCH_RUNS, _FEWEST_BATCHES), _MOST_BATCHES, runs)
    spreaders: list[int] = []

    def prepare() -> Iterator[tuple[tuple[str, int], Batch]]:
        key = stream_key(seed, Stream.INVADER)
        for index, layout in enumerate(islice(layouts, batches)):
            spreaders.append(layout.n_spreaders)
            size = runs // batches + (index < runs % batches)
            for invader in invaders:
                code = CODES[invader]
                own_seed = child(key, 2 * index + code)
                yield (invader, index), _batch(layout, condition, code, size, own_seed, slopes)

    tallies: dict[str, dict[int, NDArray[np.float64]]] = defaultdict(dict)
    done = 0
    with _Pool(workers) as pool:
        for finished in pool.run(prepare()):
            for (invader, index), tally in finished.items():
                tallies[invader][index] = tally
                done += int(tally[RUNS])
            report(done, runs * len(invaders))
    ordered = {side: np.array([tallies[side][i] for i in range(batches)]) for side in invaders}
    return Sample(np.array(spreaders), ordered)


def settled(layout: Layout, condition: Condition, strategy: int, seed: int = 0) -> Setup:
    """A run in which all spreaders start with this strategy."""
    state = np.where(layout.is_checker, CHECKER, strategy).astype(np.int8)
    return Setup(layout.network, state, condition.parameters, seed, condition.rule, layout.people)


def _batch(
    layout: Layout, condition: Condition, invader: int, runs: int, seed: int, slopes: bool
) -> Batch:
    parameters = condition.parameters
    if parameters.update != "async" or not condition.is_papers_case:
        residents = settled(layout, condition, REAL + FAKE - invader, seed)
        return SteppedInvasions(residents, invader=invader, runs=runs)
    return Invasions(
        layout.network,
        layout.is_checker,
        replace(parameters.game, beta=0.0, accuracy=1.0) if slopes else parameters.game,
        invader=invader,
        runs=runs,
        max_steps=parameters.max_steps,
        seed=seed,
        slopes=slopes,
    )


class _Pool:
    """Threads, since kernels release the interpreter lock. Leaving it stops them."""

    def __init__(self, workers: int) -> None:
        self._workers, self._executor, self._stop = workers, ThreadPoolExecutor(workers), Event()

    def __enter__(self) -> _Pool:
        return self

    def __exit__(self, *error: object) -> None:
        self._stop.set()
        self._executor.shutdown(cancel_futures=True)

    def run(
        self, batches: Iterator[tuple[tuple[str, int], Batch]]
    ) -> Iterator[dict[tuple[str, int], NDArray[np.float64]]]:
        """The tallies that have come in, several times a second."""
        pending: dict[Future[NDArray[np.float64]], tuple[str, int]] = {}
        while True:
            for name, batch in islice(batches, self._workers + 2 - len(pending)):
                pending[self._executor.submit(self._finish, batch)] = name
            if not pending:
                return
            finished, _ = wait(pending, _POLL_SECONDS, FIRST_COMPLETED)
            yield {pending.pop(future): future.result() for future in finished}

    def _finish(self, batch: Batch) -> NDArray[np.float64]:
        while not self._stop.is_set() and batch.advance():
            pass
        return batch.tally
