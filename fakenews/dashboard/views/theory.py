"""The tab that shows what the weak-selection theory predicts."""

from __future__ import annotations

import math

import solara

from analysis.theory.weak_selection import WeakSelection
from fakenews.dashboard.figures import theory_picture
from fakenews.dashboard.jobs import explain
from fakenews.dashboard.session import Session
from fakenews.dashboard.views.parts import box, picture, text
from fakenews.dashboard.watch import Watch

_FAVOURED = {
    "real": "real news",
    "fake": "fake news",
    "neither": "neither kind of news",
    "both": "both kinds of news",
}


@solara.component
def TheoryTab(session: Session) -> None:
    watch = session.watch.value
    with box("fn-theory"):
        text("Can one newcomer's news take over?", tag="h2")
        text(
            "Selection favours a kind of news if one person who shares it, among people who all "
            "share the other kind, wins them over more often than chance alone would."
        )
        if watch:
            _Regions(watch)


@solara.component
def _Regions(watch: Watch) -> None:
    mean_degree = 2 * watch.network.n_edges / watch.network.n_nodes
    k = max(round(mean_degree), 3)
    with box("fn-regions"):
        try:
            theory = WeakSelection.from_parameters(watch.condition.parameters, k=k)
            png = theory_picture(theory)
        except Exception as error:
            text(explain(error), "fn-message")
            return
        picture(png, "Where selection favours each kind of news, by density, penalty and accuracy")
        text(_verdict(theory), "fn-verdict", tag="strong")
        text(
            f"The theory assumes weak selection, random checkers, no triangles and {k} neighbours "
            f"for everyone (here the mean is {mean_degree:.3g}). The other tabs start from a mixed "
            "population under any selection strength, so their thresholds differ.",
            "fn-help",
        )


def _verdict(theory: WeakSelection) -> str:
    sentence = f"At the marked point selection favours {_FAVOURED[theory.region]}."
    density = theory.critical_density()
    if math.isnan(density):
        return sentence
    return f"{sentence} Real news breaks even at density {density:.3f}."
