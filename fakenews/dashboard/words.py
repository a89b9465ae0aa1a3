"""A run and its network, in words."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from fakenews.dashboard.watch import Watch

_HEADLINES = {
    "real_fixed": ("Real news has won: fake news is extinct.",) * 2,
    "fake_fixed": ("Fake news has won: real news is extinct.",) * 2,
    "real_majority": ("Real news leads.", "Real news holds the majority."),
    "fake_majority": ("Fake news leads.", "Fake news holds the majority."),
    "tie": ("Real and fake news are level.", "A tie."),
}


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def headline(watch: Watch) -> str:
    if watch.running and watch.now["steps"] == 0:
        return "Ready. Press Play to let the news spread."
    return _HEADLINES[watch.now["outcome"]][not watch.running]


def details(watch: Watch) -> str:
    now = watch.now
    lines = [_side(now, side) for side in ("real", "fake") if now[f"n_{side}"]]
    sentences = []
    if now["n_isolated"]:
        sentences.append(f"Checkers cut off {counted(now['n_isolated'], 'spreader')} entirely.")
    if not watch.running:
        at_limit = now["steps"] == watch.condition.parameters.max_steps
        sentences.append("This is the last step." if at_limit else "Nothing can change any more.")
    return "\n".join([*lines, " ".join(sentences)])


def _side(now: Mapping[str, Any], side: str) -> str:
    count = now[f"n_{side}"]
    share = count / (now["n_real"] + now["n_fake"])
    groups = counted(now[f"n_{side}_components"], "group")
    return f"{side.capitalize()} news: {counted(count, 'spreader')} ({share:.1%}) in {groups}."


def network_line(watch: Watch) -> str:
    network = watch.network
    sizes = (
        counted(network.n_nodes, "node"),
        counted(network.n_edges, "edge"),
        counted(watch.now["n_checkers"], "checker"),
    )
    engine = "Mesa" if watch.engine == "mesa" else "the fast engine"
    return f"Network {watch.condition.source.name}: {', '.join(sizes)}; on {engine}"
