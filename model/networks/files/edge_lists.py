"""Edge lists: a row for each edge, among whatever else the file holds."""

from __future__ import annotations

import re
from collections import Counter
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from model.errors import InputError
from model.networks.files.ends import compact, number_ends
from model.networks.files.layout import Layout, find_layout, is_marked, is_number
from model.networks.files.tables import SPACE, Block, Row, Table
from model.networks.options import ReadOptions
from model.networks.parsed import LAYER, WEIGHT, Columns, Parsed, cut_short, listing, quoted

_PREAMBLE = re.compile(rb"(?:[ \t]*(?:[#%].*)?\n){0,200}")
_KONECT = re.compile(rb"% *(sym|asym|bip)\b.*\n(?:% *(\d{1,30}) +\d+ +\d+ *\n)?")
_SNAP = re.compile(rb"# *Nodes: *(\d{1,30})\s+Edges: *(\d{1,30})")


def read(table: Table, options: ReadOptions) -> Parsed:
    layout = find_layout(table, options)
    preamble = next(_PREAMBLE.finditer(table.data))[0]
    konect, snap = _KONECT.match(preamble), _SNAP.search(preamble)
    promised = int(snap[2]) if snap else int(konect[2] or 0) if konect else 0
    if options.header == "no":
        promised = 0
    options.check_size(int(snap[1]) if snap and promised else 0, promised)
    gatherer = _Gatherer(table, layout, options)
    for block in table.blocks():
        gatherer.add(block)
    if gatherer.count < promised:
        raise InputError(
            f"The file is cut short: its header promises {promised:,} edges, and it has "
            f"{gatherer.count:,}. Get a complete copy, or give --header no to read it as it is."
        )
    notes = [*layout.notes, *gatherer.notes()]
    if konect and konect[1] == b"bip":
        gatherer.separate_sides()
        notes.append("The network is bipartite, so its two sides are named L1, ... and R1, ...")
    parsed = number_ends(gatherer.sources, gatherer.targets, gatherer.lone, options)
    if options.header is None and layout.header is None and not konect and not snap:
        _judge_first_row(parsed, layout, gatherer.first)
    directed = (konect and konect[1] == b"asym") or re.search(rb"(?i)# *directed", preamble)
    if directed or any("directed" in map(str.lower, row.cells[2:]) for row in table.head):
        parsed.mutual = False
    elif konect:
        parsed.mutual = True
    parsed.columns = gatherer.columns
    for name, pieces in gatherer.values.items():
        parsed.columns.values[name] = [x for piece in pieces for x in piece][-len(parsed.sources) :]
    parsed.notes[:0] = notes
    return parsed


def _flags(mask: Any) -> NDArray[np.bool_]:
    return mask.to_numpy(zero_copy_only=False)


class _Gatherer:
    """Collects the two columns of ends, and judges the rows that are not plainly edges."""

    def __init__(self, table: Table, layout: Layout, options: ReadOptions) -> None:
        self.table, self.layout, self.options = table, layout, options
        self.sources: list[Any] = []
        self.targets: list[Any] = []
        self.lone: list[Any] = []
        self.count = 0
        self.first: Row | None = None
        self._widths: dict[int, Row] = {}  # a row of each width
        self._tally: Counter[str] = Counter()
        row = table.head[-1]
        header = layout.header or Row(0, [])
        width = max(len(_own_cells(row)), len(header.cells))
        names = [header.cell(at) or str(at + 1) for at in range(width)]
        self._keys = re.findall(r"'(\w+)':", " ".join(row.cells))
        self.columns = Columns.of({}, [*names, *self._keys])
        self.columns.numbered = True
        if not layout.header and max(layout.ends) + 1 < width:
            self.columns.own[WEIGHT] = names[max(layout.ends) + 1]
        chosen = (self.columns.chosen(role, options) for role in (WEIGHT, LAYER))
        self.values: dict[str, list[Any]] = {name: [] for name in chosen if name}

    def add(self, block: Block) -> None:
        block = block.where(block.lines >= self.layout.first_line)
        if self.options.comments is None:
            block = self._without_comments(block)
        u, v = (block.column(end) for end in self.layout.ends)
        keep = np.ones(len(u), dtype=bool)
        if header := self.layout.header:
            first, second = (header.cell(end) for end in self.layout.ends)
            if not is_number(first):
                keep = ~_flags(pc.and_(pc.equal(u, first), pc.equal(v, second)))
                self._tally["Repeats of the header skipped"] += int((~keep).sum())
        has_u, has_v = (pc.binary_length(names).to_numpy() > 0 for names in (u, v))
        if (half := has_u != has_v).any():
            self._check_halves(block.where(half))
            self.lone.append(compact(pc.if_else(has_u, u, v).filter(half)))
            self._tally["Rows with one name, read as a node and no edge"] += int(half.sum())
        if (neither := ~(has_u | has_v)).any():
            cells = pc.utf8_trim_whitespace(pc.binary_join(block.where(neither).cells, ""))
            self._tally["Rows with no names skipped"] += int(_flags(pc.not_equal(cells, "")).sum())
        keep &= has_u & has_v
        if not keep.all():
            block, u, v = block.where(keep), u.filter(keep), v.filter(keep)
        if not len(u):
            return
        self.count += len(u)
        self.options.check_size(edges=self.count)
        self.first = self.first or block.row(0)
        self._check_widths(block)
        for name, pieces in self.values.items():
            cells = block.column(self.columns.names.index(name))
            if name in self._keys:
                found = pc.extract_regex(
                    pc.binary_join(block.cells, " "), f"'{name}': '?(?P<x>[^,}}']*)"
                )
                cells = pc.struct_field(found, "x")
            pieces.append(cells.to_pylist())
        self.sources.append(self._names(u))
        self.targets.append(self._names(v))

    def _names(self, cells: Any) -> Any:
        names = compact(cells)
        if self.layout.numeric and names.type == pa.string():  # a comment may follow a number
            names = compact(pc.replace_substring_regex(names, r"^(\d+)\s+#.*", r"\1"))
        return names

    def _without_comments(self, block: Block) -> Block:
        """Rows such as ``#vote,alice`` are edges if they have the shape of the others."""
        first = block.column(0)
        marked = _flags(pc.or_(pc.starts_with(first, "#"), pc.starts_with(first, "%")))
        if not marked.any():
            return block
        if self.layout.numeric:
            return block.where(~marked)
        plain = [row for row in self.table.head if row.line >= self.layout.first_line]
        widths = [len(row.cells) for row in [r for r in plain if not is_marked(r)] or plain]
        shaped = marked & (block.widths == Counter(widths).most_common(1)[0][0])
        if shaped.any():
            tags = pc.match_substring_regex(block.column(max(self.layout.ends)), r"^[#%]\S")
            evident = self.layout.header or pc.any(tags).as_py() or all(map(is_marked, plain))
            kept = "Rows that start with # or % and were read as edges (see --comments)"
            if not (evident or self._tally[kept]):
                row = block.row(int(shaped.argmax()))
                raise InputError(
                    f"Line {row.line:,}, {self._show(row)}, could be a comment or an edge. Give "
                    f"--comments '{row.cells[0][0]}' to skip such lines, or --comments none."
                )
            self._tally[kept] += int(shaped.sum())
        return block.where(~marked | shaped)

    def _check_halves(self, halves: Block) -> None:
        """``alice,`` declares a node. A line that just stops is damage."""
        data = self.table.data
        if not data.endswith(b"\n") and halves.lines[-1] == data.count(b"\n") + 1:
            raise cut_short(f"its last line, {self._show(halves.row(-1))}, is half an edge")
        if (short := halves.widths <= max(self.layout.ends)).any():
            row = halves.row(int(short.argmax()))
            raise InputError(
                f"Line {row.line:,}, {self._show(row)}, is not an edge: it has one name. Mend or "
                "remove it. If each line is a node and its neighbours, give --format adjlist."
            )

    def _check_widths(self, block: Block) -> None:
        """Uneven rows may be names with spaces in them, or lists of neighbours."""
        for width in np.flatnonzero(np.bincount(block.widths)).tolist():
            if width not in self._widths and len(self._widths) < 100:
                self._widths[width] = block.row(int((block.widths == width).argmax()))
        if self.options.columns:
            return
        rows = {len(_own_cells(row)): row for row in self._widths.values()}
        if len(rows) < 2:
            return
        narrow, wide = rows[min(rows)], rows[max(rows)]
        header = self.layout.header
        if header and max(rows) <= len(header.cells):
            return
        if self.layout.numeric:
            suspect = len(rows) > 2 and max(rows) > 4 and all(map(str.isdecimal, wide.filled))
        else:
            suspect = not all(map(is_number, _own_cells(wide)[min(rows) :]))
        if suspect:
            raise InputError(
                f"Line {wide.line:,}, {self._show(wide)}, has {max(rows)} columns and line "
                f"{narrow.line:,} has {min(rows)}. Put names that hold the delimiter in double "
                "quotes, or give --columns 1,2 to ignore the rest, or --format adjlist if each "
                "line is a node and its neighbours."
            )

    def _show(self, row: Row) -> str:
        return quoted(self.table.delimiter.join(row.cells))

    def separate_sides(self) -> None:
        """KONECT numbers each side of a bipartite network from 1."""
        for side, pieces in ("L", self.sources), ("R", self.targets):
            pieces[:] = [pc.binary_join_element_wise(side, p.cast(pa.string()), "") for p in pieces]

    def notes(self) -> list[str]:
        notes = [f"{what}: {count:,}." for what, count in self._tally.items() if count]
        header, ends = self.layout.header, self.layout.ends
        rows = [*self._widths.values(), *(r for r in self.table.head[-5:] if not is_marked(r))]
        rows = [row for row in rows if row.line >= self.layout.first_line]
        others = {at for row in rows for at, cell in enumerate(_own_cells(row)) if cell} - {*ends}
        if others or any(cell.startswith("{'") for row in rows for cell in row.cells[2:]):
            names = [(header and header.cell(end)) or str(end + 1) for end in ends]
            notes.append(other_columns(names))
        return notes


def other_columns(used: list[str]) -> str:
    return f"Edges are from columns {listing(used)}; weights and other columns were ignored."


def _own_cells(row: Row) -> list[str]:
    """Without empty cells at the end, a trailing comment or NetworkX's dictionary of data."""
    cells = row.cells
    end = next((at for at in range(2, len(cells)) if cells[at][:1] in ("{", "#", "%")), len(cells))
    while end and not cells[end - 1]:
        end -= 1
    return cells[:end]


def _judge_first_row(parsed: Parsed, layout: Layout, row: Row | None) -> None:
    """Only the whole file can show that its first row is a size line, or may be a header."""
    u, v = np.asarray(parsed.sources), np.asarray(parsed.targets)
    if row is None or len(u) < 3:
        return
    shown = f"Line {row.line:,}, {quoted(' '.join(row.filled))},"
    if isinstance(parsed.labels, np.ndarray):
        nodes, edges = parsed.labels[[u[0], v[0]]].tolist()
        if edges != len(u) - 1 or len(row.filled) != 2:
            return
        used = np.zeros(len(parsed.labels), dtype=bool)
        used[u[1:]] = used[v[1:]] = True
        largest = int(parsed.labels[used].max())
        if nodes not in (used.sum(), largest, largest + 1):
            return
        if edges <= largest + 1:
            parsed.notes.append(f"{shown} was read as an edge; if it is a size, give --header yes.")
            return
        position = np.cumsum(used, dtype=np.int32) - 1
        parsed.sources, parsed.targets = position[u[1:]], position[v[1:]]
        parsed.labels = parsed.labels[used]
        parsed.notes.append(f"{shown} counts the nodes and edges, and was skipped.")
    elif not any(map(is_number, row.filled)) and not is_marked(row):
        degree = np.bincount(np.concatenate([u, v]))
        pairs = (degree[u] == 1) & (degree[v] == 1)
        if pairs[0] and pairs.sum() == 1 and len(u) > 5:
            raise InputError(
                f"{shown} could be a header or an edge: its names appear nowhere else. "
                "Give --header yes or --header no."
            )
        if pairs[0]:
            parsed.notes.append(f"{shown} was read as an edge; if not, give --header yes.")


def read_adjacency_list(table: Table, options: ReadOptions) -> Parsed:
    """Each row is a node followed by its neighbours."""
    sources, targets, lone = [], [], []
    after = table.head[0].line if options.header == "yes" and table.head else 0
    count = 0
    for block in table.blocks():
        block = block.where(block.lines > after)
        nodes, rest = block.column(0), pc.list_slice(block.cells, 1)
        u, v = nodes.take(pc.list_parent_indices(rest)), pc.utf8_trim_whitespace(rest.flatten())
        if table.delimiter == SPACE:  # "7: 8 9"
            nodes, u = (pc.utf8_rtrim(names, ":") for names in (nodes, u))
        whole = pc.and_(pc.not_equal(u, ""), pc.not_equal(v, ""))
        sources.append(compact(u.filter(whole)))
        targets.append(compact(v.filter(whole)))
        lone.append(compact(nodes.filter(pc.not_equal(nodes, ""))))
        count += len(sources[-1])
        options.check_size(edges=count)
    return number_ends(sources, targets, lone, options)
