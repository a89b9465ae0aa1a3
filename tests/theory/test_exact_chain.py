import itertools

import networkx as nx
import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from analysis import exact_fixation
from fakenews import FakeNewsModel, InputError

PETERSEN = nx.petersen_graph()


@pytest.mark.parametrize(
    ("game", "real", "fake"),
    [
        ({"checker_role": "ignored"}, 0.000610837999847, 0.0374976393796),
        ({"checker_role": "inert"}, 0.000614554008287, 0.0354191736837),
        ({"checker_role": "ignored", "beta": 0}, 1 / 9, 1 / 9),
        ({"checker_role": "inert", "beta": 0}, 1 / 9, 1 / 9),
    ],
)
def test_the_petersen_graph(game, real, fake):
    means = exact_fixation(PETERSEN, checkers=[0], **game).mean()
    assert means.tolist() == pytest.approx([real, fake], rel=1e-10)


def by_the_agents(graph, game):
    """The chain written out from what Mesa's agents would do, and solved densely."""
    spreaders = list(graph)[1:]
    states = list(itertools.product("BA", repeat=len(spreaders)))
    rates = np.zeros((len(states),) * 2)
    for row, state in enumerate(states):
        model = FakeNewsModel(
            graph, checkers=[0], initial=dict(zip(spreaders, state, strict=True)), **game
        )
        for place, agent in enumerate(model.spreaders):
            fitness = [(np.exp(game["beta"] * n.payoff), s) for n, s in agent.candidates()]
            switch = sum(f for f, s in fitness if s != agent.strategy) / sum(f for f, _ in fitness)
            rates[row, row ^ (1 << (len(spreaders) - 1 - place))] = switch
    inner = np.diag(rates.sum(axis=1))[1:-1, 1:-1] - rates[1:-1, 1:-1]
    real = np.r_[0, np.linalg.solve(inner, rates[1:-1, -1]), 1]
    alone = 1 << np.arange(len(spreaders))[::-1]
    return np.column_stack([real[alone], 1 - real[len(states) - 1 - alone]])


@settings(max_examples=20)
@given(
    st.integers(0, 10**6),
    st.fixed_dictionaries(
        {
            "beta": st.floats(0, 0.6),
            "b": st.integers(-2, 2),
            "gamma": st.integers(-4, 1),
            "payoff_mode": st.sampled_from(["total", "mean"]),
            "checker_role": st.sampled_from(["ignored", "inert", "relay"]),
        }
    ),
)
def test_matches_the_mesa_agents_on_random_graphs(seed, game):
    graph = nx.gnp_random_graph(6, 0.6, seed=seed)
    assume(nx.is_connected(graph.subgraph(range(1, 6))))
    found = exact_fixation(graph, checkers=[0], **game).to_numpy()
    assert found == pytest.approx(by_the_agents(graph, game), abs=1e-9)


def test_sixteen_neutral_spreaders_fix_in_proportion_to_degree():
    graph = nx.barabasi_albert_graph(16, 3, seed=1)
    expected = [degree / (2 * graph.number_of_edges()) for _, degree in graph.degree]
    assert exact_fixation(graph, beta=0)["rho_real"].tolist() == pytest.approx(expected, rel=1e-9)


def test_nobody_takes_over_separate_groups():
    assert not exact_fixation(nx.path_graph(5), checkers=[2]).to_numpy().any()
    assert exact_fixation(nx.path_graph(5), checkers=[2], checker_role="relay")["rho_real"].all()


@pytest.mark.parametrize(
    ("network", "game", "message"),
    [("lattice", {}, "1 to 18 spreaders"), (PETERSEN, {"accuracy": 0.9}, "accuracy 1")],
)
def test_refusals(network, game, message):
    with pytest.raises(InputError, match=message):
        exact_fixation(network, **game)
