"""Simulated invasions, against the exact chain and outside figures."""

import networkx as nx
import numpy as np
import pytest

from analysis import exact_fixation
from fakenews import InputError, fixation

GRAPH = nx.Graph([*nx.petersen_graph().edges, (1, 3), (1, 8), (2, 10)])
STANDARD_ERRORS = 4 / 1.96  # per half-width of a 95% interval


def simulated(network=GRAPH, **keywords):
    defaults = {"method": "simulate", "checkers": [0], "runs": 40_000, "seed": 1, "progress": False}
    return fixation(network, **defaults | keywords)


def assert_near(found, exact):
    for side in ("rho_real", "rho_fake"):
        value, low, high = (getattr(found, side + end) for end in ("", "_low", "_high"))
        assert high - low < 0.02
        assert abs(value - exact[side]) <= STANDARD_ERRORS * (high - low) / 2


@pytest.mark.parametrize(
    ("estimator", "role"),
    [
        ("count", "ignored"),
        ("count", "inert"),
        ("count", "relay"),
        ("drift", "ignored"),
        ("drift", "inert"),
    ],
)
@pytest.mark.parametrize("game", [{"beta": 0.1}, {"beta": 1, "payoff_mode": "mean"}])
def test_estimators_match_the_exact_chain(estimator, role, game):
    exact = exact_fixation(GRAPH, checkers=[0], checker_role=role, **game).mean()
    assert_near(simulated(estimator=estimator, checker_role=role, **game), exact)


@pytest.mark.parametrize("role", ["ignored", "inert"])
def test_one_set_of_neutral_runs_serves_every_gamma(role):
    found = simulated(estimator="first-order", checker_role=role, beta=1e-6)
    for row in found.against_gamma([-8, 0]).itertuples():
        game = {"checker_role": role, "beta": 1e-6, "gamma": row.gamma}
        assert_near(row, exact_fixation(GRAPH, checkers=[0], **game).mean())


def test_intervals_cover_the_exact_value_95_times_in_100():
    exact, trials = exact_fixation(GRAPH, checkers=[0], beta=0.05)["rho_real"].mean(), 60
    small = {"estimator": "drift", "invader": "real", "beta": 0.05, "runs": 600, "workers": 1}
    found = [simulated(**small, seed=seed) for seed in range(trials)]
    covered = np.mean([one.rho_real_low <= exact <= one.rho_real_high for one in found])
    assert covered >= 0.95 - 3 * np.sqrt(0.95 * 0.05 / trials)


def test_coin_flipping_checkers_are_exact_when_their_verdicts_pay_alike():
    exact = exact_fixation(GRAPH, checkers=[0], beta=0.2, gamma=1).mean()
    assert_near(simulated(beta=0.2, gamma=1, accuracy=0.5), exact)


@pytest.mark.parametrize("update", ["sync", "shuffled"])
def test_other_update_rules_are_neutral_without_selection(update):
    found = simulated("complete:n=5", update=update, beta=0, runs=1000, invader="real", workers=1)
    assert abs(found.rho_real - 1 / 4) <= 4 * np.sqrt(1 / 4 * 3 / 4 / 1000)


def test_break_even_on_the_lattice_matches_the_reference():
    reference, its_error = -2.26, 0.02
    keywords = {"checkers": None, "checker_role": "inert", "invader": "real", "runs": 25_000}
    gamma, low, high = simulated("lattice", estimator="first-order", **keywords).break_even_gamma()
    assert high - low < 0.5
    assert abs(gamma - reference) <= 4 * np.hypot((high - low) / 2 / 1.96, its_error)


def test_workers_change_nothing():
    assert simulated(runs=2000, workers=1) == simulated(runs=2000, workers=2)


def test_a_disconnected_layer_is_said_to_be():
    with pytest.raises(InputError, match="disconnected"):
        simulated(nx.path_graph(6), checkers=[2])
    assert simulated(nx.path_graph(6), checkers=[2], largest_group=True, runs=10).spreaders == 3


def test_runs_that_cannot_end_are_counted_and_widen_the_interval():
    found = simulated(nx.path_graph(3), update="sync", checkers=[2], max_steps=10, runs=20)
    assert (found.unfinished, found.rho_real, found.rho_real_high) == (40, 0, 1)


def test_the_commands(cli, tmp_path):
    nx.write_edgelist(nx.petersen_graph(), tmp_path / "petersen.txt")
    flags = ["fixation", "--network", "petersen.txt", "--checkers", 0]
    assert cli(*flags, "--method", "exact", "--json").json["rho_fake"] == pytest.approx(
        0.0374976393796
    )
    assert "Break-even gamma" in cli(*flags, "--gammas", "-4:0:2", "--runs", 2000, "--seed", 1).out
    assert cli("fixation", "--method", "exact").refused("18")
    theory = cli("theory", "--k", 8, "--spreaders", 720, "--density", 0.2, "--beta", 1e-4, "--json")
    p = 1 / 720
    rho = p + 1e-4 * 720 * p * (1 - p) / 48 * (-3 * 35.8 + 124.2 * (1 + p))
    assert [theory.json[key] for key in ("u1", "u2", "rho_real")] == pytest.approx(
        [-124.2, 35.8, rho]
    )
    assert not theory.err
    assert "too large" in cli("theory", "--beta", 0.5).err
