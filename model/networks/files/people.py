"""A table of nodes beside the edges, which adds the isolated people and the attributes."""

from __future__ import annotations

import math
import os
import re
from pathlib import Path
from typing import Any

from model.errors import InputError
from model.networks.files.cells import read_numbers, typed
from model.networks.files.ends import as_labels
from model.networks.files.node_tables import open_table, read_node_table
from model.networks.files.unpacking import Content, unpack
from model.networks.labels import LabelIndex, label_array
from model.networks.options import ReadOptions, TableInMemory
from model.networks.parsed import Caution, Parsed, listing


def add_people_from(path: str, parsed: Parsed, options: ReadOptions) -> None:
    try:
        if isinstance(path, TableInMemory):
            content = Content(path, path.data)
        else:
            content = open_table(Path(os.path.expanduser(path)), options)  # noqa: PTH111
        _add_people(content, parsed, options)
    except InputError as error:
        raise InputError(f"The table of nodes, {path}, cannot be used. {error}") from None


def add_people_beside(content: Content, parsed: Parsed, options: ReadOptions) -> None:
    """From a file of the same archive or a sheet of the same workbook, if it fits the edges."""
    try:
        plain = unpack(
            content.name, content.data, ReadOptions(max_unpacked_mb=options.max_unpacked_mb)
        )
        added = _add_people(plain, parsed, options, share=0.5)
    except InputError as error:
        parsed.notes.append(Caution(f"The nodes in {content.name!r} were left out. {error}"))
        return
    options.check_size(nodes=len(parsed.labels))
    if added:
        parsed.notes.append(
            f"People without ties, added from {content.name!r}: {added:,}. To leave them out, "
            "give --nodes none."
        )


def _values(cells: list[str], delimiter: str) -> list[Any]:
    """Numbers where the whole column is written with decimal commas or grouped thousands."""
    values, numbers = list(map(typed, cells)), read_numbers(cells, delimiter)
    is_spelled = any(
        isinstance(value, str) and re.search(r"\d[, ]\d|\dE[-+]", value) for value in values
    )
    if is_spelled and not any(
        cell and math.isnan(x) for cell, x in zip(cells, numbers, strict=True)
    ):
        return [cell and number for cell, number in zip(cells, numbers, strict=True)]
    return values


def _add_people(content: Content, parsed: Parsed, options: ReadOptions, share: float = 0) -> int:
    """The table must list more than ``share`` of the people. Gives the number of new ones."""
    labels = label_array(parsed.labels)
    table, index = read_node_table(content, labels, needs=0), LabelIndex(labels)
    names = [row[0] for row in table.rows]
    found = list(map(index.find, names))
    listed = {at for at in found if at is not None}
    if len(listed) <= share * len(labels):
        raise InputError(
            f"It names {listing(names, 3) or 'no one'}, and the edges "
            f"{listing(labels[:3].tolist())}. Head the column that the edges use with id."
        )
    new = list(dict.fromkeys(name for name, at in zip(names, found, strict=True) if at is None))
    position = {name: len(labels) + at for at, name in enumerate(new)}
    places = [position[name] if at is None else at for name, at in zip(names, found, strict=True)]
    size = len(labels) + len(new)
    parsed.attributes = {
        k: [*values, *[None] * len(new)] for k, values in parsed.attributes.items()
    }
    for column, heading in enumerate(table.names[1:], 1):
        cells = table.cells(column)
        if heading and any(cells):
            values: list[Any] = [None] * size
            for at, value in zip(places, _values(cells, table.delimiter), strict=True):
                values[at] = values[at] if value == "" else value
            # Lists of checkers may use a label or a name, under those spellings.
            key = heading.lower() if re.fullmatch("(?i)label|name", heading) else heading
            parsed.attributes[key] = values
    if labels.dtype != object:
        parsed.labels = as_labels([*map(str, labels.tolist()), *new])
    else:
        parsed.labels = [*labels.tolist(), *new]
    if len(listed) < len(labels):
        missing = [label for at, label in enumerate(labels.tolist()) if at not in listed]
        note = f"People in the edges and not in the table of nodes, kept: {listing(missing, 3)}."
        parsed.notes.append(Caution(note))
    if repeats := len(places) - len(set(places)):
        parsed.notes.append(f"Nodes listed more than once, merged: {repeats:,}.")
    return len(new)
