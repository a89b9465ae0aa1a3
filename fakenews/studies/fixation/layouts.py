"""The networks and checkers on which invasions take place."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import count, repeat
from typing import NamedTuple

import numpy as np

from analysis.theory.chain import Mask, spreader_groups
from model.condition import Condition
from model.errors import InputError
from model.networks.graph import Network
from model.state import CHECKER
from model.streams import SEED_BITS, Stream, child, stream_key

_PATIENCE = 10  # how far the disconnected layouts may outnumber the connected ones


class Layout(NamedTuple):
    network: Network
    is_checker: Mask
    groups: int  # of spreaders, between which no news passes

    @property
    def n_spreaders(self) -> int:
        return int(np.count_nonzero(~self.is_checker))

    def disconnection(self) -> str:
        return (
            f"The spreader layer is disconnected: its {self.n_spreaders:,} spreaders form "
            f"{self.groups:,} separate groups, so no invader can take over them all."
        )


def is_fixed(condition: Condition) -> bool:
    """Whether the network and checkers are the same for every seed."""
    named = condition.checkers is not None and condition.parameters.uptake == 1
    return condition.source.random_spec is None and (named or condition.n_chosen == 0)


def draw_layout(condition: Condition, seed: int, largest_group: bool) -> Layout:
    """The layout of the run with this seed."""
    network, state = condition.start(seed)
    is_checker = state == CHECKER
    group = spreader_groups(network, is_checker, condition.parameters.checker_role)
    if not (largest_group and group.any()):
        return Layout(network, is_checker, int(group.max()) + 1)
    kept = is_checker.copy()
    kept[~is_checker] = group == np.bincount(group).argmax()
    return Layout(network.subgraph(np.flatnonzero(kept)), is_checker[kept], 1)


class Layouts:
    """Endless connected layouts. Disconnected ones are skipped, as long as they are the fewer."""

    def __init__(self, condition: Condition, seed: int, largest_group: bool) -> None:
        self._condition, self._seed, self._largest_group = condition, seed, largest_group
        self.skipped = 0

    def __iter__(self) -> Iterator[Layout]:
        key = stream_key(self._seed, Stream.PLACEMENT)
        fixed = is_fixed(self._condition)
        for drawn in count(1):
            seed = child(key, drawn) % 2**SEED_BITS
            layout = draw_layout(self._condition, seed, self._largest_group)
            if layout.groups == 1:
                yield from repeat(layout) if fixed else [layout]
                continue
            self.skipped += 1
            if fixed or 2 * self.skipped - drawn >= _PATIENCE:
                often = "" if fixed else f" So it was in {self.skipped} of {drawn} placements."
                raise InputError(
                    f"{layout.disconnection()}{often} Use fewer checkers, or ask about the largest "
                    "group alone with --largest-group (largest_group=True)."
                )
