"""The layouts on which invasions are simulated."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import repeat

from analysis.theory.layouts import USE_LARGEST_GROUP, Layout, draw_layouts, is_fixed
from model.condition import Condition
from model.errors import InputError

_PATIENCE = 10  # how far the disconnected layouts may outnumber the connected ones


class Layouts:
    """Endless layouts that can be won. Others are skipped, as long as they are the fewer."""

    def __init__(self, condition: Condition, seed: int, largest_group: bool) -> None:
        self._condition, self._seed, self._largest_group = condition, seed, largest_group
        self.skipped = 0

    def __iter__(self) -> Iterator[Layout]:
        fixed = is_fixed(self._condition)
        for drawn, whole in enumerate(draw_layouts(self._condition, self._seed), 1):
            layout = whole.largest_group() if self._largest_group else whole
            if layout.can_be_won:
                yield from repeat(layout) if fixed else [layout]
                continue
            self.skipped += 1
            if fixed or 2 * self.skipped - drawn >= _PATIENCE:
                often = "" if fixed else f" So it was in {self.skipped} of {drawn} placements."
                raise InputError(
                    f"{layout.disconnection()}{often} Use fewer checkers, or {USE_LARGEST_GROUP}."
                )
