"""What spreaders and fact-checkers have in common."""

from __future__ import annotations

from functools import cached_property
from typing import Any

import mesa

from agents.strategy import Strategy


class Person(mesa.Agent):
    """One node of the network. ``pos`` is its label, ``index`` its number in the random streams."""

    model: Any

    def __init__(self, model: Any, index: int, strategy: Strategy) -> None:
        super().__init__(model)
        self.index = index
        self.strategy = strategy

    @cached_property
    def neighbors(self) -> list[Any]:
        """The people one edge away, looked up once because the network does not change."""
        return self.model.grid.get_neighbors(self.pos)
