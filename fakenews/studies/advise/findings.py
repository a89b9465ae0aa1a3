"""What `advise` found, as data."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import Any

import pandas as pd

from fakenews.studies.advise.scenarios import OWN
from fakenews.wording import assumptions
from model.condition import Condition

_HAIR = 0.02


def meets(target: float, share: float, high: float) -> bool:
    """Whether the target is met, or missed by a hair that may be luck."""
    return min(high, share + _HAIR) >= target


@dataclass(frozen=True, kw_only=True, eq=False)
class Findings:
    """Shares are of the people who are not checkers. ``low`` and ``high`` are 95% intervals."""

    checkers: list[Any]  # the people to add, by label, in the order in which the curve adds them
    already: list[Any]  # those who checked before
    random_people: int | None  # how many at random do as well; None if no number does
    helps: bool  # whether the list clearly does better than adding nobody
    target: float | None  # None with a budget
    over: str
    real_share: float  # in the worst scenario, or the mean of all
    low: float
    high: float
    scenarios: pd.DataFrame = field(repr=False)
    other_rules: pd.DataFrame = field(repr=False)  # which the list was not chosen for
    curve: pd.DataFrame = field(repr=False)
    by_person: pd.DataFrame = field(repr=False)
    ranking: str  # the best simple one
    rival_steps: int  # of the runs for the curve and for random placement
    drift: tuple[float, float, float]  # of the worst scenario's share in longer runs, with interval
    n_cut_off: int  # whom nobody can influence because of the list
    n_eligible: int
    most_tried: int
    most_at_random: int
    runs: int
    seed: int
    condition: Condition = field(repr=False)  # the user's settings
    remarks: tuple[str, ...]

    @property
    def people(self) -> int:
        return len(self.checkers)

    @property
    def risk(self) -> dict[Any, float]:
        """By label: the chance of ending up sharing fake news, under the user's settings."""
        return self.by_person["risk"].to_dict()

    @property
    def assumed(self) -> str:
        """The user's settings, in a line."""
        chosen = replace(self.condition.parameters, checkers="the list")  # and by no placement
        return assumptions(replace(self.condition, parameters=chosen))

    @property
    def n_unreachable(self) -> int:
        """People whom nobody can influence: they keep whatever they start with."""
        return int(self.by_person["unreachable"].sum())

    @property
    def n_spreaders(self) -> int:
        return int((~self.by_person["checker"]).sum())

    @property
    def reached(self) -> bool | None:
        """None with a budget."""
        return None if self.target is None else meets(self.target, self.real_share, self.high)

    @property
    def worst(self) -> pd.Series:
        """The row of the worst scenario."""
        return self.scenarios.iloc[self.scenarios["real_share"].argmin()]

    @property
    def changes(self) -> pd.DataFrame:
        """The assumptions that differ from the user's, from the one that moves the share most."""
        rows = pd.concat(
            [t for t in (self.scenarios, self.other_rules) if len(t)], ignore_index=True
        )
        rows = rows[rows["name"] != OWN]
        return rows.sort_values("change", key=lambda change: -change.abs(), kind="stable")
