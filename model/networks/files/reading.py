"""From a path to a `Network`: unpack, recognise the format, and hand over to its reader."""

from __future__ import annotations

import hashlib
import re
from dataclasses import replace
from importlib import import_module
from pathlib import Path

from model.errors import InputError
from model.networks.building import build_network
from model.networks.files import matrix_market
from model.networks.files.text import to_utf8
from model.networks.files.unpacking import Content, read_bytes, unpack
from model.networks.graph import Network
from model.networks.options import ReadOptions
from model.networks.parsed import Parsed

_READERS = {"mtx": "matrix_market", "gml": "gml", "pajek": "pajek"}
_READERS |= {"graphml": "xml_graphs", "gexf": "xml_graphs"}
_BY_SUFFIX = {".graphml": "graphml", ".gexf": "gexf", ".gml": "gml", ".adjlist": "adjlist"}
_XML = re.compile(rb"(?i)\s*<(\?xml|!--|!doctype|html|(\w+:)?(graphml|gexf))")
_GML = re.compile(rb"(?im)^(?:(?:creator|version|comment)\b.*)?[ \t]*\bgraph\s*\[")
_PAJEK = re.compile(rb"(?im)^[ \t]*\*vertices[ \t]+\d")
_JSON = re.compile(rb'\s*(\{\s*"|\[\s*[\[{])')
_SNIFFED = 2**16  # bytes


def read_network(path: Path, options: ReadOptions) -> Network:
    try:
        parsed, sha256 = _parse_file(path, options)  # the file's bytes are freed on return
        return build_network(
            parsed,
            options,
            name=str(path),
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
    """What the file holds decides its format, and its name only where that leaves doubt."""
    if options.format == "parquet" or content.data.startswith(b"PAR1\x15"):
        from model.networks.files import parquet

        return parquet.read(content.data, options)
    notes: list[str] = []
    if options.format == "xlsx" or content.is_workbook:
        from model.networks.files.workbooks import sheet_as_csv

        sheet = None if content.member else options.member
        content.data = sheet_as_csv(content.data, sheet, options, notes)
        options = replace(options, delimiter="comma", encoding=None)
    content.data = to_utf8(content.data, options.encoding, notes)
    parsed = _parse_text(content, options.format or _guess_format(content), options)
    parsed.notes[:0] = notes
    return parsed


def _guess_format(content: Content) -> str | None:
    """None for a table, which may be edges or a matrix."""
    data = content.data
    if _XML.match(data):
        return "graphml"
    if matrix_market.is_matrix_market(data, content.suffix):
        return "mtx"
    if _GML.search(data, 0, _SNIFFED):
        return "gml"
    if _PAJEK.search(data, 0, _SNIFFED):
        return "pajek"
    if _JSON.match(data):
        raise InputError("It is JSON, which is not read. Save it as GraphML or a list of edges.")
    return _BY_SUFFIX.get(content.suffix)


def _parse_text(content: Content, kind: str | None, options: ReadOptions) -> Parsed:
    if kind in _READERS:  # imported on use, so that Matrix Market does without Arrow
        reader = import_module(f"{__package__}.{_READERS[kind]}")
        return reader.read(content.data, options)
    from model.networks.files import edge_lists, matrices
    from model.networks.files.tables import Table

    # NetworkX starts an adjacency list with "#" and the command line, without a space.
    comments = options.comments or ("#%" if kind == "adjlist" else None)
    table = Table(content.data, options.separator, comments)
    if kind == "adjlist":
        return edge_lists.read_adjacency_list(table, options)
    if kind == "matrix" or (kind != "edgelist" and not options.columns):
        if shape := matrices.find_shape(table, certain=kind == "matrix"):
            return matrices.read(table, shape, options)
        if kind == "matrix":
            raise InputError("It is not a square matrix whose rows are named as its columns are.")
    return edge_lists.read(table, options)
