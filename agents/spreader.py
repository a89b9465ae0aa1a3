"""A person who shares real or fake news, and copies successful neighbours."""

from __future__ import annotations

import math
from typing import Any

from agents.person import Person
from agents.strategy import Strategy


class Spreader(Person):
    """Override `play` for another payoff, or `choose_strategy` for another imitation rule."""

    def __init__(self, model: Any, index: int, strategy: Strategy) -> None:
        super().__init__(model, index, strategy)
        self.next_strategy = strategy
        self._played_at = -1
        self._payoff = 0.0

    def play(self) -> float:
        """Show a post to every neighbour and add up the feedback."""
        met = [neighbor.strategy for neighbor in self.neighbors]
        verdicts = [n.approves(self) for n in self.neighbors if n.strategy is Strategy.CHECKER]
        return self.model.game.payoff(
            self.strategy,
            real=met.count(Strategy.REAL),
            fake=met.count(Strategy.FAKE),
            rewards=verdicts.count(True),
            penalties=verdicts.count(False),
        )

    @property
    def payoff(self) -> float:
        """The payoff in the current update, the same for every neighbour who looks."""
        if self._played_at != self.model.draws.tick:
            self._payoff, self._played_at = self.play(), self.model.draws.tick
        return self._payoff

    def example_for(self, spreader: Person) -> Strategy | None:
        """What a neighbour becomes by copying this person."""
        return self.strategy

    def candidates(self) -> list[tuple[Any, Strategy]]:
        """The neighbours who can be copied, each with the strategy that copying gives."""
        examples = ((neighbor, neighbor.example_for(self)) for neighbor in self.neighbors)
        return [(neighbor, example) for neighbor, example in examples if example is not None]

    def choose_strategy(self) -> Strategy:
        """Copy one candidate, chosen in proportion to its fitness exp(beta * payoff)."""
        candidates = self.candidates()
        if not candidates:
            return self.strategy
        # Measured against the best payoff, fitness can neither overflow nor all vanish.
        best = max(neighbor.payoff for neighbor, _ in candidates)
        fitness = {Strategy.REAL: 0.0, Strategy.FAKE: 0.0}
        for neighbor, example in candidates:
            fitness[example] += math.exp(self.model.game.beta * (neighbor.payoff - best))
        chance_real = fitness[Strategy.REAL] / sum(fitness.values())
        return Strategy.REAL if self.draw() < chance_real else Strategy.FAKE

    def draw(self) -> float:
        """This person's uniform random number for the current update."""
        return self.model.draws.imitation(self.index)

    def can_change(self) -> bool:
        """Whether an update could change this person. The run ends when nobody can."""
        rule = ("choose_strategy", "step", "advance")
        if any(getattr(type(self), name) is not getattr(Spreader, name) for name in rule):
            return True  # another rule may change its mind without an example
        return any(example is not self.strategy for _, example in self.candidates())

    def step(self) -> None:
        """Decide, without showing the decision yet."""
        self.next_strategy = self.choose_strategy()

    def advance(self) -> None:
        """Act on the decision."""
        self.strategy = self.next_strategy
