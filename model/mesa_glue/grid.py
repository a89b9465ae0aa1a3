"""The one place that uses Mesa's `NetworkGrid`, which Mesa 4 removes."""

from dataclasses import replace

import numpy as np
from mesa.space import NetworkGrid

from model.networks.graph import Network


def make_grid(network: Network) -> NetworkGrid:
    """A grid on a graph of its own, because `NetworkGrid` writes into the graph it is given."""
    return NetworkGrid(network.to_networkx())


def numbered_grid(network: Network) -> NetworkGrid:
    """A grid whose nodes are the positions of the labels."""
    return make_grid(replace(network, labels=np.arange(network.n_nodes)))
