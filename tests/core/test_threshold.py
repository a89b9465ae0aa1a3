"""The adaptive search for the critical density."""

import networkx as nx
import pytest

from analysis import summarize
from fakenews import sweep, threshold

QUIET = {"workers": 1, "progress": False}


def test_finds_the_well_mixed_threshold():
    """Among many who all meet, A and B earn alike at the start when the density is 1/11."""
    found = threshold("complete:n=300", tolerance=0.02, seed=1, **QUIET)
    assert found.converged
    assert found.low <= 1 / 11 <= found.high
    assert found.low <= found.estimate <= found.high <= found.low + 0.02


def test_fresh_runs_bear_out_both_ends_on_the_lattice():
    found = threshold(tolerance=0.02, max_steps=500, seed=1, **QUIET)
    ends = sweep(checker_density=[found.low, found.high], max_steps=500, runs=300, seed=2, **QUIET)
    below, above = summarize(ends).itertuples()
    assert below.p_real_low < 0.5 < above.p_real_high
    assert below.p_real < above.p_real


def test_says_so_when_the_runs_do_not_reach_the_tolerance():
    found = threshold(tolerance=0.002, max_runs=300, max_steps=100, seed=1, **QUIET)
    assert len(found.runs) <= 300
    assert not found.converged
    assert "wider than the tolerance" in found.note


@pytest.mark.parametrize(
    "keywords",
    [
        {"network": nx.empty_graph(200)},
        {"network": "lattice:side=10", "alpha": -4, "gamma": 1},
        {"network": "lattice:side=10", "a": 5},
    ],
)
def test_reports_no_crossing(keywords):
    found = threshold(max_steps=100, seed=1, **keywords, **QUIET)
    assert (found.estimate, found.low, found.high) == (None, None, None)
    assert "No crossing" in found.note


def test_command_gives_the_same_answer_with_any_number_of_workers(cli):
    flags = ["threshold", "--steps", 100, "--tolerance", 0.03, "--seed", 1]
    one, two = (cli(*flags, "--workers", workers, "--json").json for workers in (1, 2))
    assert one == two
    assert one["low"] < one["estimate"] < one["high"]
    assert f"about {one['people']} of 900 people" in cli(*flags, "--workers", 1).out
