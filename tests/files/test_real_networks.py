"""Public networks, as people download them, against their published counts."""

import pytest

from fakenews import load_network

COUNTS = {
    "soc-twitter-follows.zip": (404_719, 713_319),
    "ego-twitter.tar.bz2": (23_370, 32_831),
    "retweet.graphml.gz": (18_470, 48_053),
    "facebook_combined.txt": (4_039, 88_234),
    "socfb-Reed98.mtx": (962, 18_812),
    "fb-pages-food.edges": (620, 2_091),
    "soc-dolphins.mtx": (62, 159),
}


@pytest.mark.parametrize("name", COUNTS)
def test_counts_with_no_flags(real_networks, name):
    network = load_network(real_networks / name)
    assert (network.n_nodes, network.n_edges) == COUNTS[name]
