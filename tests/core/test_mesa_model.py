"""`FakeNewsModel` as Mesa users meet it."""

import gc
import pickle
import weakref

import mesa
import networkx as nx
import numpy as np
import pandas as pd
import pytest

from fakenews import (
    FactChecker,
    FakeNewsModel,
    InputError,
    RandomActivation,
    SimultaneousActivation,
    Spreader,
    Strategy,
    simulate,
    sweep,
)
from fakenews.engines import final_results, make_condition
from model.state import RESULT_COLUMNS

SMALL = "lattice:side=6"


class Contrarian(Spreader):
    def choose_strategy(self):
        return Strategy.FAKE if self.strategy is Strategy.REAL else Strategy.REAL


class ContrarianModel(FakeNewsModel):
    spreader_class = Contrarian


@pytest.mark.parametrize("processes", [1, 2])
@pytest.mark.parametrize("update", ["sync", "async"])
def test_plain_batch_run_gives_final_states_and_honours_seeds(update, processes):
    varied = {"checker_density": [0, 0.2, 0.9], "seed": [1, 2, 3], "max_steps": [0, 4, 60]}
    rows = mesa.batch_run(
        FakeNewsModel,
        {"network": SMALL, "update": update, **varied},
        number_processes=processes,
        display_progress=False,
    )
    assert len(rows) == 27
    for row in rows:
        alone = simulate(SMALL, update=update, **{name: row[name] for name in varied}).results
        assert {name: row[name] for name in RESULT_COLUMNS}.items() <= alone.items()
    assert any(0 < row["steps"] < row["max_steps"] for row in rows), "no run ended early"


def test_batch_run_stopped_by_its_own_limit_reports_that_step():
    (row,) = mesa.batch_run(FakeNewsModel, {"seed": 1}, max_steps=3, display_progress=False)
    alone = simulate(seed=1, max_steps=3).results
    assert {name: row[name] for name in RESULT_COLUMNS}.items() <= alone.items()


def test_batch_run_without_seeds_reports_the_ones_it_drew():
    rows = mesa.batch_run(
        FakeNewsModel,
        {"network": SMALL, "max_steps": 5, "checker_density": [0.2, 0.2]},
        display_progress=False,
    )
    assert rows[0]["seed"] != rows[1]["seed"]
    for row in rows:
        assert simulate(SMALL, max_steps=5, seed=row["seed"]).results["n_real"] == row["n_real"]


def test_agents_sit_on_a_network_grid_under_the_users_labels():
    graph = nx.relabel_nodes(nx.path_graph(3), dict(enumerate(["x", "y", "z"])))
    first = FakeNewsModel(graph, checkers=["y"])
    second = FakeNewsModel(graph, checkers=["x"])
    assert isinstance(first.grid, mesa.space.NetworkGrid)
    for model, checker in ((first, "y"), (second, "x")):
        kinds = {agent.pos: type(agent) for agent in model.grid.get_all_cell_contents()}
        assert kinds == dict.fromkeys("xyz", Spreader) | {checker: FactChecker}
    assert not any(data for _, data in graph.nodes(data=True)), "the user's graph was written to"


@pytest.mark.parametrize(
    ("update", "kind"),
    [("sync", SimultaneousActivation), ("async", RandomActivation), ("shuffled", RandomActivation)],
)
def test_update_chooses_the_activation(update, kind):
    assert type(FakeNewsModel(SMALL, update=update).schedule) is kind


def test_datacollector_has_a_row_per_step_with_true_component_sizes():
    model = FakeNewsModel("small-world:n=80,k=4", checker_density=0.25, max_steps=4, seed=1)
    model.run_model()
    table = model.datacollector.get_model_vars_dataframe()
    history = simulate("small-world:n=80,k=4", checker_density=0.25, max_steps=4, seed=1).history
    counts = ["n_real", "n_fake", "changes"]
    pd.testing.assert_frame_equal(table[counts], history[counts], check_dtype=False)
    graph = model.network.to_networkx()
    for side, strategy in (("real", "A"), ("fake", "B")):
        alike = graph.subgraph(n for n, s in model.strategies.items() if s == strategy)
        sizes = sorted(map(len, nx.connected_components(alike)), reverse=True)
        assert table[f"{side}_component_sizes"].iloc[-1] == sizes


def test_stepping_past_the_end_changes_nothing():
    model = FakeNewsModel(SMALL, max_steps=2, seed=1)
    model.run_model()
    ended = model.strategies
    model.step()
    assert (model.steps, model.running, model.strategies) == (2, False, ended)
    assert len(model.datacollector.get_model_vars_dataframe()) == 3


def test_numpy_seeds_and_mesas_word_for_them():
    states = [
        FakeNewsModel(SMALL, **seed).strategies
        for seed in ({"seed": 7}, {"seed": np.int64(7)}, {"rng": 7}, {"seed": 8})
    ]
    assert states[0] == states[1] == states[2] != states[3]


def test_the_collected_data_pickles():
    collector = FakeNewsModel(SMALL, seed=1).datacollector
    assert pickle.loads(pickle.dumps(collector)).model_vars == collector.model_vars


def test_finished_models_of_a_sweep_are_freed():
    made = []

    class Watched(FakeNewsModel):
        def step(self):
            made.append(weakref.ref(self))
            super().step()

    final_results(make_condition(network=SMALL, model_class=Watched), 1, "mesa")
    gc.collect()
    assert made
    assert not any(model() for model in made)


@pytest.mark.parametrize("own", [{"spreader_class": Contrarian}, {"model_class": ContrarianModel}])
def test_another_rule_runs_on_mesa_and_never_on_the_fast_engine(own):
    keywords = {"initial_real": 1, "checker_density": 0, "max_steps": 3, **own}
    run = simulate(SMALL, **keywords)
    assert (run.engine, run.history["n_real"].tolist()) == ("mesa", [36, 0, 36, 0])
    table = sweep(SMALL, runs=2, workers=1, progress=False, **keywords)
    assert table["outcome"].tolist() == ["fake_fixed"] * 2
    for function in (simulate, sweep):
        with pytest.raises(InputError, match="cannot run your subclass"):
            function(SMALL, engine="fast", **keywords)


def test_a_subclass_that_overrides_only_advance_is_not_taken_for_frozen():
    class Repentant(Spreader):
        def advance(self):
            self.strategy = Strategy.REAL

    run = simulate(SMALL, initial_real=0, spreader_class=Repentant, max_steps=2)
    assert run.outcome == "real_fixed"
