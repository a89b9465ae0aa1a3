"""Workers on this machine."""

from __future__ import annotations

import os
import signal
import threading
import time
from collections.abc import Iterator
from concurrent.futures import Future
from contextlib import contextmanager, suppress
from multiprocessing import resource_tracker

import loky
import psutil

from fakenews.sweeps.packing import run_packed
from fakenews.sweeps.tasks import Rows
from model.networks.graph import Network

_networks: list[Network] = []  # in a worker

# Each worker has one core, so a library's own threads would only get in the way.
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


class Processes:
    """loky's, which need no ``__main__`` guard in the user's script and notice a dead worker."""

    fatal_errors = ()  # the runner counts the deaths

    def __init__(self, networks: list[Network], size: int) -> None:
        self.size = size
        self._pool = loky.ProcessPoolExecutor(
            size, initializer=_start_worker, initargs=(networks, os.getpid()), env=_ONE_THREAD
        )

    def submit(self, packed: bytes) -> Future[Rows]:
        with _ctrl_c_held():
            return self._pool.submit(_run, packed)

    def close(self) -> None:
        self._pool.shutdown(kill_workers=True)


@contextmanager
def _ctrl_c_held() -> Iterator[None]:
    """New workers inherit the hold, so an early Ctrl-C does not make each print a traceback."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    resource_tracker.ensure_running()  # starting it would lift the hold
    before = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _start_worker(networks: list[Network], parent: int) -> None:
    _networks[:] = networks
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent decides
    threading.Thread(target=_end_with, args=(parent,), daemon=True).start()


def _end_with(parent: int) -> None:
    """A parent that is killed outright cannot stop its workers.

    ``os.getppid`` would not tell on Windows, where it goes on giving the dead parent's number.
    """
    with suppress(psutil.NoSuchProcess):
        process = psutil.Process(parent)
        while process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
            time.sleep(0.25)
    os._exit(1)


def _run(packed: bytes) -> Rows:
    return run_packed(packed, _networks)
