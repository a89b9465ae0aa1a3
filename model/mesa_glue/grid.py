"""The one place that uses Mesa's `NetworkGrid`, which Mesa 4 removes."""

from mesa.space import NetworkGrid

from model.networks.graph import Network


def make_grid(network: Network) -> NetworkGrid:
    """A grid on a graph of its own, because `NetworkGrid` writes into the graph it is given."""
    return NetworkGrid(network.to_networkx())
