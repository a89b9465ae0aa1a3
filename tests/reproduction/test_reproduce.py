import math
import re
from dataclasses import replace

import pandas as pd
import pytest

from fakenews import InputError, load_network, reproduce
from fakenews.studies.reproduce import api
from fakenews.studies.reproduce.findings import Claim
from fakenews.sweeps import tasks

FIGURES = [
    "accuracy",
    "critical-density",
    "echo-chambers",
    "invasion",
    "regimes",
    "targeting",
    "time-series",
]


@pytest.mark.parametrize(
    ("ours", "verdict"),
    [
        ((2, 1.5, 2.5), "agrees"),
        ((4, 3, 5), "agrees"),
        ((4, 3.1, 5), "differs"),
        ((1, 0, 1.9), "differs"),
        ((math.nan,) * 3, "undecided"),
    ],
)
def test_a_verdict_follows_from_the_interval(ours, verdict):
    assert Claim("", "", (2, 3), ours).verdict == verdict


def test_it_reports_resumes_and_adds_twitter_later(cli, tmp_path, monkeypatch):
    smaller = replace(api.QUICK, runs=4, invasions=400, long_runs=2, long_steps=200)
    monkeypatch.setattr(api, "QUICK", smaller)
    monkeypatch.setattr("analysis.plots.curves.plot_sweep", lambda _, path: path.touch())
    result = cli("reproduce", "--quick", "--seed", 1, "--workers", 1, "--json").json
    folder = tmp_path / result["out"]
    files = sorted(path.name for path in (folder / "figures").iterdir())
    assert files == [f"{name}.{ending}" for name in FIGURES for ending in ("pdf", "png")]
    page = (folder / "report.html").read_text("utf-8")
    assert re.findall(r'(?:src|href)="(.{5})', page) == ["data:"] * len(FIGURES)
    assert "fakenews fetch twitter" in page
    claims = pd.read_csv(folder / "data" / "claims.csv").set_index("claim")
    assert all(statement in page for statement in claims.index)
    assert set(claims.loc["Twitter needs 0.275", "verdict"]) == {"not tested"}
    assert claims.loc["Echo chambers last a million steps", "verdict"] == "not tested"
    assert claims.loc["The lattice needs 0.235", "verdict"] == "agrees"

    networks, original = set(), tasks.final_results
    monkeypatch.setattr(
        tasks, "final_results", lambda *a: networks.add(a[0].source.name) or original(*a)
    )
    monkeypatch.setattr(api, "_twitter", lambda _: load_network("karate"))
    again = reproduce(folder, quick=True, workers=1, progress=False)
    assert (networks, again.seed) == ({"karate"}, 1)
    assert again.claims["note"].str.contains("Twitter").sum() == 0
    assert "fakenews fetch twitter" not in again.report.read_text("utf-8")
    for other in ({"quick": False}, {"quick": True, "seed": 2}):
        with pytest.raises(InputError, match="holds a quick reproduction with seed 1"):
            reproduce(folder, **other)


def test_other_files_are_left_alone(cli, tmp_path):
    (tmp_path / "report.html").write_text("mine")
    assert cli("reproduce", "--out", ".").refused("other files")
    assert cli("reproduce", "--twitter", "report.html").refused("report.html")
