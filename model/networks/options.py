"""Options and limits for reading networks. Imports nothing heavy, so that `--help` is quick."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from model.errors import InputError, unknown_name
from model.settings import declare, settings_of

FORMATS = (
    *("edgelist", "adjlist", "matrix", "mtx", "graphml"),
    *("gexf", "gml", "pajek", "xlsx", "parquet"),
)
MEGABYTE = 2**20
_DELIMITERS = {"space": " ", "tab": "\t", "\\t": "\t", "comma": ",", "semicolon": ";"}


@dataclass(frozen=True, kw_only=True)
class Limits:
    """The largest network that is built."""

    # Nodes are numbered in 32 bits.
    max_nodes: int = declare(50_000_000, int, "Refuse more nodes.", low=1, high=2**31 - 2)
    max_edges: int = declare(200_000_000, int, "Refuse more edges.", low=1)
    max_unpacked_mb: int = declare(4096, int, "Refuse a file of more megabytes, unpacked.", low=1)

    def check_size(self, nodes: int = 0, edges: int = 0, what: str = "The network") -> None:
        for noun, count, most in ("nodes", nodes, self.max_nodes), ("edges", edges, self.max_edges):
            if count > most:
                raise InputError(
                    f"{what} is too large: {count:,} {noun} or more, and the limit is {most:,}. "
                    f"If that size is right, raise --max-{noun}."
                )

    def check_bytes(self, size: int) -> None:
        if size > self.max_unpacked_mb * MEGABYTE:
            raise InputError(
                f"The file is too large: unpacked, it passes the limit of {self.max_unpacked_mb:,} "
                "MB. If that size is right, raise --max-unpacked-mb."
            )


@dataclass(frozen=True, kw_only=True)
class ReadOptions(Limits):
    """The keywords of `load_network`, which are also flags of every command with a network."""

    format: str | None = declare(None, str, "The network file's format.", choices=FORMATS)
    columns: str | None = declare(
        None, str, "The two columns that hold an edge's ends: names, or numbers from 1, as in 2,3."
    )
    header: str | None = declare(
        None, str, "Whether the file's first row is a header.", choices=("yes", "no")
    )
    delimiter: str | None = declare(
        None, str, "What separates columns: space, tab, comma, semicolon or any one character."
    )
    comments: str | None = declare(
        None, str, "The characters that start a comment line, or none if names start with # or %."
    )
    member: str | None = declare(None, str, "The file to read in an archive, or the Excel sheet.")
    encoding: str | None = declare(None, str, "The file's text encoding, such as cp1251.")
    largest_component: bool = declare(False, bool, "Keep only the largest connected component.")

    @classmethod
    def from_keywords(cls, keywords: Mapping[str, Any]) -> ReadOptions:
        given = {name: value for name, value in keywords.items() if value is not None}
        for name in given.keys() - READ_OPTIONS.keys():
            raise unknown_name("reading option", name, READ_OPTIONS)
        if isinstance(given.get("header"), bool):
            given["header"] = "yes" if given["header"] else "no"
        if isinstance(given.get("columns"), list | tuple):
            given["columns"] = ",".join(map(str, given["columns"]))
        for name, value in given.items():
            kind = READ_OPTIONS[name].kind
            if kind is not int and not isinstance(value, kind):
                noun = "text" if kind is str else "True or False"
                raise InputError(f"{name} must be {noun}, not {value!r}.")
        return cls(**{name: READ_OPTIONS[name].check(value) for name, value in given.items()})

    def __post_init__(self) -> None:
        if self.columns is not None and len(set(self.column_pair)) != 2:
            raise InputError(
                f"columns must name two different columns, as in 1,2 or Source,Target; "
                f"not {self.columns!r}."
            )
        if self.separator is not None and (len(self.separator) != 1 or self.separator in '"\r\n'):
            raise InputError(
                f"delimiter must be space, tab, comma, semicolon or one character other than a "
                f"quote; not {self.delimiter!r}."
            )

    @property
    def column_pair(self) -> list[str]:
        names = [name.strip() for name in (self.columns or "").split(",")]
        return names if len(names) == 2 and all(names) else []

    @property
    def separator(self) -> str | None:
        return None if self.delimiter is None else _DELIMITERS.get(self.delimiter, self.delimiter)

    def chosen(self) -> dict[str, Any]:
        """The options that are not at their defaults: keywords that read the file the same way."""
        return {k: v for k, v in vars(self).items() if v != READ_OPTIONS[k].default}


READ_OPTIONS = settings_of(ReadOptions)
