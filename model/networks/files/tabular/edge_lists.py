"""Tables whose rows list ties: one edge each, or a person and several others."""

from __future__ import annotations

import numpy as np
import pyarrow as pa

from model.errors import InputError
from model.networks.files.ends import compact, number_ends
from model.networks.files.tabular import headings
from model.networks.files.tabular.columns import Column
from model.networks.files.tabular.edge_rows import Edges
from model.networks.files.tabular.first_rows import judge_first_row
from model.networks.files.tabular.gathering import Layout
from model.networks.files.tabular.list_rows import Lists
from model.networks.files.tabular.rows import Rows
from model.networks.files.tabular.top import Sheet
from model.networks.options import ReadOptions
from model.networks.parsed import (
    Caution,
    Parsed,
    cut_short,
    first_edges,
    quoted,
)


def read(sheet: Sheet, layout: Layout, options: ReadOptions) -> Parsed:
    table, publisher = sheet.table, sheet.table.publisher
    promised = publisher.edges if options.header != "no" else 0
    options.check_size(publisher.nodes if promised else 0, promised)
    is_plain = not layout.is_survey and layout.rest_from is None
    gatherer = (Edges if is_plain else Lists)(sheet, layout, options)
    for block in table.blocks([column.at for column in gatherer.ends] + gatherer.ties.places):
        gatherer.add(block.where(block.lines >= sheet.first_line))
    if gatherer.count < promised:
        raise InputError(
            f"The file is cut short: its header promises {promised:,} edges, and it has "
            f"{gatherer.count:,}. Get a complete copy, or give --header no to read it as it is."
        )
    notes = [*sheet.notes, *gatherer.finish()]
    parsed = number_ends(gatherer.sources, gatherer.targets, gatherer.lone, options)
    parsed.notes[:0], parsed.mutual = notes, publisher.mutual
    if layout.is_survey or headings.are_one_way(gatherer.ends[0].name, gatherer.ends[-1].name):
        parsed.mutual = False
    gatherer.ties.finish(parsed)
    if is_plain and layout.is_guessed and not layout.two_modes:
        parsed.notes += _two_sides(parsed, *gatherer.ends)
    if gatherer.first and options.header is None and not (sheet.header or publisher.name):
        judge_first_row(parsed, gatherer.first, table.delimiter)
    return parsed


def _two_sides(parsed: Parsed, source: Column, target: Column) -> list[str]:
    """People and their clubs look so, but also people and their ages."""
    if len(source.filled) < 4 or not source.counts.keys().isdisjoint(target.counts):
        return []
    sizes = [np.count_nonzero(np.bincount(ends)) for ends in (parsed.sources, parsed.targets)]
    if min(sizes) < 2 or sum(sizes) > len(parsed.labels):
        return []
    note = (
        f"No name is in both of the columns {source.shown} and {target.shown}, so every tie joins "
        f"two kinds of node, as in {first_edges(parsed)[0]}."
    )
    is_odd = source.is_numeric != target.is_numeric or max(source.doubt, target.doubt) >= 4
    return [Caution(note) if is_odd else note]


def read_pairs(table: Rows, options: ReadOptions) -> Parsed:
    """Every two cells are an edge, wherever the lines end."""
    names = [cell for row in table.rows() for cell in row.filled]
    options.check_size(edges=len(names) // 2)
    if len(names) % 2:
        raise cut_short(f"its last name, {quoted(names[-1])}, is half a pair")
    sources, targets = ([compact(pa.array(names[end::2], pa.string()))] for end in (0, 1))
    return number_ends(sources, targets, [], options)
