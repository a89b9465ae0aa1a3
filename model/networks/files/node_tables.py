"""Files that say something about a network's nodes: a list of them, or a value for each."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from model.errors import InputError
from model.networks.files.tables import SPACE, Row, Table
from model.networks.files.text import to_utf8
from model.networks.files.unpacking import read_bytes, unpack
from model.networks.graph import Network
from model.networks.labels import LabelIndex, from_cell
from model.networks.options import ReadOptions
from model.networks.parsed import listing

_WHOLE_LINE = "\x01"  # as a delimiter: text never has it
_NODE_HEADINGS = (
    re.compile(r"(?i)((node|user|vertex)[\W_]?)?ids?"),
    re.compile(
        r"(?i)((node|user|screen)[\W_]?)?(label|name)s?|(node|user|account)s?|vertex|person"
    ),
    re.compile(r"(?i)(fact[\W_]?)?checkers?|x|0"),  # R and pandas make up the last two
    re.compile(""),  # the index of a pandas table
)
_MOST_TITLES = 5


@dataclass(frozen=True)
class NodeTable:
    """The first cell of each row is a node's label. ``headings`` are in lower case, if any."""

    headings: list[str]
    rows: list[list[str]]

    def column(self, *preferred: str) -> list[str] | None:
        """The cells under the first of these headings that the table has."""
        at = next((self.headings.index(n, 1) for n in preferred if n in self.headings[1:]), None)
        return None if at is None else [row[at] if at < len(row) else "" for row in self.rows]

    def values(self, *preferred: str) -> list[tuple[str, str]]:
        """Each label with its cell under a preferred heading, or in the only other column."""
        cells = self.column(*preferred)
        if cells is None:
            if max((len(row) for row in self.rows), default=0) != 2:
                raise InputError(
                    f"Each line needs a node and its {preferred[0]}. With more columns, head "
                    f"those two id and {preferred[0]}."
                )
            cells = [row[1] if row[1:] else "" for row in self.rows]
        return [(row[0], cell) for row, cell in zip(self.rows, cells, strict=True)]


def read_node_table(path: Path, network: Network) -> NodeTable:
    """Knowing the nodes settles most doubts: the right delimiter is the one that finds them."""
    options = ReadOptions()
    content = unpack(path.name, read_bytes(path, options), options)
    if content.is_workbook:
        from model.networks.files.workbooks import sheet_as_csv

        content.data = sheet_as_csv(content.data, None, options, [])
    data, index = to_utf8(content.data, None, []), LabelIndex(network.labels)

    def spelling(cell: str) -> str | None:
        forms = (from_cell(cell), cell, re.sub(r"(?<=\d)\.0+$", "", cell))
        return next((form for form in forms if index.find(form) is not None), None)

    def fit(delimiter: str) -> tuple[int, int]:
        try:
            head = Table(data, delimiter, "none").head
        except InputError:
            return -1, 0
        found = sum(any(map(spelling, row.cells)) for row in head)
        return found, sum(delimiter in "\t,;" and len(row.cells) > 1 for row in head if not found)

    table = Table(data, max((_WHOLE_LINE, "\t", ",", ";", SPACE), key=fit), "none")
    rows = [row for row in table.rows() if not _is_comment(row, spelling)]
    at, column = _find_header(rows, spelling)
    cells = [[row.cell(column), *row.cells[:column], *row.cells[column + 1 :]] for row in rows]
    for row in cells:
        while len(row) > 1 and not row[-1]:
            row.pop()
    for row in (row for row in cells[at:] if not row[0]):
        raise InputError(f"The row {listing(row[1:])} names no node. Mend or remove it.")
    headings = [cell.lower() for cell in cells[at - 1]] if at else []
    return NodeTable(headings, [[spelling(row[0]) or row[0], *row[1:]] for row in cells[at:]])


def _is_comment(row: Row, spelling: Callable[[str], str | None]) -> bool:
    return row.cells[0].startswith(("#", "%")) and spelling(row.cells[0]) is None


def _find_header(rows: list[Row], spelling: Callable[[str], str | None]) -> tuple[int, int]:
    """How many rows are titles and headings, and the column of the labels.

    Any other unknown word stays, to be refused: it may be a mistyped node.
    """
    top = rows[:_MOST_TITLES]
    first = next((at for at, row in enumerate(top) if any(map(spelling, row.cells))), None)
    is_headed = bool(top and first != 0 and _NODE_HEADINGS[0].fullmatch(top[0].cells[0]))
    if first is None:  # only a header can be right
        return int(is_headed), 0
    if top[first].cells[0] == "id" and first == 0:  # our own heading, also if it is a node's name
        return 1, 0
    for heading in _NODE_HEADINGS if first else ():
        for column, cell in enumerate(top[first - 1].cells):
            if heading.fullmatch(cell) and spelling(top[first].cell(column)):
                return first, column
    return int(is_headed), 0
