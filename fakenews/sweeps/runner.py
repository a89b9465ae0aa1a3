"""Runs tasks on this machine's cores."""

from __future__ import annotations

import io
import pickle
import time
from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait
from typing import Any, Self

import cloudpickle
import loky

from fakenews.options import WORKERS
from fakenews.sweeps.tasks import Task
from model.condition import Condition
from model.networks.graph import Network

Rows = list[dict[str, Any]]

# Starting workers takes about this long, so shorter jobs are quicker without them.
_PATIENCE_SECONDS = 1.0

_networks: list[Network] = []  # in a worker: the networks that tasks refer to by position


class Runner:
    """A pool of workers that each hold the networks of ``conditions``. Use it in a ``with``."""

    def __init__(self, conditions: Sequence[Condition], workers: int | None = None) -> None:
        workers = WORKERS.check(workers)
        self._workers = workers or loky.cpu_count()
        self._patience = 0.0 if workers else _PATIENCE_SECONDS
        self._networks = list(dict.fromkeys(c.source.example for c in conditions))
        self._pool: loky.ProcessPoolExecutor | None = None
        for condition in conditions:
            condition.prepare()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        if self._pool is not None:
            self._pool.shutdown(kill_workers=True)

    def run(self, tasks: Iterable[Task]) -> Iterator[tuple[Task, Rows]]:
        """Each task with its rows, in the order they finish."""
        pending: dict[Future[Rows], Task] = {}
        for task in tasks:
            if self._workers == 1 or self._patience > 0:
                started = time.monotonic()
                rows = task.run()
                self._patience -= time.monotonic() - started
                yield task, rows
                continue
            pending[self._submit(task)] = task
            if len(pending) >= 3 * self._workers:
                yield from _collect(pending)
        while pending:
            yield from _collect(pending)

    def _submit(self, task: Task) -> Future[Rows]:
        if self._pool is None:
            self._pool = loky.ProcessPoolExecutor(
                self._workers, initializer=_receive, initargs=(self._networks,)
            )
        buffer = io.BytesIO()
        _Packer(buffer, self._networks).dump(task)
        return self._pool.submit(_run_packed, buffer.getvalue())


def _collect(pending: dict[Future[Rows], Task]) -> Iterator[tuple[Task, Rows]]:
    for future in wait(pending, return_when=FIRST_COMPLETED).done:
        yield pending.pop(future), future.result()


class _Packer(cloudpickle.Pickler):
    """Pickles a task with a reference in place of each network that the workers already have."""

    def __init__(self, file: io.BytesIO, networks: list[Network]) -> None:
        super().__init__(file)
        self._positions = {id(network): position for position, network in enumerate(networks)}

    def persistent_id(self, value: object) -> int | None:
        return self._positions.get(id(value))


class _Unpacker(pickle.Unpickler):
    def persistent_load(self, position: int) -> Network:
        return _networks[position]


def _receive(networks: list[Network]) -> None:
    _networks[:] = networks


def _run_packed(packed: bytes) -> Rows:
    return _Unpacker(io.BytesIO(packed)).load().run()
