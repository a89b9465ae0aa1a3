"""Delimited text as rows of cells, a block at a time."""

from __future__ import annotations

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from model.errors import InputError
from model.networks.parsed import cut_short

SPACE = " "  # as a delimiter, any run of spaces and tabs
HEAD_ROWS = 200
_BLOCK_BYTES = 2**22
_BLOCK_CELLS = 100_000
_LONGEST_LINE = 2**24
# Before a letter or digit, a mark may start a name, such as a hashtag; that is judged later.
_PLAIN_COMMENT = r"(?:[#%](?:[\s#%!=*,;-]|$)|//)"
_QUOTED = re.compile(r'"[^"]*"')
_WORD = re.compile(r'"((?:[^"]|"")*)"(?=\s|$)|(\S+)')


@dataclass(frozen=True)
class Row:
    line: int
    cells: list[str]

    @property
    def filled(self) -> list[str]:
        return [cell for cell in self.cells if cell]

    def cell(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""


@dataclass(frozen=True)
class Block:
    """Many rows: an Arrow list of cells for each, and its line number."""

    cells: Any
    lines: NDArray[np.int64]

    @cached_property
    def widths(self) -> NDArray[np.int32]:
        return np.diff(self.cells.offsets.to_numpy())

    def column(self, index: int) -> Any:
        """The cells of one column, trimmed; empty where a row is too short."""
        starts = self.cells.offsets.to_numpy()[:-1]
        cells = self.cells.values.take(pa.array(starts + index, mask=self.widths <= index))
        return pc.utf8_trim_whitespace(cells.fill_null(""))

    def row(self, index: int) -> Row:
        return Row(int(self.lines[index]), [cell.strip() for cell in self.cells[index].as_py()])

    def where(self, keep: NDArray[np.bool_]) -> Block:
        return self if keep.all() else Block(self.cells.filter(pa.array(keep)), self.lines[keep])


class Table:
    """UTF-8 text without its blank and comment lines. ``comments`` is as in `ReadOptions`."""

    def __init__(self, data: bytes, delimiter: str | None, comments: str | None) -> None:
        self.data = data
        marks = "" if comments == "none" else comments
        pattern = _PLAIN_COMMENT if marks is None else "|".join([*map(re.escape, marks), "$"])
        self._skipped = re.compile(rf"^\s*(?:{pattern}|$)")
        self.delimiter = delimiter or _guess_delimiter(self._sample())

    @cached_property
    def head(self) -> list[Row]:
        """The first rows, from which the layout is guessed."""
        head, cells = [], 0
        for row in islice(self.rows(), HEAD_ROWS):
            head.append(row)
            cells += len(row.cells)
            if cells > _BLOCK_CELLS and len(head) > 5:
                break
        return head

    def rows(self) -> Iterator[Row]:
        """One by one, trimmed, without those whose cells are all empty."""
        for line, cells in self._records(0, 1):
            trimmed = [cell.strip() for cell in cells]
            if any(trimmed):
                yield Row(line, trimmed)

    def blocks(self) -> Iterator[Block]:
        """Arrow splits the text until a quote appears; from there on it takes a CSV parser."""
        start, line = 0, 1
        while start < len(self.data):
            end = self.data.find(b"\n", start + _BLOCK_BYTES) + 1 or len(self.data)
            _check_length(end - start - _BLOCK_BYTES)
            text = self.data[start:end]
            lines = pc.split_pattern(pa.array([text], pa.string()), "\n").values
            kept = pc.indices_nonzero(
                pc.invert(pc.match_substring_regex(lines, self._skipped.pattern))
            )
            rows = lines.take(kept)
            if b'"' in text and pc.any(pc.match_substring(rows, '"')).as_py():
                yield from self._quoted_blocks(start, line)
                return
            if self.delimiter == SPACE:
                cells = pc.utf8_split_whitespace(pc.utf8_trim_whitespace(rows))
            else:
                cells = pc.split_pattern(rows, self.delimiter)
            yield Block(cells, kept.to_numpy().astype(np.int64) + line)
            start, line = end, line + len(lines) - 1

    def _quoted_blocks(self, start: int, line: int) -> Iterator[Block]:
        records = self._records(start, line)
        while True:
            lines, cells, offsets = [], [], [0]
            for number, record in records:
                lines.append(number)
                cells += record
                offsets.append(len(cells))
                if len(cells) > _BLOCK_CELLS:
                    break
            if not lines:
                return
            rows = pa.ListArray.from_arrays(offsets, pa.array(cells, pa.string()))
            yield Block(rows, np.array(lines))

    def _lines(self, start: int) -> Iterator[str]:
        stream = io.BytesIO(self.data)
        stream.seek(start)
        while line := stream.readline(_LONGEST_LINE + 1):
            _check_length(len(line))
            yield line.decode()

    def _sample(self) -> list[str]:
        lines = (line[:10_000] for line in self._lines(0) if not self._skipped.match(line))
        return list(islice(lines, HEAD_ROWS))

    def _records(self, start: int, first: int) -> Iterator[tuple[int, list[str]]]:
        lines = enumerate(self._lines(start), first)
        skipped, delimiter = self._skipped.match, self.delimiter
        for number, line in lines:
            if skipped(line):
                continue
            if '"' not in line:
                yield number, line.split(None if delimiter == SPACE else delimiter)
            elif delimiter == SPACE:
                yield number, _quoted_words(line, number)
            else:
                yield number, _quoted_cells(line, number, lines, delimiter)


def _check_length(length: int) -> None:
    if length > _LONGEST_LINE:
        raise InputError("A line is over 16 MB long, so this is not a table. Check --format.")


def _quoted_words(line: str, number: int) -> list[str]:
    words = _WORD.findall(line)
    if any(bare.startswith('"') for _, bare in words[:2]):
        raise InputError(f"Line {number:,} opens a quote and does not close it. Mend that line.")
    return [bare or inside.replace('""', '"') for inside, bare in words]


def _quoted_cells(
    line: str, number: int, following: Iterator[tuple[int, str]], delimiter: str
) -> list[str]:
    """A CSV record, which runs on over the following lines if a quoted cell does."""
    inside = line.rstrip("\n")[1:-1].split(f'"{delimiter}"')
    if line[0] == '"' and line.endswith('"\n') and line.count('"') == 2 * len(inside):
        return inside  # every cell is quoted, as R writes them
    used = [line]

    def feed() -> Iterator[str]:
        yield line
        for _, more in following:
            used.append(more)
            yield more
        raise cut_short(f"line {number:,} opens a quote that is never closed")

    try:
        cells = next(csv.reader(feed(), delimiter=delimiter, skipinitialspace=True))
        if len(used) > 1:  # a stray quote would swallow rows in silence
            next(csv.reader(used, delimiter=delimiter, skipinitialspace=True, strict=True))
    except csv.Error:
        raise InputError(
            f"Line {number:,} opens a quote and does not close it. Mend that line."
        ) from None
    return cells


def _guess_delimiter(sample: list[str]) -> str:
    """The mark that most lines have equally often; failing that, spaces."""
    # What NetworkX writes after an edge, {'weight': 1, ...}, is no evidence.
    lines = [re.sub(r" \{.*", "", _QUOTED.sub("q", line)).strip(" \n") for line in sample]
    best, best_score = SPACE, 0
    for mark in "\t;,|":
        counts = Counter(line.count(mark) for line in lines if mark in line.strip())
        score = max(counts.values(), default=0)
        if 2 * counts.total() >= len(lines) and score > best_score:
            best, best_score = mark, score
    if best == SPACE:
        return SPACE
    marked = [line for line in lines if best in line]
    # "1 2<tab>0.5" and "1 2 0,5" are separated by spaces.
    if 2 * sum(bool(re.match(r"\d+ +\d+(\s|$)", line)) for line in marked) > len(marked):
        return SPACE
    if best == "\t":
        spaced = any(re.fullmatch(r"\S+ +\S+", line) for line in lines[1:])
        aligned = best_score < len(marked) and any("\t\t" in line for line in marked)
        if (spaced or aligned) and not any(" " in line for line in marked):
            return SPACE
    return best
