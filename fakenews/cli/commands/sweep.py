"""`fakenews sweep`."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated, Any

import typer

from fakenews.cli.flags import JsonFlag, model_settings, open_networks, with_flags
from fakenews.cli.output import note, print_json
from fakenews.options import ENGINE, RUNS, WORKERS
from model.parameters import PARAMETERS

PAPER_NETWORKS = ["lattice", "small-world"]


@with_flags(*model_settings(), RUNS, ENGINE, WORKERS, several=[*PARAMETERS, "preset"])
def command(
    out: Annotated[Path, typer.Option(help="Folder for the results.")] = Path("results/sweep"),
    as_json: JsonFlag = False,
    **given: Any,
) -> None:
    """Run a grid of conditions, and find the critical density.

    A number flag takes a list (0.1,0.2) or an inclusive range (0:0.95:0.05); the others repeat.
    Unless told otherwise, a sweep is the paper's experiment: lattice and small-world,
    at densities 0:0.95:0.05.
    """
    from analysis.critical import critical_density
    from fakenews.cli.sweep_report import print_sweep
    from fakenews.sweeps.api import sweep
    from fakenews.sweeps.grid import PAPER_DENSITIES

    keywords = open_networks({"network": PAPER_NETWORKS} | given)
    if "checkers" not in keywords:
        smallest = min(source.example.n_nodes for source in keywords["network"])
        possible = [d for d in PAPER_DENSITIES if round(d * smallest) < smallest]
        keywords.setdefault("checker_density", possible)
    runs = sweep(out=out, **keywords)
    if as_json:
        crossings = critical_density(runs).to_dict("records")
        print_json({"out": out, "seed": runs.attrs["seed"], "critical_density": crossings})
    else:
        print_sweep(runs)
    note(f"Seed {runs.attrs['seed']}. Results are in {out}.")
