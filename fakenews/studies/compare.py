"""`compare`: placements side by side on one network."""

from __future__ import annotations

from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from analysis.placements import rank_placements
from fakenews.options import COMPARED_RUNS
from fakenews.progress import Report
from fakenews.spreadsheets import write_csv
from fakenews.sweeps.api import finished_sweep
from fakenews.sweeps.grid import expand_grid
from fakenews.sweeps.manifest import curve_key
from fakenews.writing import deliver
from model.condition import Condition
from model.errors import InputError
from model.placement.registry import HEURISTICS

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# Fine at first, where taking the hubs of a social network already has its effect.
DENSITIES = (0, 0.005, 0.01, *(step / 50 for step in range(1, 16)), 0.35, 0.4)

_TABLE, _FIGURE = "comparison.csv", "comparison.png"


@dataclass(frozen=True, eq=False)
class Comparison:
    """``table`` has a row per placement, and ``summary`` one per placement and density."""

    table: pd.DataFrame
    summary: pd.DataFrame = field(repr=False)
    seed: int
    notes: tuple[str, ...]

    def plot(self, path: str | Path | None = None) -> Figure:
        """Dominance, real share and isolation against density; saved if ``path`` is given."""
        from analysis.plots.curves import plot_placements

        return plot_placements(self.summary, path)


def compare(
    network: Any = None,
    *,
    placement: Any = HEURISTICS,
    checker_density: Any = DENSITIES,
    runs: int = COMPARED_RUNS.default,
    seed: int | None = None,
    engine: str | None = None,
    workers: int | None = None,
    scheduler: Any = None,
    out: str | Path | None = None,
    progress: bool | Report = True,
    **parameters: Any,
) -> Comparison:
    """Sweep the density under each placement: by default, all but "optimized".

    Takes the keywords of `sweep`. ``out`` is a sweep's folder, with the table and figure added.
    """
    conditions = conditions_to_compare(network, placement, checker_density, parameters)
    how = {"engine": engine, "workers": workers, "scheduler": scheduler, "progress": progress}
    return compare_conditions(conditions, runs=runs, seed=seed, out=out, **how)


def conditions_to_compare(
    network: Any, placement: Any, densities: Any, parameters: dict[str, Any]
) -> list[Condition]:
    if parameters.get("checkers") is not None:
        raise InputError("compare chooses the checkers; leave out checkers.")
    varied = {"placement": placement, "checker_density": densities}
    conditions = expand_grid(
        parameters | varied | ({} if network is None else {"network": network})
    )
    if len(set(map(curve_key, conditions))) > len({c.placement.name for c in conditions}):
        raise InputError("compare varies only placement and density. For more, use sweep.")
    return conditions


def compare_conditions(conditions: list[Condition], **how: Any) -> Comparison:
    example = conditions[0].source.example
    notes = dict.fromkeys(condition.placement.note(example) for condition in conditions)
    with finished_sweep(conditions, also_writes=(_TABLE, _FIGURE), **how) as finished:
        summary = finished.summary()
        table = rank_placements(summary)
        found = Comparison(table, summary, finished.seed, tuple(filter(None, notes)))
        if how.get("out") is not None:
            folder = Path(how["out"]).expanduser()
            deliver(folder / _TABLE, lambda path: write_csv(table, path))
            deliver(folder / _FIGURE, found.plot)
    return found
