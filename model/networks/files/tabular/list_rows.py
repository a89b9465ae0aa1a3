"""Rows that tie one person to several."""

from __future__ import annotations

from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from model.networks.files.cells import MISSING
from model.networks.files.ends import compact
from model.networks.files.tabular import headings
from model.networks.files.tabular.gathering import Gatherer, Layout, are_given, as_mask
from model.networks.files.tabular.rows import SPACE, Cells
from model.networks.files.tabular.top import Sheet
from model.networks.options import ReadOptions
from model.networks.parsed import (
    LAYER,
    Coded,
    listing,
    quoted,
)

WRAPPING = " []{}'\""  # around the names of a list in a cell
_NO_ONE = {*map(str.lower, MISSING), "--", "?", "nobody", "no one", "0", "-1", "-9", "-99"}


class Lists(Gatherer):
    """A person and several others in each row. Answers to different questions are layers."""

    def __init__(self, sheet: Sheet, layout: Layout, options: ReadOptions) -> None:
        questions = [
            headings.stem(c.name) or (c.name if c.at in layout.separators else None)
            for c in layout.targets
        ]
        self._questions = questions if all(questions) and len(set(questions)) > 1 else []
        has_layers = bool(self._questions) or layout.rest_from == 2
        super().__init__(sheet, layout, options, (LAYER,) * has_layers)
        self._layers: list[Any] = []
        self._no_one = _fillers(layout) if layout.is_survey else []

    def add(self, block: Cells) -> None:
        layout = self.layout
        people = self._names(block.column(layout.source.at)).cast(pa.string())
        if self.table.delimiter == SPACE:  # "7: 8 9"
            people = pc.utf8_rtrim(people, ":")
        has_name = are_given(people)
        if layout.is_survey and not self.numeric and len(people):
            self.first = self.first or block.row(0)
        self.lone.append(compact(people.filter(has_name)))
        if layout.rest_from is None:
            rows, named, question = self._nominations(block)
        else:
            rows, named = block.rest(layout.rest_from)
        named = self._names(named).cast(pa.string())
        given = are_given(named) & ~as_mask(pc.is_in(named, pa.array(self._no_one, pa.string())))
        self._tally["Names skipped in rows that are no one's"] += int(
            (given & ~has_name[rows]).sum()
        )
        given &= has_name[rows]
        if self._questions:
            self._layers.append(pa.array(self._questions).take(question[given]))
        elif layout.rest_from == 2:
            self._layers.append(block.column(1).take(rows[given]).cast(pa.string()))
        self.ties.add(block, rows[given])
        self._keep(people.take(rows[given]), named.filter(given))

    def _nominations(self, block: Cells) -> tuple[NDArray[Any], Any, NDArray[Any]]:
        """Each name with its row and the number of its column, row by row."""
        rows, names = [], []
        for column in self.layout.targets:
            cells, at = block.column(column.at).cast(pa.string()), np.arange(len(block.lines))
            if separator := self.layout.separators.get(column.at):
                parts = pc.split_pattern_regex(cells, separator)
                cells = pc.utf8_trim(parts.flatten(), WRAPPING)
                at = pc.list_parent_indices(parts).to_numpy()
            rows.append(at)
            names.append(cells)
        question = np.repeat(np.arange(len(rows)), list(map(len, rows)))
        order = np.argsort(np.concatenate(rows), kind="stable")
        return np.concatenate(rows)[order], pa.concat_arrays(names).take(order), question[order]

    def finish(self) -> list[str]:
        notes, layout = super().finish(), self.layout
        if self._layers:
            coded = pa.concat_arrays(self._layers).dictionary_encode()
            layers = Coded(coded.dictionary.to_pylist(), coded.indices.to_numpy())
            self.ties.columns.values[LAYER] = layers
        if layout.is_survey and layout.is_guessed:
            notes.append(
                f"Each person in column {quoted(layout.source.name)} is tied to those named in "
                f"{listing(column.name for column in layout.targets)}."
            )
        if self._no_one:
            notes.append(f"Answers taken to mean no one: {listing(self._no_one)}.")
        return notes


def _fillers(layout: Layout) -> list[str]:
    """What fills the places of those who name fewer people: a word, or a code such as 99."""
    rows = (
        [cell for cell in row if cell]
        for row in zip(*(c.cells for c in layout.targets), strict=True)
    )
    codes = {cell for row in rows for cell in row if set(cell) == {"9"} and row.count(cell) > 1}
    answers = {cell for column in layout.targets for cell in column.counts}
    fillers = codes | {cell for cell in answers if cell.lower() in _NO_ONE}
    return sorted(fillers - layout.source.counts.keys())
