"""Whole commands, by the clock, once the engine is compiled."""

from __future__ import annotations

import json
import statistics
from collections.abc import Iterator
from pathlib import Path

from benchmarks.tools import Usage, find_twitter, run_python, run_sweep


def measure(networks: Path | None, quick: bool) -> Iterator[tuple[str, str]]:
    helps = [run_python("-m", "fakenews", "--help").seconds for _ in range(9)]
    yield "fakenews --help", f"{statistics.median(helps):.2f} s"
    run_sweep("--runs", 1, "--steps", 2)
    yield "the paper's experiment", _with_thresholds(run_sweep("--runs", 5 if quick else 50))
    lattice = ("--network", "lattice", "--runs", 10 if quick else 500)
    one, two = (run_sweep(*lattice, "--workers", workers) for workers in (1, 2))
    yield "lattice sweep, one worker", str(one)
    yield "lattice sweep, two workers", f"{two}; {one.seconds / two.seconds:.2f} times as fast"
    tiny = ("--network", "karate", "--density", "0.1:0.5:0.1", "--steps", 1, "--workers", 2)
    for runs in (200, 2000) if quick else (4000, 40_000):
        yield f"{5 * runs:,} tiny runs", str(run_sweep(*tiny, "--runs", runs))
    if twitter := find_twitter(networks):
        run_sweep("--network", twitter, "--density", 0.1, "--runs", 1, "--steps", 2)
        for preset in ("default", "published"):
            size = ("--steps", 20, "--runs", 3) if quick else ("--steps", 500)
            usage = run_sweep("--network", twitter, "--preset", preset, *size)
            yield f"the paper's Twitter experiment, {preset}", _with_thresholds(usage)


def _with_thresholds(usage: Usage) -> str:
    found = [row for row in json.loads(usage.output)["critical_density"] if row["estimate"]]
    shown = (f"{row['estimate']:.3f} ({row['low']:g} to {row['high']:g})" for row in found)
    return f"{usage}; critical density {', '.join(shown) or 'none'}"
