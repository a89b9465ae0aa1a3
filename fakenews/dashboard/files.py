"""Networks that come from a file: one named on the command line, or one sent by the browser."""

from __future__ import annotations

import re
import shutil
import tempfile
import weakref
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from model.errors import InputError
from model.networks.source import NetworkSource, open_source

LARGEST_UPLOAD = 500 * 10**6  # bytes
_LONGEST_NAME = 120


class NetworkFile:
    """A network that the page can choose but cannot name. ``location`` is never the page's text."""

    def __init__(self, location: str | Path, name: str) -> None:
        self.location = location
        self.name = name
        self._last: tuple[dict[str, Any], NetworkSource] | None = None

    @property
    def argument(self) -> str:
        """What follows --network in a command."""
        return self.name

    def open(self, options: Mapping[str, Any]) -> NetworkSource:
        """Read the file, unless it was last read with the same options."""
        if self._last is None or self._last[0] != options:
            self._last = dict(options), self._read(options)
        return self._last[1]

    def _read(self, options: Mapping[str, Any]) -> NetworkSource:
        return open_source(self.location, **options)


class Upload(NetworkFile):
    """A file that arrives in pieces. It has a folder of its own, removed when it is let go."""

    location: Path

    def __init__(self, name: str, size: int) -> None:
        name = re.split(r"[/\\]", name)[-1][-_LONGEST_NAME:]
        if size > LARGEST_UPLOAD:
            raise InputError(
                f"{name} is {size / 1e6:,.0f} MB, and an upload may be {LARGEST_UPLOAD // 10**6} "
                "MB. Compress it, or start the dashboard with: fakenews serve --network FILE"
            )
        folder = Path(tempfile.mkdtemp(prefix="fakenews-upload-"))
        weakref.finalize(self, shutil.rmtree, folder, ignore_errors=True)
        # The reader goes by the ending, so that much of the name is kept.
        super().__init__(folder / ("upload-" + re.sub(r"[^A-Za-z0-9._-]", "_", name)), name)
        self.location.touch()
        self.missing = size

    @property
    def argument(self) -> str:
        """Without an ending, a name could be taken for a built-in network."""
        return self.name if re.fullmatch(r"\w[^:]*\.\w+", self.name) else f"./{self.name}"

    def append(self, piece: bytes | memoryview) -> None:
        if len(piece) > self.missing:
            raise InputError(f"{self.name} changed while it was being sent. Upload it again.")
        with self.location.open("ab") as file:
            file.write(piece)
        self.missing -= len(piece)

    def _read(self, options: Mapping[str, Any]) -> NetworkSource:
        try:
            source = super()._read(options)
        except InputError as error:
            raise InputError(self._by_name(str(error))) from None
        notes = tuple(map(self._by_name, source.example.notes))
        network = replace(source.example, name=self.name, notes=notes)
        return replace(source, name=self.name, example=network)

    def _by_name(self, text: str) -> str:
        return text.replace(str(self.location), self.name).replace(self.location.name, self.name)
