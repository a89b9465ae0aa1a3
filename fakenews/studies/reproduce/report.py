"""The reproduction as one HTML file that needs nothing else."""

from __future__ import annotations

import math
from base64 import b64encode
from collections import Counter
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import jinja2

import fakenews
from fakenews.studies.reproduce.findings import QUOTED, READABLE, VERDICTS, Claim, Picture
from fakenews.studies.reproduce.laboratory import QUICK, Laboratory
from fakenews.writing import write_text
from model.networks import twitter

_NUMBERS = ("paper_low", "paper_high", "value", "low", "high")


def cells(row: Mapping[Any, Any]) -> dict[str, str]:
    """A row of the claims table, as text: the paper's value, ours, and the difference."""
    paper_low, paper_high, value, low, high = (float(row[name]) for name in _NUMBERS)
    paper = f"{paper_low:.3g}" + f" to {paper_high:.3g}" * (paper_low != paper_high)
    if math.isnan(value):
        return {"paper": paper, "ours": "-", "difference": "-"}
    # To a digit more than the margin needs, whatever the size of the value.
    places = 1 - math.floor(math.log10(row["margin"]))
    ours = f"{value:.{places}f}" + f" ({low:.{places}f} to {high:.{places}f})" * (low != high)
    places += abs(row["difference"]) < 10**-places / 2
    gap = f"{row['difference']:+.{places}f}" if row["difference"] else "0"
    return {"paper": paper, "ours": ours, "difference": gap}


def tally(verdicts: Iterable[str]) -> str:
    counts = Counter(verdicts)
    found = (f"{verdict}: {counts[verdict]}" for verdict in VERDICTS if counts[verdict])
    return f"Of {counts.total()} comparisons, {'; '.join(found)}."


def write_report(path: Path, lab: Laboratory, claims: list[Claim], pictures: list[Picture]) -> None:
    source = Path(__file__).with_name("report.html").read_text(encoding="utf-8")
    template = jinja2.Template(source, autoescape=True, undefined=jinja2.StrictUndefined)
    images = [(lab.folder / "figures" / f"{p.name}.png").read_bytes() for p in pictures]
    page = template.render(
        lab=lab,
        quick=lab.effort == QUICK,
        version=fakenews.__version__,
        twitter_url=twitter.URL,
        claims=[(claim.row(), cells(claim.row())) for claim in claims],
        tally=tally(claim.verdict for claim in claims),
        quoted=QUOTED,
        readable=READABLE,
        pictures=[(p, b64encode(png).decode()) for p, png in zip(pictures, images, strict=True)],
    )
    write_text(path, page)
