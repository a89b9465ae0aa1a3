"""Options and limits for reading networks. Imports nothing heavy, so that `--help` is quick."""

from __future__ import annotations

import math
import os
from collections.abc import Mapping
from dataclasses import dataclass
from numbers import Integral
from typing import Any

from model.errors import InputError, unknown_name
from model.memory import check_memory
from model.settings import declare, settings_of

FORMATS = (
    *("edgelist", "adjlist", "nominations", "pairs", "matrix", "two-mode", "two-mode-matrix"),
    *("mtx", "graphml", "gexf", "gml", "pajek", "dl", "gdf", "vna", "sif", "tgf", "lgl", "json"),
    *("xlsx", "parquet", "npz", "mat"),
)
# The options that say what the ties mean and who is there. They hold for graph objects too.
MEANING_OF_TIES = ("direction", "weight", "min_weight", "layer", "layers", "checked_layers")
TIE_OPTIONS = (*MEANING_OF_TIES, "nodes", "merge_names")
COUNT, NONE = "count", "none"
MEGABYTE = 2**20
_DELIMITERS = {"space": " ", "tab": "\t", "\\t": "\t", "comma": ",", "semicolon": ";"}


class TableInMemory(str):
    """A DataFrame in the place of a path: its name in messages, with its rows as CSV."""

    data: bytes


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
        check_memory(45 * edges + 90 * nodes, what, "Use a smaller network.")  # bytes, as measured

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
    member: str | None = declare(
        None, str, "What to read of several: a file in an archive, an Excel sheet, a matrix."
    )
    encoding: str | None = declare(None, str, "The file's text encoding, such as cp1251.")
    largest_component: bool = declare(False, bool, "Keep only the largest connected component.")
    direction: str | None = declare(
        None,
        str,
        "Use direction: an edge's source sees its target (follows), or is seen by it (informs).",
        choices=("follows", "informs"),
    )
    weight: str | None = declare(
        None,
        str,
        "Use weights: a column or edge attribute, weight for the format's own, or count for how "
        "often a line repeats. With none, even a value of 0 is a tie.",
    )
    min_weight: float | None = declare(None, float, "Drop the ties that are weaker than this.")
    layer: str | None = declare(None, str, "The column or edge attribute with each tie's layer.")
    layers: str | None = declare(
        None, str, "The layers to use, with their weights, as in work=1,friends=2."
    )
    checked_layers: str | None = declare(
        None, str, "The layers on which checkers give feedback, if not all."
    )
    nodes: str | None = declare(
        None, str, "A table of the nodes, which gives the isolated people and the attributes."
    )
    merge_names: bool = declare(
        False, bool, "Take names that differ only by case, spacing or an @ for one person."
    )

    @classmethod
    def from_keywords(cls, keywords: Mapping[str, Any]) -> ReadOptions:
        given = {name: value for name, value in keywords.items() if value is not None}
        for name in given.keys() - READ_OPTIONS.keys():
            raise unknown_name("reading option", name, READ_OPTIONS)
        given = {name: _as_typed(name, value) for name, value in given.items()}
        for name, value in given.items():
            kind = READ_OPTIONS[name].kind
            if kind in (str, bool) and not isinstance(value, kind):
                noun = "text" if kind is str else "True or False"
                raise InputError(f"{name} must be {noun}, not {value!r}.")
        return cls(**{name: READ_OPTIONS[name].check(value) for name, value in given.items()})

    def __post_init__(self) -> None:
        count, is_survey = len(self.column_names), self.format == "nominations"
        is_right = count == len(set(self.column_names)) and (
            count >= 2 if is_survey else count == 2
        )
        if self.columns is not None and not is_right:
            raise InputError(
                f"columns must name two different columns, as in 1,2 or Source,Target; "
                f"not {self.columns!r}. Only --format nominations takes more."
            )
        if self.separator is not None and (len(self.separator) != 1 or self.separator in '"\r\n'):
            raise InputError(
                f"delimiter must be space, tab, comma, semicolon or one character other than a "
                f"quote; not {self.delimiter!r}."
            )
        weights = self.layer_weights
        for name in self.checked_names:
            if weights and not weights.get(name):
                raise InputError(f"checked_layers names {name!r}, which layers leaves out.")

    @property
    def layer_weights(self) -> dict[str, float]:
        """Empty if every layer counts once."""
        weights = {}
        for item in _items(self.layers):
            name, _, number = item.rpartition("=") if "=" in item else (item, "", "1")
            try:
                weights[name.strip()] = weight = float(number)
            except ValueError:
                weight = math.nan
            if not 0 <= weight < math.inf:
                raise InputError(
                    f"layers must be names with weights of 0 or more, as in work=1,friends=0.5; "
                    f"not {item!r}."
                )
        return weights

    @property
    def checked_names(self) -> list[str]:
        return _items(self.checked_layers)

    @property
    def tie_options(self) -> list[str]:
        """Those of `TIE_OPTIONS` that are given."""
        return [name for name in TIE_OPTIONS if name in self.chosen()]

    @property
    def column_names(self) -> list[str]:
        names = [name.strip() for name in (self.columns or "").split(",")]
        return names if all(names) else []

    @property
    def separator(self) -> str | None:
        return None if self.delimiter is None else _DELIMITERS.get(self.delimiter, self.delimiter)

    def chosen(self) -> dict[str, Any]:
        """The options that are not at their defaults: keywords that read the file the same way."""
        return {k: v for k, v in vars(self).items() if v != READ_OPTIONS[k].default}


def _items(text: str | None) -> list[str]:
    return [item.strip() for item in (text or "").split(",") if item.strip()]


def _counts_rows(index: Any) -> bool:
    return index.name is None and list(index) == list(range(len(index)))


def _as_typed(name: str, value: Any) -> Any:
    """A Python value as it would be typed after the option's flag."""
    if name == "header" and isinstance(value, bool):
        return "yes" if value else "no"
    if name == "weight" and isinstance(value, bool):
        return "weight" if value else NONE
    if name == "nodes" and isinstance(value, os.PathLike):
        return os.fspath(value)
    if name == "nodes" and hasattr(value, "to_csv"):
        table = TableInMemory("a DataFrame")
        table.data = value.to_csv(index=not _counts_rows(value.index)).encode(errors="replace")
        return table
    if name == "layers" and isinstance(value, Mapping):
        value = [f"{layer}={weight}" for layer, weight in value.items()]
    if name in ("columns", "layers", "checked_layers") and isinstance(value, list | tuple | set):
        value = ",".join(map(str, value))
    if name in ("layers", "checked_layers") and isinstance(value, str) and not _items(value):
        raise InputError(f"{name} must name at least one layer.")
    is_column = name in ("weight", "layer", "layers", "checked_layers")
    return str(value) if is_column and isinstance(value, Integral) else value


READ_OPTIONS = settings_of(ReadOptions)
