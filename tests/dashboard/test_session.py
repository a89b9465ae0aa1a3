"""What the page's events can and cannot do, without a browser."""

import shlex
import socket

import pytest

from fakenews import simulate
from fakenews.dashboard.controls import controls_of
from fakenews.dashboard.presets import PRESETS
from fakenews.dashboard.scene import Scene
from fakenews.dashboard.session import Session


def opened(**keywords):
    session = Session(Scene.from_keywords(**{"network": "karate", "seed": 1} | keywords))
    session.reset()
    session.job.wait()
    return session


def test_no_control_reads_a_path(tmp_path):
    (path := tmp_path / "private.txt").write_text("1 2\n2 3\n")
    session = opened()
    keys = [control.key for control in controls_of(session.scene.value)]
    for key in (*keys, "checkers", "initial", "network.path", "file"):
        session.change(key, str(path))
        session.job.wait()
        condition = session.watch.value.condition
        assert (condition.source.name, condition.placement.name) == ("karate", "random")
        assert condition.checkers is condition.initial is None
    session = opened()
    session.receive(f"../..{path}", 4, 0, b"a b\n")
    session.job.wait()
    assert session.watch.value.network.labels.tolist() == ["a", "b"]
    assert path.read_text() == "1 2\n2 3\n"


@pytest.mark.parametrize(
    ("key", "value", "word"),
    [
        ("network.side", "5000", "page builds"),
        ("checker_density", "1", "No spreader"),
        ("beta", [1], "one value"),
    ],
)
def test_a_refused_value_leaves_the_run(key, value, word):
    session = opened(network="lattice:side=5")
    watch = session.watch.value
    session.change(key, value)
    session.job.wait()
    assert word in session.problem.value
    assert (session.watch.value, session.scene.value) == (watch, watch.scene)


def test_handing_over_from_mesa_keeps_the_trajectory(cli):
    flags = {
        "network": "small-world:n=80",
        "preset": "published",
        "checkers": "1,2",
        "update": "async",
    }
    watch = opened(**flags).watch.value
    watch.advance(1)
    assert watch.engine == "mesa"
    watch.advance(3, seconds=1e9)
    assert watch.engine == "fast"
    assert watch.state.tolist() == simulate(**flags, seed=1, max_steps=4).state.tolist()
    result = cli(*shlex.split(watch.scene.command("run", max_steps=4))[1:], "--json").json
    assert result["n_real"] == watch.now["n_real"]


@pytest.mark.parametrize(
    ("preset", "low", "high"), [*zip(PRESETS, (0, 0.5, 0.9, 0.9), (0.05, 0.9, 1, 1), strict=True)]
)
def test_presets_keep_their_word(preset, low, high):
    shares = [simulate(**vars(preset.parameters), seed=seed).real_share for seed in range(9)]
    assert low <= sorted(shares)[4] <= high


def test_serve_refuses_bad_flags_and_a_taken_port(cli):
    assert cli("serve", "--density", 2).refused("checker_density")
    with socket.create_server(("127.0.0.1", 0)) as taken:
        assert cli("serve", "--port", taken.getsockname()[1]).refused("--port")
