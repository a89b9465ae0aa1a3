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
    "congress.edgelist": (475, 10_222),
    "Lazega-Law-Firm_multiplex.edges": (71, 1_008),
    "soc-sign-bitcoinotc.csv": (5_881, 21_492),
    "tij_WS16.dat.gz": (138, 7_497),
}


@pytest.mark.parametrize("name", COUNTS)
def test_counts_with_no_flags(real_networks, name):
    network = load_network(real_networks / name)
    assert (network.n_nodes, network.n_edges) == COUNTS[name]
