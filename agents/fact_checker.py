"""A person who judges what the neighbours share, and never changes."""

from __future__ import annotations

from typing import Any

from agents.person import Person
from agents.strategy import Strategy


class FactChecker(Person):
    """Rewards real news and punishes fake news."""

    payoff = 0.0

    def __init__(self, model: Any, index: int) -> None:
        super().__init__(model, index, Strategy.CHECKER)

    def approves(self, spreader: Person) -> bool:
        """Whether this update's verdict on the spreader's post is "real"."""
        accuracy = self.model.game.accuracy
        correct = accuracy == 1 or self.model.draws.verdict(spreader.index, self.index) < accuracy
        return correct == (spreader.strategy is Strategy.REAL)

    def example_for(self, spreader: Person) -> Strategy | None:
        """What the spreader becomes by copying this checker; None if it is not a candidate."""
        role = self.model.game.checker_role
        if role == "inert":
            return spreader.strategy
        if role == "relay" and any(n.strategy is Strategy.REAL for n in self.neighbors):
            return Strategy.REAL
        return None
