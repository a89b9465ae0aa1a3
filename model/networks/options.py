"""Options and limits for reading networks. Imports nothing heavy, so that `--help` is quick."""

from __future__ import annotations

from dataclasses import dataclass

from model.errors import InputError
from model.settings import declare, settings_of


@dataclass(frozen=True)
class Limits:
    """The largest network that is built."""

    max_nodes: int = 50_000_000
    max_edges: int = 200_000_000

    def check_size(self, nodes: int, edges: int, what: str) -> None:
        if nodes > self.max_nodes or edges > self.max_edges:
            raise InputError(f"{what} is too large: {nodes:,} nodes and {edges:,} edges.")


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """The keywords of `load_network`, which are also flags of every command with a network."""

    largest_component: bool = declare(False, bool, "Keep only the largest connected component.")


READ_OPTIONS = settings_of(ReadOptions)
