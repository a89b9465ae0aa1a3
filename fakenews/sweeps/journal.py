"""Finished runs, in SQLite: safe once added, and sorted without being held in memory."""

from __future__ import annotations

import sqlite3
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import closing
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd
import pyarrow as pa

from analysis.summary import summarize, tally
from model.parameters import PARAMETERS, later_defaults
from model.state import RESULT_COLUMNS

RUN_COLUMNS = ("replicate", "seed", *RESULT_COLUMNS)

_TALLIED = ("n_real", "n_fake", "n_isolated", "n_paired", "outcome")
_BATCH = 10_000  # rows
_EVERY_RUN = 2**62
_TYPES = {float: pa.float64(), int: pa.int64()}


class Cell(NamedTuple):
    """A condition as the journal knows it. A curve is all its parameters but the density."""

    curve: int
    columns: Mapping[str, Any]

    @property
    def key(self) -> tuple[int, float]:
        return self.curve, self.columns["checker_density"]


class Journal:
    """In memory if there is no ``path``. ``runs`` limits a query to the first replicates."""

    def __init__(self, path: Path | None = None) -> None:
        self._database = sqlite3.connect(path or ":memory:", timeout=60)
        self._database.execute(
            f"CREATE TABLE IF NOT EXISTS runs (curve, checker_density, {', '.join(RUN_COLUMNS)}, "
            "PRIMARY KEY (curve, checker_density, replicate)) WITHOUT ROWID"
        )

    def close(self) -> None:
        self._database.close()

    def copy_from(self, path: Path) -> None:
        with closing(Journal(path)) as other:
            other._database.backup(self._database)

    def __len__(self) -> int:
        return self._database.execute("SELECT count(*) FROM runs").fetchone()[0]

    def add(self, rows: Iterable[tuple[tuple[int, float], Mapping[str, Any]]]) -> None:
        """Rows of results, each with its cell's key. All are stored, or none."""
        marks = ", ".join("?" * (2 + len(RUN_COLUMNS)))
        values = ((*key, *(row[name] for name in RUN_COLUMNS)) for key, row in rows)
        with self._database:
            self._database.executemany(f"INSERT OR IGNORE INTO runs VALUES ({marks})", values)

    def count(self, cell: Cell, runs: int) -> int:
        return self._select(["count(*)"], cell, 0, runs).fetchone()[0]

    def missing(self, cell: Cell, runs: int) -> Iterator[int]:
        """The replicates still to run. No query stays open, as rows are added meanwhile."""
        for start in range(0, runs, _BATCH):
            end = min(start + _BATCH, runs)
            done = {replicate for (replicate,) in self._select(["replicate"], cell, start, end)}
            yield from (replicate for replicate in range(start, end) if replicate not in done)

    def batches(self, cells: Sequence[Cell], runs: int = _EVERY_RUN) -> Iterator[pa.Table]:
        """The table of runs, a piece at a time. There is at least one piece."""
        conditions = _condition_table(cells)
        rows = (
            (position, *row)
            for position, cell in enumerate(cells)
            for row in self._select(RUN_COLUMNS, cell, 0, runs)
        )
        while True:
            batch = list(islice(rows, _BATCH))
            table = conditions.take(pa.array([row[0] for row in batch], pa.int64()))
            for at, name in enumerate(RUN_COLUMNS, 1):
                kind = pa.string() if name == "outcome" else pa.int64()
                table = table.append_column(name, pa.array([row[at] for row in batch], kind))
            yield table
            if len(batch) < _BATCH:
                return

    def table(self, cells: Sequence[Cell], runs: int = _EVERY_RUN) -> pd.DataFrame:
        return pa.concat_tables(self.batches(cells, runs)).to_pandas()

    def summary(self, cells: Sequence[Cell], runs: int = _EVERY_RUN) -> pd.DataFrame:
        """`summarize`, holding only the counts of a few conditions at a time."""
        tallies, rows = [], []
        for position, cell in enumerate(cells):
            rows += [(position, *row) for row in self._select(_TALLIED, cell, 0, runs)]
            if rows and (len(rows) >= _BATCH or position == len(cells) - 1):
                tallies.append(tally(pd.DataFrame(rows, columns=["cell", *_TALLIED]), ["cell"]))
                rows = []
        found = pd.concat(tallies).set_index("cell")
        conditions = _condition_table(cells).to_pandas()
        return summarize(conditions.join(found, how="inner").reset_index(drop=True))

    def _select(self, what: Sequence[str], cell: Cell, start: int, end: int) -> sqlite3.Cursor:
        return self._database.execute(
            f"SELECT {', '.join(what)} FROM runs WHERE curve = ? AND checker_density = ? "
            "AND replicate >= ? AND replicate < ? ORDER BY replicate",
            (*cell.key, start, end),
        )


def _condition_table(cells: Sequence[Cell]) -> pa.Table:
    """Types are fixed, so that a column of nothing but None is still text."""
    names = dict.fromkeys(name for cell in cells for name in cell.columns)
    kinds = {name: PARAMETERS[name].kind if name in PARAMETERS else str for name in names}
    schema = pa.schema([(name, _TYPES.get(kind, pa.string())) for name, kind in kinds.items()])
    return pa.Table.from_pylist([dict(cell.columns) for cell in cells], schema)


def with_later_columns(table: Any) -> Any:
    """A stored table or batch, with a column for each parameter that was added since."""
    for name, default in later_defaults().items():
        if name not in table.column_names:
            kind = _TYPES.get(PARAMETERS[name].kind, pa.string())
            column = pa.repeat(pa.scalar(default, kind), len(table))
            table = table.add_column(list(PARAMETERS).index(name), name, column)
    return table
