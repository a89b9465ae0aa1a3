"""The rules in a few lines, where they come from, and how far to trust them."""

from __future__ import annotations

import solara
from reacton import ipyvuetify as v

from fakenews.dashboard.session import Session
from fakenews.dashboard.views.parts import box, table, text

_PAYOFFS = {"Shares real news": ("a", "b", "alpha"), "Shares fake news": ("c", "d", "gamma")}
_AUDIENCES = ("Neighbour shares real news", "Neighbour shares fake news", "Neighbour checks facts")
_PAPER = "https://doi.org/10.1093/pnasnexus/pgae090"


@solara.component
def AboutTab(session: Session) -> None:
    parameters = session.scene.value.parameters
    rows = [
        (who, *(f"{getattr(parameters, name):g} ({name})" for name in names))
        for who, names in _PAYOFFS.items()
    ]
    with box("fn-about"):
        text("How it works", tag="h2")
        text(
            "Everyone in a network either shares real news, shares fake news, or checks facts. "
            "The first two are the spreaders, who start by the toss of a coin and can change. "
            "Fact-checkers stay as they are."
        )
        text("1. Neighbours react", tag="h3")
        text(
            "A spreader earns a payoff from each neighbour. In the paper, people applaud those who "
            "agree with them, and fake news earns more applause. Checkers reward real news and "
            "punish fake. These are the payoffs that are set now:"
        )
        table([("", *_AUDIENCES), *rows], "fn-payoffs")
        text("2. People copy success", tag="h3")
        text(
            "At each step every spreader copies one neighbouring spreader, picked by lot. The odds "
            "are in proportion to exp(beta \N{MULTIPLICATION SIGN} payoff), so a higher beta "
            "favours the successful more. “Rules” in the side bar has other ways to copy."
        )
        text("3. Echo chambers form", tag="h3")
        text(
            "Inside a like-minded group there is only applause, and nobody else to copy. So fake "
            "news can last where checkers are sparse, even after real news has the majority. "
            "It matters where the checkers are, and not only how many."
        )
        text(
            "This is a model, not a forecast. Its payoffs are assumptions that nobody measured, "
            "and its answers change with them. It knows nothing about the people in your network "
            "but their ties: a person's “risk” is no judgement of that person.",
            "fn-caution",
        )
        text("Source", tag="h3")
        with v.Html(tag="p"):
            text(
                "M. I. Jones, S. D. Pauls and F. Fu, Containing misinformation: Modeling spatial "
                "games of fake news. PNAS Nexus 3(3), pgae090, 2024; first as Spatial Games of "
                "Fake News, arXiv:2206.04118. ",
                tag="span",
            )
            link = {"href": _PAPER, "target": "_blank", "rel": "noreferrer"}
            v.Html(tag="a", attributes=link, children=[_PAPER])
        text("Keys", tag="h3")
        text(
            "On the Watch tab, Space plays and pauses, and the right and left arrows step on and "
            "back. The address holds the settings: reload it or pass it on for the same run."
        )
