"""Where the edges are in a table: titles, the header, and the two columns of ends."""

from __future__ import annotations

import re
from collections import Counter
from dataclasses import dataclass, field

from model.errors import InputError
from model.networks.files.tables import SPACE, Row, Table
from model.networks.options import ReadOptions
from model.networks.parsed import listing, quoted

_NUMBER = re.compile(r"[-+]?(\d+[.,]?\d*|[.,]\d+)([eE][-+]?\d+)?")
_FRACTION = re.compile(r"[-+]?\d*[.,]\d*[1-9]\d*")
_TIME = re.compile(r"(\d{4}[-/]\d\d?[-/]\d\d?|\d\d?[/.]\d\d?[/.]\d{4}|\d\d?:\d\d)([ T:].*)?")
_ROLES = [
    pair.split("/")
    for pair in (
        *("source/target", "from/to", "src/dst", "src/dest", "src/tgt", "src/trg"),
        *("source/destination", "source/dest", "origin/destination", "start/end", "ego/alter"),
        *("sender/receiver", "sender/recipient", "follower/followee", "follower/followed"),
        *("follower/following", "parent/child", "head/tail"),
    )
]
_THING = "node|vertex|user|person|actor|account|name|id|label|author|member"
_FILLER = re.compile(rf"{_THING}|screen|[\W_]")
# Headings, or the names of nodes: "node1,node2" is a header only if these do not come again.
_HEADING = re.compile(
    rf"(({_THING}|friend|contact|neighbou?r|follows|retweete[rd]|column|col)s?[\W_]*)+[12ab]?"
    r"|[uvij]|v[12]",
    re.IGNORECASE,
)
_MOST_TITLES = 20


@dataclass
class Layout:
    ends: tuple[int, int]
    first_line: int  # of the edges
    header: Row | None
    numeric: bool  # whether the nodes go by numbers
    notes: list[str] = field(default_factory=list)


def is_number(cell: str) -> bool:
    return _NUMBER.fullmatch(cell) is not None


def is_marked(row: Row) -> bool:
    """Whether the row may be a comment."""
    return row.cells[0].startswith(("#", "%"))


def named_ends(names: list[str]) -> tuple[int, int] | None:
    """The columns whose headings say that they are an edge's ends: Source and Target, say."""
    roles = [_FILLER.sub("", name.lower()) for name in names]
    for first, second in _ROLES:
        if first in roles and second in roles:
            return roles.index(first), roles.index(second)
    return None


def given_ends(pair: list[str], names: list[str], width: int) -> tuple[int, int]:
    """The columns that the user chose, by heading or by number from 1."""
    lowered = [name.lower() for name in names]
    found = []
    for wanted in pair:
        if wanted.isdecimal() and len(wanted) < 9 and 1 <= int(wanted) <= width:
            found.append(int(wanted) - 1)
        elif wanted.lower() in lowered:
            found.append(names.index(wanted) if wanted in names else lowered.index(wanted.lower()))
        else:
            headings = f", or from {listing(names)}" if names else ""
            raise InputError(
                f"There is no column {wanted!r}. Give --columns as numbers from 1 to {width}"
                f"{headings}."
            )
    if found[0] == found[1]:
        raise InputError("--columns names one column twice. Give the two ends of an edge.")
    return found[0], found[1]


def find_layout(table: Table, options: ReadOptions) -> Layout:
    rows = table.head
    if options.comments is None:
        rows = [row for row in rows if not is_marked(row) or named_ends(row.cells)] or rows
    if not any(len(row.filled) >= 2 for row in rows):
        seen = f"line {rows[0].line:,} is {quoted(rows[0].filled[0])}" if rows else "it has no data"
        raise InputError(
            f"No edges were found: {seen}. Each line needs two names; if something unusual "
            "separates them, give --delimiter."
        )
    titles, header, body = _split_top(rows, table.delimiter, options)
    if not body:
        raise InputError("No edges were found: the file has only a header.")
    width = max(len(row.cells) for row in body)
    if header and len(header.cells) == width - 1 and _has_row_names(body):
        header = Row(header.line, ["", *header.cells])
    names = header.cells if header else []
    if options.columns:
        ends = given_ends(options.column_pair, names, width)
    else:
        ends = named_ends(names) or guess_ends(names, body)
    notes = []
    if titles:
        shown = listing((" ".join(row.filled) for row in titles), 2)
        notes.append(f"Skipped as a title: {shown}.")
    first_line = max((row.line + 1 for row in [*titles, header] if row), default=1)
    numeric = all(is_number(row.cell(end)) for row in body for end in ends if row.cell(end))
    return Layout(ends, first_line, header, numeric, notes)


def _has_row_names(body: list[Row]) -> bool:
    """R numbers the rows in a column that has no heading."""
    return all(row.cells[0] == str(number) for number, row in enumerate(body, 1))


def _split_top(
    rows: list[Row], delimiter: str, options: ReadOptions
) -> tuple[list[Row], Row | None, list[Row]]:
    """The title rows, the header and the rows of edges."""
    if options.header == "no":
        return [], None, rows
    wanted = {name.lower() for name in options.column_pair if not name.isdecimal()}
    usual = Counter(len(row.cells) for row in reversed(rows)).most_common(1)[0][0]
    for at, row in enumerate(rows[:_MOST_TITLES]):
        if _are_numbers(row.filled[:2]):
            break
        named = wanted <= {cell.lower() for cell in row.cells} if wanted else named_ends(row.cells)
        fits = delimiter != SPACE or len(row.cells) <= usual
        edges_above = sum(len(r.filled) == usual for r in rows[:at])
        if named and fits and edges_above <= min(at - 1, 2) * (at > 0):
            return rows[:at], row, rows[at + 1 :]
    start = _count_titles(rows, delimiter, usual)
    titles, first, rest = rows[:start], rows[start], rows[start + 1 :]
    if options.header == "yes" and titles and _are_numbers(titles[-1].filled):
        return titles, None, rows[start:]
    if options.header == "yes" or _is_header(first, rest):
        return titles, first, rest
    return titles, None, rows[start:]


def _are_numbers(cells: list[str]) -> bool:
    return len(cells) >= 2 and all(map(is_number, cells))


def _count_titles(rows: list[Row], delimiter: str, usual: int) -> int:
    top = rows[:_MOST_TITLES]
    numbers = next((at for at, row in enumerate(top) if _are_numbers(row.filled[:2])), None)
    if numbers and all(_are_numbers(r.filled[:2]) or len(r.filled) < 2 for r in rows[numbers:]):
        # Words above a table of numbers. The last row of them may be its header.
        edges = [r for r in top[:numbers] if len(r.filled) == usual]
        if len(edges) <= 2 and not any(is_number(r.filled[0]) for r in edges):
            return numbers - (len(top[numbers - 1].filled) == usual)
    steady = len({len(row.cells) for row in rows[len(rows) // 2 :]}) == 1
    for at, row in enumerate(top):
        below = {cell for other in rows[at + 1 :] for cell in other.cells}
        misfit = len(row.filled) < 2 or (delimiter == SPACE and steady and len(row.cells) > usual)
        lone_node = len(row.cells) > 1 and not below.isdisjoint(row.filled[:2])
        if not misfit or lone_node or _are_numbers(row.filled[:2]):
            return at
    return 0


def _is_header(first: Row, rest: list[Row]) -> bool:
    below = {cell for row in rest for cell in row.cells}
    if first.filled == [str(n) for n in range(len(first.filled))] and rest:
        # pandas numbers the columns that have no names.
        named = not any(is_number(row.cell(len(first.cells) - 2)) for row in rest)
        return (not first.cells[0] and bool(rest[0].cells[0])) or named
    if any(map(is_number, first.filled)) or not below.isdisjoint(first.filled[:2]):
        return False
    if all(_HEADING.fullmatch(cell) for cell in first.filled[:2]):
        return not any(_HEADING.fullmatch(cell) for row in rest for cell in row.filled[:2])
    return bool(rest) and any(
        cell.lower() not in ("", "na", "nan", "null", "none")
        and all(is_number(row.cell(at)) or _TIME.fullmatch(row.cell(at)) for row in rest)
        for at, cell in enumerate(first.cells)
    )


def guess_ends(names: list[str], body: list[Row]) -> tuple[int, int]:
    """The first two columns that can hold names, unless another pair is as likely."""
    width = max(len(row.cells) for row in body)
    columns = {at: [row.cell(at) for row in body if row.cell(at)] for at in range(min(width, 50))}
    filled = [at for at, cells in columns.items() if cells]
    if len(filled) < 2:
        raise InputError("No edges were found: each line needs two names.")
    headings = dict(enumerate(names))
    usable = [at for at in filled if _may_hold_names(headings.get(at), columns[at])]
    if len(usable) < 2 or len(filled) == 2:
        usable = filled
    paired = [at for at in usable if re.search(r"(?i)(1|2|[\W_][ab])$", headings.get(at, ""))]
    if len(paired) == 2:
        return paired[0], paired[1]
    if len(usable) > 2:
        a, b, c = (set(columns[at]) for at in usable[:3])
        counter = len(body) >= 10 and len(a) == len(body) and _likeness(b, c) > 0.5
        for one, other, pair in (b, c, usable[1:3]), (a, c, usable[0:3:2]):
            words = not all(map(is_number, one & other))
            apart = a.isdisjoint(b) and _likeness(one, other) > (0 if words else 0.2)
            if (apart and (words or len(one & other) > 2)) or (counter and one is b):
                raise InputError(
                    f"It is unclear which columns hold an edge's ends: line {body[0].line:,} is "
                    f"{listing(body[0].cells)}. Give --columns {pair[0] + 1},{pair[1] + 1} or "
                    f"--columns {usable[0] + 1},{usable[1] + 1}."
                )
    return usable[0], usable[1]


def _likeness(one: set[str], other: set[str]) -> float:
    return len(one & other) / len(one | other)


def _may_hold_names(heading: str | None, cells: list[str]) -> bool:
    if heading is not None and re.fullmatch(
        r"(?i)|unnamed: 0|index|row|edge[\W_]?id|weights?|w|time(stamp)?|date|year|count|type",
        heading,
    ):
        return False
    weights = all(map(is_number, cells)) and any(map(_FRACTION.fullmatch, cells))
    return not weights and not all(map(_TIME.fullmatch, cells))
