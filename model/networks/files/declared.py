"""Gathers the nodes and edges of formats that declare their nodes."""

from __future__ import annotations

from array import array
from collections import defaultdict
from typing import Any

import numpy as np
import pyarrow as pa

from model.errors import InputError
from model.networks.files.ends import compact
from model.networks.files.parsed import DIRECTION, WEIGHTS, Parsed, listing
from model.networks.options import Limits

_CHECK_EVERY = 2**14


class Declared:
    """Nodes go by their ids in the file. ``values`` holds attributes by name, then position."""

    def __init__(self, limits: Limits) -> None:
        self._limits = limits
        self._position: dict[str, int] = {}
        self._declared: set[int] = set()
        self._ends = array("i")
        self.values: dict[str, dict[int, Any]] = defaultdict(dict)
        self.defaults: dict[str, Any] = {}
        self.directed = self.weighted = False
        self.notes: list[str] = []
        self._repeats = 0

    def __len__(self) -> int:
        return len(self._position)

    def node(self, name: str) -> int:
        position = self._find(name)
        self._repeats += position in self._declared
        self._declared.add(position)
        return position

    def edge(self, source: str, target: str) -> None:
        self._ends.extend((self._find(source), self._find(target)))
        if len(self._ends) % _CHECK_EVERY == 0:
            self._limits.check_size(edges=len(self._ends) // 2)

    def weight(self, value: Any) -> None:
        self.weighted |= str(value).strip() not in ("", "1", "1.0")

    def _find(self, name: str) -> int:
        position = self._position.setdefault(name, len(self._position))
        if position >= self._limits.max_nodes:
            self._limits.check_size(nodes=position + 1)
        return position

    @property
    def ids(self) -> list[str]:
        return list(self._position)

    def finish(self, *named_by: str) -> Parsed:
        """Nodes are labelled by the first of these attributes that tells them all apart."""
        if not self._position:
            raise InputError("The file declares no nodes.")
        ids, notes = self.ids, [*self.notes, *[DIRECTION] * self.directed]
        notes += [WEIGHTS] * self.weighted
        if self._repeats:
            notes.append(f"Nodes declared more than once, merged: {self._repeats:,}.")
        if self._declared and len(self._declared) < len(ids):
            unknown = [name for at, name in enumerate(ids) if at not in self._declared]
            notes.append(f"Edges name nodes that are not declared, kept: {listing(unknown, 3)}.")
        attributes = {
            name: [self.values[name].get(at, self.defaults.get(name)) for at in range(len(ids))]
            for name in [*self.values, *(self.defaults.keys() - self.values.keys())]
        }
        labels = ids
        for name in (name for name in named_by if name in attributes):
            names = ["" if value is None else str(value).strip() for value in attributes[name]]
            if all(names) and len(set(names)) == len(ids):
                labels = names
                del attributes[name]
                break
            notes.append(f"Nodes go by their ids, since their {name}s are repeated or missing.")
        ends = np.frombuffer(self._ends, dtype=np.int32)
        return Parsed(ends[::2], ends[1::2], as_labels(labels), notes, attributes)


def as_labels(names: list[str]) -> Any:
    """Whole numbers if they all are, as in every other format."""
    column = compact(pa.array(names, pa.string()))
    return column.to_numpy().copy() if column.type == pa.int64() else names
