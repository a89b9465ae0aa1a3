"""What every reader hands back."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

from numpy.typing import ArrayLike

from model.errors import InputError

DIRECTION = "Edge direction was ignored."
WEIGHTS = "Edge weights were ignored."


@dataclass
class Parsed:
    """A file's edges as it lists them: their ends are positions in ``labels``."""

    sources: ArrayLike
    targets: ArrayLike
    labels: Any
    notes: list[str] = field(default_factory=list)
    attributes: dict[str, Any] = field(default_factory=dict)


def cut_short(evidence: str) -> InputError:
    return InputError(f"The file is cut short or damaged: {evidence}. Get a complete copy.")


def quoted(text: object) -> str:
    """A piece of the user's file, short enough for a message."""
    text = str(text)
    return repr(text if len(text) <= 60 else text[:57] + "...")


def listing(items: Iterable[object], most: int = 8) -> str:
    names = list(items)
    more = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(map(quoted, names[:most])) + more
