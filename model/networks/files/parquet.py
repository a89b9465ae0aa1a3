"""Edge lists in Parquet."""

from __future__ import annotations

from typing import Any

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from model.errors import InputError
from model.networks.files.edge_lists import other_columns
from model.networks.files.ends import compact, number_ends
from model.networks.files.layout import given_ends, guess_ends, named_ends
from model.networks.files.tables import HEAD_ROWS, Row
from model.networks.options import ReadOptions
from model.networks.parsed import Parsed, cut_short


def read(data: bytes, options: ReadOptions) -> Parsed:
    try:
        return _read(pq.ParquetFile(pa.BufferReader(data)), options)
    except pa.ArrowNotImplementedError:
        raise InputError("The ends of edges must be numbers or text. Give --columns.") from None
    except (pa.ArrowInvalid, OSError) as error:
        raise cut_short(f"it cannot be opened as Parquet ({error})") from None


def _read(file: Any, options: ReadOptions) -> Parsed:
    about = file.metadata
    options.check_size(edges=about.num_rows)
    options.check_bytes(
        sum(about.row_group(g).total_byte_size for g in range(about.num_row_groups))
    )
    names = [name for name in file.schema_arrow.names if not name.startswith("__index_level_")]
    if len(names) < 2 or not about.num_rows:
        raise InputError("No edges were found: the table needs two columns and at least one row.")
    used = [names[end] for end in _ends(file, names, options)]
    sources, targets, lone, size, halves = [], [], [], 0, 0
    for batch in file.iter_batches(2**16, columns=used):
        size += batch.nbytes
        options.check_bytes(size)
        u, v = (_names(batch[name]) for name in used)
        if u.null_count or v.null_count:
            whole = pc.and_(u.is_valid(), v.is_valid())
            lone += [compact(end.filter(pc.invert(whole)).drop_null()) for end in (u, v)]
            halves += whole.false_count
            u, v = u.filter(whole), v.filter(whole)
        sources.append(compact(u))
        targets.append(compact(v))
    parsed = number_ends(sources, targets, lone, options)
    if halves:
        parsed.notes.append(f"Rows that lack a name, and are not edges: {halves:,}.")
    if len(names) > 2:
        parsed.notes.append(other_columns(used))
    return parsed


def _ends(file: Any, names: list[str], options: ReadOptions) -> tuple[int, int]:
    if options.columns:
        return given_ends(options.column_pair, names, len(names))
    head = next(file.iter_batches(HEAD_ROWS, columns=names)).to_pylist()
    cells = (["" if value is None else str(value) for value in row.values()] for row in head)
    return named_ends(names) or guess_ends(names, [Row(*row) for row in enumerate(cells, 1)])


def _names(column: Any) -> Any:
    """Integers or text, with null for what is missing."""
    if pa.types.is_signed_integer(column.type):
        return column.cast(pa.int64())
    if pa.types.is_floating(column.type):
        column = pc.if_else(pc.is_nan(column), None, column)
    text = pc.utf8_normalize(pc.utf8_trim_whitespace(column.cast(pa.string())), "NFC")
    return pc.if_else(pc.equal(text, ""), None, text)
