"""One way to read a table, with the points that the evidence gives it."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field

from model.networks.parsed import Parsed


@dataclass(eq=False)
class Candidate:
    """An ordinary list of edges has about 10 points, and a lead of 3 is clear.

    ``options`` must single this reading out. With no ``read``, the table is no network, and
    ``description`` says why.
    """

    points: float
    description: str
    options: dict[str, str] = field(default_factory=dict)
    read: Callable[[], Parsed] | None = None
    is_usual: bool = False  # the first two columns that can hold people
