"""From a path to a `Network`: unpack, recognise the format, and hand over to its reader."""

from __future__ import annotations

import hashlib
from pathlib import Path

from model.errors import InputError
from model.networks.files import matrix_market
from model.networks.files.parsed import Parsed
from model.networks.files.text import to_utf8
from model.networks.files.unpacking import Content, read_bytes, unpack
from model.networks.graph import Network
from model.networks.options import ReadOptions


def read_network(path: Path, options: ReadOptions) -> Network:
    try:
        parsed, sha256 = _parse_file(path, options)  # the file's bytes are freed on return
        return Network.from_edges(
            parsed.sources,
            parsed.targets,
            parsed.labels,
            attributes=parsed.attributes,
            name=str(path),
            notes=tuple(parsed.notes),
            origin={"path": str(path.absolute()), "sha256": sha256, "options": options.chosen()},
        )
    except InputError as error:
        raise InputError(f"Cannot read {path}. {error}") from None


def _parse_file(path: Path, options: ReadOptions) -> tuple[Parsed, str]:
    data = read_bytes(path, options)
    sha256 = hashlib.sha256(data).hexdigest()
    content = unpack(path.name, data, options)
    del data
    return _parse(content, options), sha256


def _parse(content: Content, options: ReadOptions) -> Parsed:
    notes: list[str] = []
    content.data = to_utf8(content.data, options.encoding, notes)
    if options.format in (None, "mtx") and matrix_market.is_matrix_market(
        content.data, content.suffix
    ):
        parsed = matrix_market.read(content.data, options)
    else:
        from model.networks.files import edge_lists
        from model.networks.files.tables import Table

        parsed = edge_lists.read(Table(content.data, options.separator, options.comments), options)
    parsed.notes[:0] = notes
    return parsed
