"""Adjacency matrices written as tables, with or without labels."""

from __future__ import annotations

from itertools import islice
from typing import NamedTuple

import numpy as np

from model.errors import InputError
from model.networks.files.declared import as_labels
from model.networks.files.layout import is_number, named_ends
from model.networks.files.tables import Row, Table
from model.networks.options import ReadOptions
from model.networks.parsed import Parsed, as_number, cut_short, from_entries, listing, quoted

_NOTHING = ("", "0", "0.0", "-", "na", "n/a", "nan", "false")
_MARKS = ("x", "true")
_MOST_TITLES = 5


class Shape(NamedTuple):
    above: int  # rows of titles and headings
    names: list[str] | None  # of the columns
    row_names: bool


def find_shape(table: Table, *, certain: bool) -> Shape | None:
    """None if the table is not a matrix, unless the user is ``certain`` that it is."""
    head = table.head
    for at, header in enumerate(head[:-1][:_MOST_TITLES]):
        if named_ends(header.cells):
            return None
        if shape := _labelled(header, head[at + 1 :], at + 1):
            return shape
    cells = {cell for row in head for cell in row.cells}
    if head and len({len(row.cells) for row in head}) == 1 and all(map(is_number, cells)):
        width = len(head[0].cells)
        bits = width > 2 and {float(cell.replace(",", ".")) for cell in cells} == {0, 1}
        hollow = width > 3 and all(_is_nothing(row.cell(at)) for at, row in enumerate(head))
        if certain or bits or (hollow and len(head) <= width):
            return Shape(0, None, False)
    if len(head) > 2 and len(names := head[0].cells) > 3 and not any(map(is_number, names)):
        body = {cell.lower() for row in head[1:] for cell in row.cells[1:]}
        if body <= {*_NOTHING, "1", "1.0"} and "1" in {cell[:1] for cell in body}:
            has_names = not all(is_number(row.cells[0]) for row in head[1:])
            return Shape(1, names[has_names:], has_names)
    return _flawed(head)


def _flawed(head: list[Row]) -> Shape | None:
    """A matrix with totals or a stray cell. `read` will name the flaw; as edges it is nonsense."""
    if len(head) < 4 or is_number(head[0].cells[0]):
        return None
    names, body = head[0].cells[1:], head[1:]
    entries = [cell for row in body for cell in row.cells[1:]]
    if 2 * sum(is_number(cell) or _is_nothing(cell) for cell in entries) <= len(entries):
        return None
    for side in (0, -1):
        named = {row.cells[side] for row in body} & set(head[0].cells) - {""}
        if len(named) >= max(3, len(body) - 1):
            return Shape(1, names, True)
    return None


def _labelled(header: Row, body: list[Row], above: int) -> Shape | None:
    """The rows are named as the columns are. R leaves out the corner cell."""
    width = max(len(row.cells) for row in body)
    cornerless = len(header.cells) == width - 1 and all(header.cells)
    if not cornerless and is_number(header.cells[0]):
        return None
    names = header.cells if cornerless else header.cells[1:]
    names = names[: len(names) - next((n for n, x in enumerate(reversed(names)) if x), 0)]
    rows = [row.cells[0] for row in body]
    if len(names) < 2 or len(set(rows)) < len(rows) or not set(rows) <= set(names):
        return None
    if len(names) < 4 and len(rows) < len(names) and header.cells[0]:
        return None
    entries = (cell for row in body for cell in row.cells[1:])
    is_matrix = all(_is_nothing(c) or is_number(c) or c.lower() in _MARKS for c in entries)
    return Shape(above, names, True) if is_matrix else None


def _is_nothing(cell: str) -> bool:
    return cell.lower() in _NOTHING or (is_number(cell) and float(cell.replace(",", ".")) == 0)


def read(table: Table, shape: Shape, options: ReadOptions) -> Parsed:
    """Without labels, nodes are numbered from 0."""
    names = shape.names or [str(at) for at in range(len(table.head[0].cells))]
    options.check_size(nodes=len(names))
    position = {name: at for at, name in enumerate(names)}
    if len(position) < len(names) or "" in position:
        raise InputError(
            "The matrix has a column with no name, or two with the same. Name each column once, "
            "and put the rows' names in the first."
        )
    targets: dict[int, list[int]] = {}
    values: set[str] = set()
    edges = 0
    entries: list[float] = []
    for row in islice(table.rows(), shape.above, None):
        cells = row.cells[shape.row_names :]
        own = position.get(row.cells[0]) if shape.row_names else len(targets)
        if own is None or own in targets or own >= len(names) or any(cells[len(names) :]):
            raise InputError(
                f"It looks like an adjacency matrix, but line {row.line:,}, {quoted(row.cells[0])}"
                f", does not match its columns {listing(names, 3)}. Rows and columns must be the "
                "same nodes. If it is a list of edges, give --format edgelist."
            )
        if len(cells) < len(names):
            raise cut_short(f"line {row.line:,} has {len(cells):,} of {len(names):,} entries")
        present = {cell for cell in set(cells) if not _is_nothing(cell)}
        for cell in present - values:
            if not (is_number(cell) or cell.lower() in _MARKS):
                raise InputError(f"Line {row.line:,} of the matrix has {quoted(cell)}, no number.")
        values |= present
        targets[own] = [at for at, cell in enumerate(cells) if cell in present]
        entries += [as_number(cells[at]) for at in targets[own]]
        edges += len(targets[own])
        options.check_size(edges=edges // 2)
    if len(targets) < len(names):
        raise cut_short(f"its matrix has {len(names):,} columns and {len(targets):,} rows")
    u = np.repeat(list(targets), [len(row) for row in targets.values()])
    v = [at for row in targets.values() for at in row]
    return from_entries(u, v, entries, as_labels(names))
