"""What the readers of rows of ties share: where the names are, and how they are collected."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections import Counter
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from model.networks.files.cells import FAILED, MISSING
from model.networks.files.ends import compact
from model.networks.files.tabular.columns import Column
from model.networks.files.tabular.rows import Cells, Row
from model.networks.files.tabular.tie_columns import TieColumns
from model.networks.files.tabular.top import Sheet
from model.networks.options import ReadOptions


@dataclass(frozen=True)
class Layout:
    source: Column
    targets: list[Column]
    separators: dict[int, str] = field(default_factory=dict)  # in cells that list several people
    rest_from: int | None = None  # in place of targets: every cell from this column on
    two_modes: bool = False
    is_survey: bool = False
    is_guessed: bool = False


def as_mask(mask: Any) -> NDArray[np.bool_]:
    return mask.to_numpy(zero_copy_only=False)


def are_given(names: Any) -> NDArray[np.bool_]:
    if names.type != pa.string():
        return np.ones(len(names), dtype=bool)
    return pc.binary_length(names).to_numpy() > 0


class Gatherer(ABC):
    """Collects the ends of edges, block by block."""

    def __init__(
        self, sheet: Sheet, layout: Layout, options: ReadOptions, more: tuple[str, ...] = ()
    ) -> None:
        self.sheet, self.table, self.layout, self.options = sheet, sheet.table, layout, options
        self.ends = [layout.source, *layout.targets]
        self.numeric = all(
            c.is_numeric or not c.filled or c.at in layout.separators for c in self.ends
        )
        self.sources: list[Any] = []
        self.targets: list[Any] = []
        self.lone: list[Any] = []
        self.count = 0
        self.first: Row | None = None
        taken = self.ends if layout.rest_from is None else sheet.columns
        self.ties = TieColumns(sheet, taken, options, more)
        self._tally: Counter[str] = Counter()

    @abstractmethod
    def add(self, block: Cells) -> None:
        """Take in the edges of these rows."""

    def _names(self, cells: Any) -> Any:
        """A failed formula is no one. Among numbers, nor is NA, and a comment may follow."""
        names = compact(cells)
        if names.type == pa.string() and pc.any(pc.starts_with(names, "#")).as_py():
            names = pc.if_else(pc.is_in(names, pa.array(FAILED)), "", names)
        if self.numeric and names.type == pa.string():
            names = pc.if_else(pc.is_in(names, pa.array(MISSING)), "", names)
            if pc.any(pc.match_substring(names, "#")).as_py():
                names = pc.replace_substring_regex(names, r"^(\d+)\s+#.*", r"\1")
        return names

    def _keep(self, u: Any, v: Any) -> None:
        self.count += len(u)
        self.options.check_size(edges=self.count)
        self.sources.append(compact(u))
        self.targets.append(compact(v))

    def finish(self) -> list[str]:
        return [f"{what}: {count:,}." for what, count in self._tally.items() if count]
