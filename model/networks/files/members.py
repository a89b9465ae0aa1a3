"""Which file of an archive, or sheet of a workbook, has the edges, and which the nodes.

Their names decide, and failing those their first lines.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Collection

from model.errors import InputError
from model.networks.files.tabular import headings
from model.networks.parsed import listing

Start = Callable[[str], bytes]  # gives at least the first line of a member

_NOT_DATA = re.compile(
    r"(^|/)(__MACOSX/|(\.|~\$|meta\.|ent\.|read[_ ]?me|licen[cs]e|copying|citation)[^/]*$)"
    r"|(^|/)(about|description|info|notes?|changelog|changes)(\.txt)?$"
    r"|\.(html?|md|rst|pdf|docx?|rtf|png|jpe?g|svg|bib|py|r|ini|db)$",
    re.IGNORECASE,
)
_SURELY_DATA = re.compile(
    r"(^|/)out\.[^/]*$|(edge|link)[^/]*$|\.(mtx|graphml|gexf|gml|net|paj|dl|gdf)(\.(gz|bz2|xz))?$",
    re.IGNORECASE,
)
_EDGE_SHEET = re.compile(r"(?i)edge|link|\bties?\b|network|matrix|adjacen|connections")
_NODES = re.compile(r"(?i)node|vertices|vertex|people|persons|actors|attributes")
_TABLE = re.compile(r"(?i)\.(csv|tsv|txt|nodes)(\.(gz|bz2|xz))?$")
_MOST_OPENED = 4
_LONGEST = 500  # a name that is cut short cannot be given back


def in_archive(names: Collection[str], wanted: str | None, start: Start) -> tuple[str, str | None]:
    """The file that was asked for or that must be the network, and any table of its nodes."""
    if not names:
        raise InputError("The archive holds no files. Links in archives are not followed.")
    data = [name for name in names if not _NOT_DATA.search(name)]
    if wanted is not None:
        likely = [n for n in names if n == wanted] or [n for n in names if n.endswith(f"/{wanted}")]
        if len(likely) != 1:
            raise InputError(
                f"Give --member as one of {listing(names, longest=_LONGEST)}; not {wanted!r}."
            )
    else:
        likely = _edges([name for name in data if _SURELY_DATA.search(name)], data, start)
    if len(likely) != 1:
        problem = "Several files could" if likely else "No file seems to"
        raise InputError(
            f"{problem} be the network in this archive. Choose with --member: "
            f"{listing(likely or names, longest=_LONGEST)}."
        )
    return likely[0], _nodes(likely[0], list(filter(_TABLE.search, data)), start)


def in_workbook(names: list[str], wanted: str | None, start: Start) -> tuple[str, str | None]:
    if wanted is not None:
        likely = [name for name in names if name.lower() == wanted.lower()]
    else:
        plain = [name for name in names if name.lower() == "edges"]  # NodeXL has Group Edges too
        named = [name for name in names if _EDGE_SHEET.search(name) and not names_nodes(name)]
        likely = _edges(plain or named, without_prose(names), start)
    if len(likely) != 1:
        raise InputError(f"Choose a sheet of the workbook with --member: {listing(names)}.")
    return likely[0], _nodes(likely[0], without_prose(names), start)


def without_prose(names: list[str]) -> list[str]:
    return [name for name in names if not _NOT_DATA.search(name)] or names


def names_nodes(name: str) -> bool:
    last = name.rpartition("/")[2]
    return bool(_NODES.search(last)) and not re.search(r"(?i)edge|link", last)


def _header(name: str, start: Start) -> list[str]:
    line = start(name)[:1000].lstrip().partition(b"\n")[0].decode("utf-8-sig", errors="replace")
    return [cell for cell in (c.strip(' "\r') for c in re.split("[,;\t]", line)) if cell]


def _edges(named: list[str], names: list[str], start: Start) -> list[str]:
    likely = named or [name for name in names if not names_nodes(name)] or names
    if not 1 < len(likely) <= _MOST_OPENED:
        return likely
    headers = {name: _header(name, start) for name in likely}
    ends = [name for name in likely if headings.named_ends(headers[name])]
    others = (header for name, header in headers.items() if name not in ends)
    return ends if ends and all(map(_lists_people, others)) else likely


def _lists_people(header: list[str]) -> bool:
    is_tied = headings.named_ends(header) or any(
        headings.words(name) & headings.NOMINEES and headings.is_heading(name) for name in header
    )
    return bool(header) and header[0].lower() in headings.PEOPLE | {"label"} and not is_tied


def _nodes(edges: str, names: list[str], start: Start) -> str | None:
    """Of several, the one that is named as the edges are: wave1_nodes for wave1_edges."""
    folder = edges.rpartition("/")[0]
    near = [name for name in names if name != edges and name.rpartition("/")[0] == folder]
    tables = [name for name in near if names_nodes(name)]
    if not tables and len(near) == 1 and _lists_people(_header(near[0], start)):
        tables = near

    def rest(name: str) -> str:
        return re.sub(r"(?i)(edge|link|tie|node|vertex)s?|vertices|list|\.\w+$|[\W_]", "", name)

    alike = [name for name in tables if rest(name).lower() == rest(edges).lower()]
    is_only_network = not any(_SURELY_DATA.search(name) for name in near)
    likely = alike or (tables if is_only_network else [])
    return likely[0] if len(likely) == 1 and not names_nodes(edges) else None
