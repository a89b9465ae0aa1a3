"""Only the whole file can show that its first row is a size line, or may be a header."""

from __future__ import annotations

import numpy as np

from model.networks.files.cells import is_number
from model.networks.files.tabular.rows import SPACE, Row
from model.networks.parsed import Caution, Coded, Parsed, first_edges, quoted
from model.networks.readings import AmbiguousFileError, Reading


def judge_first_row(parsed: Parsed, row: Row, delimiter: str) -> None:
    u, v = np.asarray(parsed.sources), np.asarray(parsed.targets)
    if len(u) < 3:
        return
    shown = f"Line {row.line:,}, {quoted(' '.join(row.filled))},"
    # pandas heads columns that have no names 0, 1 and so on.
    counted = delimiter != SPACE and row.cells == [str(at) for at in range(len(row.cells))]
    if not counted and isinstance(parsed.labels, np.ndarray):
        if len(row.filled) == 2:
            _judge_size_line(parsed, shown)
    elif counted or not (any(map(is_number, row.filled)) or row.is_marked):
        degree = np.bincount(np.concatenate([u, v]))
        pairs = (degree[u] == 1) & (degree[v] == 1)
        if pairs[0] and pairs.sum() == 1 and len(u) > 5:
            after = first_edges(parsed, np.arange(1, len(u)))
            raise AmbiguousFileError(
                f"{shown} could be a header or an edge: its names appear nowhere else.",
                [
                    Reading("the first row is a header", after, {"header": "yes"}),
                    Reading("the first row is an edge", first_edges(parsed), {"header": "no"}),
                ],
            )
        if pairs[0] or (counted and min(degree[u[0]], degree[v[0]]) == 1):
            note = f"{shown} was read as an edge; if it is a header, give --header yes."
            parsed.notes.append(Caution(note))


def _judge_size_line(parsed: Parsed, shown: str) -> None:
    u, v = np.asarray(parsed.sources), np.asarray(parsed.targets)
    nodes, edges = parsed.labels[[u[0], v[0]]].tolist()
    if edges != len(u) - 1:
        return
    used = np.zeros(len(parsed.labels), dtype=bool)
    used[u[1:]] = used[v[1:]] = True
    largest = int(parsed.labels[used].max())
    if nodes not in (used.sum(), largest, largest + 1):
        return
    if edges <= largest + 1:
        note = f"{shown} was read as an edge; if it is a size, give --header yes."
        parsed.notes.append(Caution(note))
        return
    position = np.cumsum(used, dtype=np.int32) - 1
    parsed.sources, parsed.targets = position[u[1:]], position[v[1:]]
    parsed.labels = parsed.labels[used]
    for name, values in parsed.columns.values.items():
        is_coded = isinstance(values, Coded)
        parsed.columns.values[name] = (
            Coded(values.names, values.codes[1:]) if is_coded else values[1:]
        )
    parsed.notes.append(f"{shown} counts the nodes and edges, and was skipped.")
