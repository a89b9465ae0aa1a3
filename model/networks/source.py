"""From whatever a user gives as ``network`` to the network of each run."""

from __future__ import annotations

import os
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
from scipy import sparse

from model.errors import InputError, unknown_name
from model.networks import twitter
from model.networks.convert import from_networkx, from_scipy
from model.networks.generators import GENERATORS, Spec
from model.networks.graph import Network
from model.networks.options import ReadOptions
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


def is_built_in(name: str) -> bool:
    """Such a name wins over a file of the same name, which can be given as ./name."""
    return name == twitter.NAME or name.partition(":")[0].strip() in GENERATORS


def open_source(network: Any, **options: Any) -> NetworkSource:
    """Read or check ``network`` now, so that bad input fails before any run starts."""
    reading = ReadOptions.from_keywords(options)
    if isinstance(network, NetworkSource):
        return network
    if isinstance(network, str) and network == twitter.NAME:
        network = twitter.load(reading)
    if isinstance(network, str) and is_built_in(network):
        spec = Spec.parse(network, reading)
        if not reading.largest_component:
            drawn = spec if spec.is_random else None
            return NetworkSource(str(spec), str(spec), spec.build(), drawn)
        if spec.is_random:
            raise InputError(
                f"Each run draws its own {spec.kind} network, so there is no one largest "
                f"component. Pin the network with a seed, as in {spec.kind}:seed=1."
            )
        network = spec.build()
    fixed = _fixed_network(network, reading)
    reading.check_size(fixed.n_nodes, fixed.n_edges, fixed.name)
    if reading.largest_component:
        fixed = _largest_component(fixed)
    return NetworkSource(fixed.name, fixed.digest, fixed)


def load_network(network: Any, *, seed: int | None = None, **options: Any) -> Network:
    """A spec, a file path, a NetworkX graph or a SciPy sparse matrix, as a `Network`.

    For a random spec, ``seed`` gives the network of the run with that seed. The options say how
    to read a file: ``format``, ``columns``, ``header``, ``delimiter``, ``comments``, ``member``
    and ``encoding``. ``largest_component`` and the limits ``max_nodes``, ``max_edges`` and
    ``max_unpacked_mb`` apply to any network. `Network.remarks` tells what was dropped.
    """
    return open_source(network, **options).draw(choose_seed(seed))


def _fixed_network(network: Any, options: ReadOptions) -> Network:
    if isinstance(network, Network):
        return network
    if isinstance(network, str | os.PathLike):
        return _read_file(os.fspath(network), options)
    if sparse.issparse(network):
        return from_scipy(network)
    import networkx

    if isinstance(network, networkx.Graph):
        return from_networkx(network)
    raise InputError(
        f"network must be a spec, a file path, a NetworkX graph or a SciPy sparse matrix, not "
        f"{type(network).__name__}. networkx.Graph(...) takes a list of edges or an array, and "
        "networkx.from_pandas_edgelist a table. For mesa.batch_run, put a graph in a list: [graph]."
    )


def _read_file(name: str, options: ReadOptions) -> Network:
    from model.networks.files.reading import read_network

    path = Path(os.path.expanduser(name))  # noqa: PTH111 (Path's raises for an unknown user)
    if not name or not os.path.exists(path):  # noqa: PTH110 (Path's raises for a long name)
        raise _not_found(name)
    return read_network(path, options)


def _not_found(name: str) -> InputError:
    if "://" in name:
        return InputError(f"{name} is an address. Download the file, and give its path.")
    if Path(name.partition(":")[0]).suffix or "/" in name or "\\" in name:
        return InputError(f"There is no file {name}. Check the path; it starts from {Path.cwd()}.")
    return unknown_name("network or file", name, [*GENERATORS, twitter.NAME])


def _largest_component(network: Network) -> Network:
    """Of several that are equally large, the one with the first node."""
    component = network.components()
    sizes = np.bincount(component)
    if len(sizes) == 1:
        return network
    largest = component[(sizes[component] == sizes.max()).argmax()]
    kept = network.subgraph(np.flatnonzero(component == largest))
    note = (
        f"Kept the largest of {len(sizes):,} components; nodes dropped: "
        f"{network.n_nodes - kept.n_nodes:,}, edges dropped: {network.n_edges - kept.n_edges:,}."
    )
    return replace(kept, notes=(*kept.notes, note))
