"""The advice as one HTML page that can be mailed."""

from __future__ import annotations

import io
import warnings
from base64 import b64encode
from pathlib import Path
from typing import Any

import jinja2
import numpy as np
from matplotlib.figure import Figure

import fakenews
from fakenews.studies.advise import sentences
from fakenews.studies.advise.evidence import LONGER
from fakenews.studies.advise.figures import RANKINGS, plot_curve, plot_network
from fakenews.studies.advise.findings import Findings

_MOST_CHECKERS, _MOST_AT_RISK = 120, 10


def render(found: Findings) -> str:
    source = Path(__file__).with_name("report.html").read_text(encoding="utf-8")
    template = jinja2.Template(source, autoescape=True, undefined=jinja2.StrictUndefined)
    network = found.condition.source.example
    picture, caption = plot_network(found)
    return template.render(
        found=found,
        say=sentences,
        network=network,
        name=Path(found.condition.source.name).name,
        parameters=found.condition.parameters,
        version=fakenews.__version__,
        assumed=found.assumed,
        longer=LONGER,
        ranking=RANKINGS[found.ranking],
        checkers=_names(found, found.checkers[:_MOST_CHECKERS]),
        already=_names(found, found.already[:_MOST_CHECKERS]),
        at_risk=_most_at_risk(found),
        curve=_png(plot_curve(found)),
        picture=_png(picture),
        caption=caption,
    )


def _names(found: Findings, labels: list[Any]) -> list[str]:
    """With the name beside the id, where the file has both."""
    network = found.condition.source.example
    names = network.attributes.get("label", network.attributes.get("name"))
    if names is None:
        return list(map(str, labels))
    pairs = zip(map(str, labels), (names[at] for at in network.locate(labels)), strict=True)
    return [f"{name} ({label})" if name and name != label else label for label, name in pairs]


def _most_at_risk(found: Findings) -> list[dict[str, Any]]:
    """Of equals, those with the most contacts."""
    table = found.by_person.assign(contacts=found.condition.source.example.degrees)
    table = table.iloc[np.lexsort((-table["contacts"], -table["risk"]))[:_MOST_AT_RISK]]
    table = table[table["risk"] >= 0.05]
    return table.assign(name=_names(found, table.index.tolist())).to_dict("records")


def _png(figure: Figure) -> str:
    data = io.BytesIO()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")  # the page's own text has such names in full
        figure.savefig(data, format="png", dpi=150, metadata={"Software": None})
    return b64encode(data.getvalue()).decode()
