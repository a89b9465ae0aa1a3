"""The ways in which an unclear file may be read, for the user to choose from."""

from __future__ import annotations

import shlex
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from model.errors import InputError


@dataclass(frozen=True)
class Reading:
    """``options``, added to those already given, make `load_network` read the file this way."""

    description: str
    rows: tuple[str, ...]  # the first ties under this reading, such as "Ann - Bob"
    options: Mapping[str, Any]

    @property
    def flags(self) -> str:
        return as_flags(self.options)


class AmbiguousFileError(InputError):
    """No reading of a file is clearly right. The likeliest come first in ``readings``."""

    def __init__(self, problem: str, readings: Iterable[Reading]) -> None:
        self.problem, self.readings = problem, tuple(readings)
        super().__init__(problem, self.readings)

    def __str__(self) -> str:
        lines = [f"{self.problem} Give the flags of the reading that you mean:"]
        for reading in self.readings:
            lines += [
                f"  {reading.flags}",
                f"      {reading.description}: {'; '.join(reading.rows)}",
            ]
        return "\n".join(lines)


def as_flags(options: Mapping[str, Any]) -> str:
    return " ".join(f"--{k.replace('_', '-')} {shlex.quote(str(v))}" for k, v in options.items())


def about(what: str, error: InputError) -> InputError:
    """The same error, with a sentence in front that says what it is about."""
    if isinstance(error, AmbiguousFileError):
        return AmbiguousFileError(f"{what} {error.problem}", error.readings)
    return InputError(f"{what} {error}")
