"""Matrices written as tables, with or without labels."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from model.errors import InputError
from model.networks.files import cells
from model.networks.files.ends import as_labels
from model.networks.files.tabular import headings
from model.networks.files.tabular.rows import Row, Rows
from model.networks.options import ReadOptions
from model.networks.parsed import (
    Parsed,
    as_number,
    cut_short,
    from_entries,
    from_two_modes,
    listing,
    quoted,
)

_NOTHING = {"", "-", ".", "\u2013", "\u2014", "false", "no", *map(str.lower, cells.MISSING)}
_MARKS = {"x", "true", "yes", "\u2713", "\u2714"}


@dataclass(frozen=True)
class Grid:
    first_line: int
    side: int | None  # the column of the rows' names
    names: dict[int, str]  # of the other columns
    width: int  # of the table, with any remarks
    by_name: bool = False  # whether a row finds its column by name, and not by position
    two_modes: bool = False


@lru_cache(maxsize=4096)
def entry(cell: str) -> float | None:
    """None if the cell cannot be in a matrix."""
    if cell.lower() in _NOTHING:
        return 0
    if cell.lower() in _MARKS:
        return 1
    return as_number(cell.replace(",", ".")) if cells.is_number(cell) else None


def match_names(columns: dict[int, str], labels: list[str]) -> dict[int, str]:
    """The row that each column is named after, be it as Ann.Lee, X7 or "Whom do you ask? [Ann]"."""
    exact = set(labels) - {""}
    found = {at: name for at, name in columns.items() if name in exact}
    loose = {_essence(label): label for label in exact - set(found.values())}
    for at in (at for at in columns if loose and at not in found):
        for essence in _essences(columns[at]):
            if essence in loose:
                found[at] = loose.pop(essence)
                break
    return found


def _essence(name: str) -> str:
    return re.sub(r"^[xv](?=\d)|(?<=\d)\.0$|[\W_]", "", name.lower())


@lru_cache(maxsize=2**15)
def _essences(heading: str) -> tuple[str, ...]:
    return tuple(filter(None, map(_essence, (heading, _asked_about(heading)))))


def _asked_about(heading: str) -> str:
    if heading.endswith("]"):
        return heading[:-1].rpartition("[")[2]
    return heading.rpartition(" - ")[2]


def read(table: Rows, grid: Grid, options: ReadOptions) -> Parsed:
    """Without labels, nodes are numbered from 0."""
    options.check_size(nodes=len(grid.names))
    columns = {at: name for at, name in grid.names.items() if not cells.TOTAL.fullmatch(name)}
    found = _Entries(grid, columns)
    for row in table.rows():
        if row.line >= grid.first_line:
            found.add(row)
            options.check_size(len(found.labels), len(found.values) // (2 - grid.two_modes))
    if len(set(found.labels)) < len(found.labels) or "" in found.labels:
        raise InputError("The matrix has a row with no name, or two with the same. Name each once.")
    notes: list[str] = []
    if grid.by_name:
        columns = found.people(notes)
    elif not grid.two_modes:
        if len(found.labels) < len(columns):
            raise cut_short(
                f"its matrix has {len(columns):,} columns and {len(found.labels):,} rows"
            )
        if len(found.labels) > len(columns):
            raise InputError(
                f"The matrix has {len(found.labels):,} rows and {len(columns):,} columns. If they "
                "are different nodes, give --format two-mode-matrix."
            )
        names = list(columns.values())
        if headings.are_counted(found.labels) and not headings.are_counted(names):
            found.labels = names
        elif grid.side is None:
            found.labels = [re.sub(r"\D", "", name) for name in names]
        columns = dict(zip(columns, found.labels, strict=True))
    parsed = found.as_edges(columns)
    options.check_size(nodes=len(parsed.labels))
    parsed.notes += notes
    return parsed


class _Entries:
    """The cells that are not 0, by row and by column of the table."""

    def __init__(self, grid: Grid, columns: dict[int, str]) -> None:
        self._grid, self._columns = grid, columns
        self._width = max(columns, default=0) + 1
        self._is_triangle = False  # whose rows stop at the diagonal
        self.labels: list[str] = []
        self.rows: list[int] = []
        self.places: list[int] = []
        self.values: list[float] = []
        self._words: dict[int, tuple[int, str]] = {}  # a column's first cell that is no number

    def add(self, row: Row) -> None:
        grid = self._grid
        self._is_triangle |= not self.labels and len(row.cells) <= 2 < self._width - 1
        if len(row.cells) < (len(self.labels) + 1 if self._is_triangle else self._width):
            raise cut_short(f"line {row.line:,} has {len(row.cells):,} of {self._width:,} cells")
        if any(row.cells[grid.width + 1 :]):
            raise InputError(f"Line {row.line:,} of the matrix is longer than the others. Mend it.")
        present = {cell: value for cell in set(row.cells) if (value := entry(cell)) != 0}
        for at in [at for at, cell in enumerate(row.cells) if cell in present]:
            if at in self._columns:
                if (value := present[row.cells[at]]) is None:
                    self._words.setdefault(at, (row.line, row.cells[at]))
                self.rows.append(len(self.labels))
                self.places.append(at)
                self.values.append(math.nan if value is None else value)
        self.labels.append(str(len(self.labels)) if grid.side is None else row.cell(grid.side))

    def people(self, notes: list[str]) -> dict[int, str]:
        """The columns that are people. One who has no row did not answer, if the cells fit."""
        matched = match_names(self._columns, self.labels)
        others = {at: name for at, name in self._columns.items() if at not in matched}
        places, values = np.array(self.places), np.array(self.values)
        largest = values[np.isin(places, list(matched))].max(initial=1)
        traits = headings.TRAITS | headings.TIMES | {"id"}
        silent = {
            at: _asked_about(name)
            for at, name in others.items()
            if at > (self._grid.side or 0)
            and at not in self._words
            and not headings.words(name) & traits
            and not (values[places == at] > largest).any()
        }
        named = set(matched.values())
        unnamed = [label for label in self.labels if label not in named]
        if silent and unnamed:
            raise InputError(
                f"The rows {listing(unnamed, 3)} and the columns {listing(silent.values(), 3)} do "
                "not match. Spell each name the same way along the side and along the top."
            )
        in_order = [matched[at] for at in sorted(matched)] == self.labels
        if silent and in_order and min(silent) > max(matched):
            raise cut_short(f"its matrix has no row for {listing(silent.values(), 3)}")
        ignored = [name for at, name in others.items() if at not in silent]
        for names, what in (
            (list(silent.values()), "People with a column and no row"),
            (unnamed, "People with a row and no column"),
            (ignored, "Columns that are no people, ignored"),
        ):
            notes += [f"{what}: {listing(names, 3)}."] * bool(names)
        return matched | silent

    def as_edges(self, columns: dict[int, str]) -> Parsed:
        for line, cell in (self._words[at] for at in columns if at in self._words):
            raise InputError(f"Line {line:,} of the matrix has {quoted(cell)}, no number.")
        names = list(columns.values())
        if len(set(names)) < len(names) or "" in names:
            raise InputError("The matrix has a column with no name, or two with the same.")
        nodes = names if self._grid.two_modes else list(dict.fromkeys([*self.labels, *names]))
        position = {name: at for at, name in enumerate(nodes)}
        node_of = np.full(self._width, -1)
        node_of[list(columns)] = [position[name] for name in names]
        v = node_of[np.array(self.places, dtype=np.intp)]
        u, values = (np.array(column)[v >= 0] for column in (self.rows, self.values))
        if self._grid.two_modes:
            return from_two_modes(u, v[v >= 0], values, self.labels, names)
        return from_entries(u, v[v >= 0], values, as_labels(nodes))
