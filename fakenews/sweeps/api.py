"""`sweep`: a grid of runs as one table."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import pandas as pd

from fakenews.engines import choose_engine
from fakenews.options import RUNS
from fakenews.progress import Report, reporting
from fakenews.sweeps.grid import expand_grid
from fakenews.sweeps.runner import Runner
from fakenews.sweeps.store import write_results
from fakenews.sweeps.tasks import split_into_tasks
from model.streams import choose_seed


def sweep(
    network: Any = None,
    *,
    runs: int = RUNS.default,
    seed: int | None = None,
    engine: str | None = None,
    workers: int | None = None,
    out: str | Path | None = None,
    progress: bool | Report = True,
    **parameters: Any,
) -> pd.DataFrame:
    """Run every combination of the parameters ``runs`` times, and give a row per run.

    Any keyword of `simulate` may be a list. ``progress`` may be a function of (done, total).
    With ``out``, the results are stored in that folder. The seed is in ``table.attrs["seed"]``.
    """
    if network is not None:
        parameters["network"] = network
    runs, seed = RUNS.check(runs), choose_seed(seed)
    conditions = expand_grid(parameters)
    engines = [choose_engine(engine, condition) for condition in conditions]
    tasks = (
        task
        for condition, name in zip(conditions, engines, strict=True)
        for task in split_into_tasks(condition, range(runs), seed, name)
    )
    rows = {}
    position = {condition: index for index, condition in enumerate(conditions)}
    with Runner(conditions, workers) as runner, reporting(progress, "Runs") as report:
        for task, finished in runner.run(tasks):
            for row in finished:
                rows[position[task.condition], row["replicate"]] = task.condition.columns() | row
            report(len(rows), runs * len(conditions))
    table = pd.DataFrame([rows[key] for key in sorted(rows)])
    table.attrs["seed"] = seed
    if out is not None:
        write_results(Path(out), table)
    return table
