"""For one seed, the fast engine and the Mesa model pass through the same states."""

import itertools

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fakenews import FakeNewsModel, simulate
from model.engine import simulation, synchronous
from model.engine.simulation import FastSimulation

UPDATES = ["sync", "async", "shuffled"]
ROLES = ["ignored", "inert", "relay"]


def assert_same_trajectory(**keywords):
    model = FakeNewsModel(**keywords)
    fast = FastSimulation(model.network, model.state, model.parameters, model.seed)
    assert fast.running == model.running
    while model.running:
        model.step()
        counts = fast.advance(1)
        np.testing.assert_array_equal(fast.state, model.state, f"step {model.steps}")
        assert counts.tolist() == [[model.n_real, model.observation["changes"]]]
        assert (fast.steps, fast.running) == (model.steps, model.running)
        assert fast.results().items() <= model.observation.items()
    return model


@st.composite
def graphs(draw):
    """Sparse or dense, with isolated nodes, and sometimes hubs with many leaves."""
    n = draw(st.integers(2, 30))
    graph = nx.gnp_random_graph(
        n, draw(st.sampled_from([0.05, 0.15, 0.3, 0.9])), draw(st.integers(0, 999))
    )
    for hub in range(draw(st.integers(0, 2))):
        graph.add_edges_from((hub, n + leaf) for leaf in range(hub * 10, draw(st.integers(15, 50))))
    graph.add_nodes_from(range(100, 100 + draw(st.integers(0, 2))))
    return graph


payoffs = st.sampled_from([-4, -1.3, 0, 0.1, 1, 2])
games = st.one_of(
    st.just({}),
    st.fixed_dictionaries(dict.fromkeys(["a", "b", "c", "d", "alpha", "gamma"], payoffs)),
)
options = st.fixed_dictionaries(
    {
        "checker_density": st.sampled_from([0.2, 0, 0.1, 0.4, 0.7]),
        "initial_real": st.sampled_from([0.5, 0.2, 0.8]),
        "uptake": st.sampled_from([1, 0.5]),
        "beta": st.sampled_from([0.5, 0, 0.05, 5, 1000, 1e308]),
        "payoff_mode": st.sampled_from(["total", "mean"]),
        "accuracy": st.sampled_from([1, 1, 0.7, 0]),
        "seed": st.integers(0, 2**63 - 1),
    }
)


@pytest.mark.parametrize(("update", "role"), list(itertools.product(UPDATES, ROLES)))
@settings(max_examples=60)
@given(graph=graphs(), game=games, options=options)
def test_same_states_on_random_graphs(update, role, graph, game, options):
    assert_same_trajectory(
        network=graph, update=update, checker_role=role, max_steps=15, **game, **options
    )


@pytest.mark.parametrize("beta", [0, 0.5, 1000])
@pytest.mark.parametrize("update", UPDATES)
def test_same_states_around_hubs_whose_fitness_overflows(update, beta):
    graph = nx.complete_bipartite_graph(3, 1600)
    model = assert_same_trajectory(
        network=graph, checkers=range(3, 100), beta=beta, update=update, max_steps=3, seed=5
    )
    assert model.steps > 0


@pytest.mark.parametrize("role", ROLES)
@pytest.mark.parametrize("network", ["lattice:side=16", "small-world:n=250"])
def test_same_states_among_quiet_echo_chambers(network, role):
    """Few flips per step, so the fast engine relies on the chances that it remembers."""
    model = assert_same_trajectory(
        network=network, checker_role=role, checker_density=0.2, beta=1.5, max_steps=120, seed=2
    )
    assert model.steps == 120


@pytest.mark.parametrize("update", UPDATES)
def test_pausing_the_kernel_changes_nothing(update, monkeypatch):
    keywords = {"update": update, "max_steps": 300, "seed": 4}
    whole = simulate(**keywords)
    monkeypatch.setattr(simulation, "_WORK_PER_CALL", 3000)
    monkeypatch.setattr(synchronous, "_MANY_TORN", 0)  # so that they are sorted in the pauses
    paused = simulate(**keywords)
    assert paused.history.equals(whole.history)
    assert paused.strategies == whole.strategies
