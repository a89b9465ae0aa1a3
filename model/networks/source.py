"""From whatever a user gives as ``network`` to the network of each run."""

from __future__ import annotations

import io
import os
import zipfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from scipy import sparse

from model.errors import InputError, unknown_name
from model.networks.convert import from_networkx, from_scipy
from model.networks.generators import GENERATORS, Spec
from model.networks.graph import Network
from model.streams import Stream, choose_seed, stream_key


@dataclass(frozen=True, eq=False)
class NetworkSource:
    """One fixed network, or a spec from which each run draws its own."""

    name: str
    identity: str  # what seeds and stored results depend on: the spec, or a digest of the graph
    example: Network  # the fixed network, or one draw: all draws have the same labels
    random_spec: Spec | None = None

    def draw(self, seed: int) -> Network:
        """The network of the run with this seed."""
        if self.random_spec is None:
            return self.example
        return self.random_spec.build(stream_key(seed, Stream.NETWORK))


def open_source(network: Any, **options: Any) -> NetworkSource:
    """Read or check ``network`` now, so that bad input fails before any run starts."""
    if isinstance(network, NetworkSource):
        return network
    if isinstance(network, str) and network.partition(":")[0].strip() in GENERATORS:
        spec = Spec.parse(network)
        return NetworkSource(str(spec), str(spec), spec.build(), spec if spec.is_random else None)
    fixed = _fixed_network(network)
    return NetworkSource(fixed.name, fixed.digest, fixed)


def load_network(network: Any, *, seed: int | None = None, **options: Any) -> Network:
    """A spec, a file path, a NetworkX graph or a SciPy sparse matrix, as a `Network`.

    For a random spec, ``seed`` gives the network of the run with that seed.
    """
    return open_source(network, **options).draw(choose_seed(seed))


def _fixed_network(network: Any) -> Network:
    if isinstance(network, Network):
        return network
    if isinstance(network, str | os.PathLike):
        return _read_file(Path(network))
    if sparse.issparse(network):
        return from_scipy(network)
    import networkx

    if isinstance(network, networkx.Graph):
        return from_networkx(network)
    raise InputError(
        f"network must be a spec, a file path, a NetworkX graph or a SciPy sparse matrix, not "
        f"{type(network).__name__}. For mesa.batch_run, put a graph in a list: [graph]."
    )


def _read_file(path: Path) -> Network:
    """Whitespace-separated integer edge lists and Matrix Market, plain or zipped."""
    if not path.is_file():
        raise unknown_name("network or file", str(path), GENERATORS)
    data, name = path.read_bytes(), path.name
    if zipfile.is_zipfile(path):
        with zipfile.ZipFile(path) as archive:
            name = max(archive.infolist(), key=lambda member: member.file_size).filename
            data = archive.read(name)
    rows = np.loadtxt(io.BytesIO(data), comments=("%", "#"), usecols=(0, 1), dtype=np.int64)
    labels, ends = np.unique(rows[name.endswith(".mtx") :], return_inverse=True)
    return Network.from_edges(ends[:, 0], ends[:, 1], labels, name=str(path))
