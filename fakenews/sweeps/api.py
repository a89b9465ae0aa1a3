"""`sweep`: a grid of runs as one table."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from fakenews.engines import choose_engine
from fakenews.options import RUNS
from fakenews.progress import Report, reporting
from fakenews.sweeps.folder import storing
from fakenews.sweeps.grid import expand_grid
from fakenews.sweeps.journal import Cell, Journal
from fakenews.sweeps.manifest import Manifest
from fakenews.sweeps.runner import Runner
from fakenews.sweeps.tasks import split_into_tasks
from fakenews.writing import check_writable
from model.condition import Condition
from model.memory import check_memory
from model.settings import SEED
from model.streams import choose_seed

_BYTES_PER_ROW = 1000


def sweep(
    network: Any = None,
    *,
    runs: int = RUNS.default,
    seed: int | None = None,
    engine: str | None = None,
    workers: int | None = None,
    scheduler: Any = None,
    client: Any = None,
    out: str | Path | None = None,
    progress: bool | Report = True,
    **parameters: Any,
) -> pd.DataFrame:
    """Run every combination of the parameters ``runs`` times, and give a row per run.

    Any keyword of `simulate` may be a list. ``progress`` may be a function of (done, total).
    With ``out``, runs are stored in that folder as they finish, and those already there are
    reused. ``scheduler``, or ``client``, is a Dask address or client to run on.
    The seed is in ``table.attrs["seed"]``.
    """
    if network is not None:
        parameters["network"] = network
    conditions = expand_grid(parameters)
    rows = RUNS.check(runs) * len(conditions)
    check_memory(
        rows * _BYTES_PER_ROW,
        f"A table of {rows:,} runs",
        "Ask for fewer, or use the command fakenews sweep, which keeps them on disk.",
    )
    with finished_sweep(
        conditions,
        runs=runs,
        seed=seed,
        engine=engine,
        workers=workers,
        scheduler=client if scheduler is None else scheduler,
        out=out,
        progress=progress,
    ) as finished:
        return finished.table()


@dataclass(frozen=True)
class Finished:
    """The runs that were asked for. A folder may hold more."""

    journal: Journal
    cells: list[Cell]
    runs: int
    seed: int
    reused: int

    def table(self) -> pd.DataFrame:
        table = self.journal.table(self.cells, self.runs)
        table.attrs["seed"] = self.seed
        return table

    def summary(self) -> pd.DataFrame:
        return self.journal.summary(self.cells, self.runs)


@contextmanager
def finished_sweep(
    conditions: Sequence[Condition],
    *,
    runs: int = RUNS.default,
    seed: int | None = None,
    engine: str | None = None,
    workers: int | None = None,
    scheduler: Any = None,
    out: str | Path | None = None,
    progress: bool | Report = True,
    description: str = "Runs",
    also_writes: Sequence[str] = (),
) -> Iterator[Finished]:
    """Run what is missing. The results can be read until the block ends.

    ``also_writes`` names the caller's own files in ``out``, which are checked before the work.
    """
    runs, seed = RUNS.check(runs), SEED.check(seed)
    engines = {condition: choose_engine(engine, condition) for condition in conditions}
    with ExitStack() as stack:
        with Runner(conditions, workers, scheduler) as runner:
            journal, cells, seed = stack.enter_context(_opened(out, conditions, runs, seed))
            for name in also_writes if out is not None else ():
                check_writable(Path(out or "", name).expanduser())
            cell_of = dict(zip(conditions, cells, strict=True))
            done = reused = sum(journal.count(cell, runs) for cell in cells)
            tasks = (
                task
                for c, cell in cell_of.items()
                for task in split_into_tasks(c, journal.missing(cell, runs), seed, engines[c])
            )
            with reporting(progress, description) as report:
                report(done, runs * len(cells))
                for task, rows in runner.run(tasks):
                    journal.add((cell_of[task.condition].key, row) for row in rows)
                    done += len(rows)
                    report(done, runs * len(cells))
        yield Finished(journal, cells, runs, seed, reused)


@contextmanager
def _opened(
    out: str | Path | None, conditions: Sequence[Condition], runs: int, seed: int | None
) -> Iterator[tuple[Journal, list[Cell], int]]:
    if out is not None:
        with storing(Path(out).expanduser(), conditions, runs, seed) as stored:
            yield stored
    else:
        manifest = Manifest.of(conditions, choose_seed(seed))
        with closing(Journal()) as journal:
            yield journal, manifest.admit(conditions, runs), manifest.seed
