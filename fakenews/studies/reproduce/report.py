"""The reproduction as one HTML file that needs nothing else."""

from __future__ import annotations

import math
from base64 import b64encode
from pathlib import Path

import jinja2

import fakenews
from fakenews.studies.reproduce.findings import Claim, Picture
from fakenews.studies.reproduce.laboratory import QUICK, Laboratory
from fakenews.writing import write_text
from model.networks import twitter


def paper_text(claim: Claim) -> str:
    low, high = claim.paper
    if low == high:
        return f"{low:.3g}"
    return f"{low:.3g} or more" if math.isinf(high) else f"{low:.3g} to {high:.3g}"


def our_text(claim: Claim) -> str:
    value, low, high = claim.ours
    if math.isnan(value):
        return "-"
    return f"{value:.3g}" if low == high else f"{value:.3g} ({low:.3g} to {high:.3g})"


def write_report(path: Path, lab: Laboratory, claims: list[Claim], pictures: list[Picture]) -> None:
    source = Path(__file__).with_name("report.html").read_text(encoding="utf-8")
    template = jinja2.Template(source, autoescape=True, undefined=jinja2.StrictUndefined)
    images = [(lab.folder / "figures" / f"{p.name}.png").read_bytes() for p in pictures]
    page = template.render(
        lab=lab,
        quick=lab.effort == QUICK,
        version=fakenews.__version__,
        twitter_url=twitter.URL,
        claims=[(claim, paper_text(claim), our_text(claim)) for claim in claims],
        pictures=[(p, b64encode(png).decode()) for p, png in zip(pictures, images, strict=True)],
    )
    write_text(path, page)
