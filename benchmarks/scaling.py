"""Large inputs: reading them, and one run on them. Each is a process of its own."""

from __future__ import annotations

import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pyarrow as pa
from pyarrow import csv

from benchmarks.tools import find_twitter, run_python

# The system keeps the highest resident size exactly, which sampling from outside would miss.
# On Linux, getrusage would start from the parent's.
_TIMED = """\
import re, resource, sys, time
from fakenews import load_network, simulate
{prepare}
began = time.perf_counter()
{work}
seconds = time.perf_counter() - began
if sys.platform == "linux":
    peak = 1024 * int(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1])
else:
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
print(f"{{seconds:,.2f}} s, {{peak / 1e6:,.0f}} MB")
"""


def timed(work: str, prepare: str = "") -> str:
    return run_python("-c", _TIMED.format(prepare=prepare, work=work)).output.strip()


def measure(networks: Path | None, quick: bool) -> Iterator[tuple[str, str]]:
    if twitter := find_twitter(networks):
        yield "reading Twitter", timed(f"load_network({str(twitter)!r})")
    edges = 10**5 if quick else 10**7
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "edges.txt")
        _write_edges(path, edges)
        work = f"load_network({str(path)!r}); assert 'networkx' not in sys.modules"
        yield f"reading {edges:,} edges among {edges // 10:,} nodes", timed(work)
    for side in (63, 200) if quick else (632, 1265, 2000):
        prepare = f"simulate(max_steps=1); network = load_network('lattice:side={side}')"
        work = "simulate(network, max_steps=100, seed=1).results"
        yield f"100 steps on a lattice of {side**2:,} nodes", timed(work, prepare)


def _write_edges(path: Path, count: int) -> None:
    rng, options = np.random.default_rng(1), csv.WriteOptions(include_header=False, delimiter=" ")
    with path.open("wb") as file:
        for _ in range(100):
            ends = rng.integers(count // 10, size=(2, count // 100))
            csv.write_csv(pa.table(list(ends), names=["source", "target"]), file, options)
