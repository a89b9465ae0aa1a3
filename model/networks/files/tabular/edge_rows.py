"""Rows that are one edge each."""

from __future__ import annotations

from collections import Counter
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from model.errors import InputError
from model.networks.files.cells import FAILED, is_number
from model.networks.files.ends import compact
from model.networks.files.tabular.gathering import Gatherer, Layout, are_given, as_mask
from model.networks.files.tabular.rows import SPACE, Cells, Row
from model.networks.files.tabular.top import Sheet
from model.networks.options import ReadOptions
from model.networks.parsed import (
    Caution,
    cut_short,
    quoted,
)
from model.networks.readings import AmbiguousFileError, Reading


class Edges(Gatherer):
    """An edge in each row. Judges the rows that are not plainly that."""

    def __init__(self, sheet: Sheet, layout: Layout, options: ReadOptions) -> None:
        super().__init__(sheet, layout, options)
        self._last = max(column.at for column in self.ends)
        self._lacking: Counter[str] = Counter()
        self._widths: dict[int, Row] = {}  # a row of each width

    def add(self, block: Cells) -> None:
        if self.options.comments is None and self.table.is_text:
            block = self._without_comments(block)
        u, v = (self._names(block.column(end.at)) for end in self.ends)
        keep = np.ones(len(u), dtype=bool)
        first, second = (end.heading or "" for end in self.ends)
        is_heading = first and not is_number(first) and first not in self.layout.source.counts
        if is_heading and u.type == v.type == pa.string():
            keep = ~as_mask(pc.and_(pc.equal(u, first), pc.equal(v, second)))
            self._tally["Repeats of the header skipped"] += int((~keep).sum())
        has_u, has_v = are_given(u), are_given(v)
        if (half := has_u != has_v).any():
            self._check_halves(block.where(half))
            self.lone += [compact(u.filter(half & has_u)), compact(v.filter(half & has_v))]
            self._lacking.update(source=int((half & has_v).sum()), target=int((half & has_u).sum()))
            self._tally["Rows with one name, read as a node and no edge"] += int(half.sum())
        if (neither := ~(has_u | has_v)).any():
            rest = pc.utf8_trim_whitespace(block.where(neither).joined())
            self._tally["Rows with no names skipped"] += int(are_given(rest).sum())
        keep &= has_u & has_v
        if not keep.all():
            block, u, v = block.where(keep), u.filter(keep), v.filter(keep)
        if len(u):
            self.first = self.first or block.row(0)
            self._check_widths(block)
            self.ties.add(block)
            self._keep(u, v)

    def _without_comments(self, block: Cells) -> Cells:
        """Rows such as ``#vote,alice`` are edges if they have the shape of the others."""
        first = block.column(0)
        marked = as_mask(pc.or_(pc.starts_with(first, "#"), pc.starts_with(first, "%")))
        if not marked.any():
            return block
        marked &= ~as_mask(pc.is_in(first, pa.array(FAILED)))
        if self.numeric:
            return block.where(~marked)
        plain = [row for row in self.table.head if row.line >= self.sheet.first_line]
        widths = [len(row.cells) for row in [r for r in plain if not r.is_marked] or plain]
        shaped = marked & (block.widths == Counter(widths).most_common(1)[0][0])
        if shaped.any():
            tags = pc.match_substring_regex(block.column(self._last), r"^[#%]\S")
            evident = self.sheet.header or pc.any(tags).as_py() or all(r.is_marked for r in plain)
            kept = "Rows that start with # or % and were read as edges (see --comments)"
            if not (evident or self._tally[kept]):
                row = block.row(int(shaped.argmax()))
                raise self._comment_or_edge(row, plain)
            self._tally[kept] += int(shaped.sum())
        return block.where(~marked | shaped)

    def _comment_or_edge(self, row: Row, plain: list[Row]) -> AmbiguousFileError:
        edges = [row, *[other for other in plain if not other.is_marked][:3]]
        shown = tuple(" - ".join(edge.cell(end.at) for end in self.ends) for edge in edges)
        return AmbiguousFileError(
            f"Line {row.line:,}, {self._show(row)}, could be a comment or an edge.",
            [
                Reading("such lines are comments", shown[1:], {"comments": row.cells[0][0]}),
                Reading("such lines are edges", shown[:3], {"comments": "none"}),
            ],
        )

    def _check_halves(self, halves: Cells) -> None:
        """``alice,`` declares a node. A line that just stops is damage."""
        last = halves.row(-1)
        if last.line == self.table.unfinished_line and not all(last.cell(e.at) for e in self.ends):
            raise cut_short(f"its last line, {self._show(last)}, is half an edge")
        if (short := halves.widths <= self._last).any():
            row = halves.row(int(short.argmax()))
            lists = " If each line is a node and its neighbours, give --format adjlist."
            raise InputError(
                f"Line {row.line:,}, {self._show(row)}, is not an edge: it has one name. Mend or "
                f"remove it.{lists * (self._last == 1 and not self.sheet.header)}"
            )

    def _check_widths(self, block: Cells) -> None:
        """Uneven rows may be names with spaces in them, or lists of neighbours."""
        for width in np.flatnonzero(np.bincount(block.widths)).tolist():
            if width not in self._widths and len(self._widths) < 100:
                self._widths[width] = block.row(int((block.widths == width).argmax()))
        rows = {len(row.own_cells): row for row in self._widths.values()}
        header = self.sheet.header
        if self.options.columns or len(rows) < 2 or (header and max(rows) <= len(header.cells)):
            return
        narrow, wide = rows[min(rows)], rows[max(rows)]
        if self.numeric:
            suspect = len(rows) > 2 and max(rows) > 4 and all(map(str.isdecimal, wide.filled))
        else:
            suspect = not all(map(is_number, wide.own_cells[min(rows) :]))
        if not suspect:
            return
        problem = (
            f"Line {wide.line:,}, {self._show(wide)}, has {max(rows)} columns and line "
            f"{narrow.line:,} has {min(rows)}."
        )
        if self.table.delimiter == SPACE and not self.numeric:
            raise InputError(
                f"{problem} If names have spaces in them, put a comma or a tab between the two "
                "names. If not, say what the lines hold, with --columns or --format."
            )
        ends = tuple(" - ".join(row.cell(end.at) for end in self.ends) for row in (wide, narrow))
        lists = tuple(f"{wide.cells[0]} - {other}" for other in wide.filled[1:4])
        columns = ",".join(str(end.at + 1) for end in self.ends)
        raise AmbiguousFileError(
            f"{problem} Names that hold the delimiter need double quotes.",
            [
                Reading("a node and its neighbours on each line", lists, {"format": "adjlist"}),
                Reading("an edge on each line, and more", ends, {"columns": columns}),
            ],
        )

    def _show(self, row: Row) -> str:
        return quoted(self.table.delimiter.join(row.cells))

    def finish(self) -> list[str]:
        notes, source = super().finish(), self.layout.source
        names = [end.name for end in self.ends]
        if self._lacking["source"] > 1 and not self._lacking["target"]:
            filled = "If a row without a first name belongs to the name above it, fill that in."
            notes.append(Caution(filled))
        skipped = [c for c in self.sheet.filled if c.at < self._last and c not in self.ends]
        if self.layout.is_guessed and not all(column.is_row_numbers for column in skipped):
            shown = " and ".join(end.shown for end in self.ends)
            notes.append(f"The ends of the edges were found in columns {shown}.")
        if self.layout.two_modes:
            sides = [f"{name} " for name in names] if source.is_titled else ["L", "R"]
            for side, pieces in zip(sides, (self.sources, self.targets), strict=True):
                pieces[:] = [_prefixed(side, piece) for piece in pieces]
            self.lone[:] = [_prefixed(sides[at % 2], piece) for at, piece in enumerate(self.lone)]
            notes.append(
                f"The network is bipartite, so its two sides are named {sides[0]}1, ... and "
                f"{sides[1]}1, ..."
                + " If both columns number the same people, give --format edgelist."
                * (self.layout.is_guessed)
            )
        return notes


def _prefixed(side: str, names: Any) -> Any:
    return pc.binary_join_element_wise(side, names.cast(pa.string()), "")
