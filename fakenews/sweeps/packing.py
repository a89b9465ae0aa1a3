"""Tasks as bytes, without the networks, which each worker is sent only once."""

from __future__ import annotations

import io
import pickle

import cloudpickle

from fakenews.sweeps.tasks import Rows, Task
from model.networks.graph import Network


def pack(task: Task, networks: list[Network]) -> bytes:
    buffer = io.BytesIO()
    _Packer(buffer, networks).dump(task)
    return buffer.getvalue()


def run_packed(packed: bytes, networks: list[Network]) -> Rows:
    return _Unpacker(io.BytesIO(packed), networks).load().run()


class _Packer(cloudpickle.Pickler):
    def __init__(self, file: io.BytesIO, networks: list[Network]) -> None:
        super().__init__(file)
        self._positions = {id(network): position for position, network in enumerate(networks)}

    def persistent_id(self, value: object) -> int | None:
        return self._positions.get(id(value))


class _Unpacker(pickle.Unpickler):
    def __init__(self, file: io.BytesIO, networks: list[Network]) -> None:
        super().__init__(file)
        self._networks = networks

    def persistent_load(self, position: int) -> Network:
        return self._networks[position]
