"""Runs the parts of the reproduction in turn, and writes what they find."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path

import pandas as pd

from analysis.plots import style
from fakenews.options import WORKERS
from fakenews.progress import Report
from fakenews.studies.reproduce import chambers, sensitivity, thresholds, weak_selection
from fakenews.studies.reproduce.findings import Claim, Picture
from fakenews.studies.reproduce.laboratory import QUICK, Effort, Laboratory, agreed_seed
from fakenews.studies.reproduce.report import write_report
from fakenews.sweeps.folder import only_writer
from fakenews.writing import check_writable, deliver
from model.networks import twitter as twitter_data
from model.networks.graph import Network
from model.networks.options import ReadOptions
from model.settings import SEED

_PARTS = {
    "Echo chambers": chambers.snapshots,
    "Critical densities": thresholds.critical_densities,
    "How often real news dominates": thresholds.dominance_curves,
    "Other payoffs and starts": sensitivity.curves,
    "Targeted checkers": thresholds.targeting,
    "Invasions": weak_selection.invasion,
    "The four regimes": chambers.four_regimes,
    "A run through time": chambers.time_series,
    "Inaccurate checkers": weak_selection.accuracy,
    "How long chambers last": chambers.longevity,
    "Networks without chambers": chambers.other_networks,
}


@dataclass(frozen=True, eq=False)
class Reproduction:
    """``claims`` has a row per claim of the paper, with our value, difference and verdict."""

    out: Path
    report: Path
    seed: int
    has_twitter: bool
    claims: pd.DataFrame = field(repr=False)


def reproduce(
    out: str | Path | None = None,
    *,
    quick: bool = False,
    twitter: str | Path | None = None,
    seed: int | None = None,
    workers: int | None = None,
    progress: bool | Report = True,
) -> Reproduction:
    """Redraw the paper's figures and test its claims. If stopped, the same call carries on.

    ``twitter`` is a copy of the paper's network; without it, the fetched one is used if there is
    one. A ``progress`` function is called for each experiment in turn.
    """
    seed, workers = SEED.check(seed), WORKERS.check(workers)
    folder = Path(out or "results/reproduction" + "-quick" * quick).expanduser()
    network = _twitter(twitter)
    with only_writer(folder, "report.html"):
        seed = agreed_seed(folder, seed, quick)
        lab = Laboratory(folder, seed, QUICK if quick else Effort(), network, workers, progress)
        (folder / "figures").mkdir(exist_ok=True)
        for path in (*folder.glob("figures/*.p*"), *folder.glob("data/*.csv")):
            check_writable(path)
        claims: list[Claim] = []
        pictures: list[Picture] = []
        for number, (title, part) in enumerate(_PARTS.items(), 1):
            lab.announce(f"{number}/{len(_PARTS)} {title}")
            for finding in part(lab):
                if isinstance(finding, Claim):
                    claims.append(finding)
                    continue
                pictures.append(finding)
                for ending in ("png", "pdf"):
                    path = folder / "figures" / f"{finding.name}.{ending}"
                    deliver(path, partial(style.finish, finding.figure))
        table = pd.DataFrame([claim.row() for claim in claims])
        lab.keep("claims", table)
        report = folder / "report.html"
        report = deliver(report, lambda path: write_report(path, lab, claims, pictures)) or report
    return Reproduction(folder, report, seed, network is not None, table)


def _twitter(copy: str | Path | None) -> Network | None:
    if copy is not None:
        return replace(twitter_data.checked(Path(copy).expanduser()), name=twitter_data.NAME)
    return twitter_data.load(ReadOptions()) if twitter_data.cached_path().is_file() else None
