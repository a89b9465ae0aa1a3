"""A person who shares real or fake news, and copies successful neighbours."""

from __future__ import annotations

from typing import Any

from agents.person import Person
from agents.rules import may_switch, with_bias_and_noise
from agents.strategy import Strategy

REAL, FAKE = Strategy.REAL, Strategy.FAKE


class Spreader(Person):
    """Override `play` for another payoff, or `choose_strategy` for another imitation rule."""

    def __init__(self, model: Any, index: int, strategy: Strategy) -> None:
        super().__init__(model, index, strategy)
        self.next_strategy = strategy
        self._played_at = -1
        self._payoff = 0.0

    def play(self) -> float:
        """Show a post to the audience and add up the feedback."""
        real = fake = rewards = penalties = unchecked = 0.0
        for viewer, attention, checked in self.seen_by:
            if viewer.strategy is REAL:
                real += attention
            elif viewer.strategy is FAKE:
                fake += attention
            else:
                unchecked += attention - checked
                if viewer.approves(self):
                    rewards += checked
                else:
                    penalties += checked
        return self.model.game.payoff(
            self.strategy,
            real=real,
            fake=fake,
            rewards=rewards,
            penalties=penalties,
            unchecked=unchecked,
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
        examples = ((n, n.example_for(self)) for n in self.neighbors if n.innate.influence > 0)
        return [(n, self.check_strategy(example)) for n, example in examples if example is not None]

    def chance_of_real(self) -> float:
        """The chance that an update makes this person A: see `agents.rules`."""
        chance = float(self.strategy is REAL)
        if candidates := self.candidates():
            chance = self.model.condition.rule(
                int(self.strategy is REAL),
                self.payoff if self.model.condition.rule.reads_own_payoff else 0.0,
                [int(example is REAL) for _, example in candidates],
                [neighbor.payoff for neighbor, _ in candidates],
                [
                    self.attention_to[neighbor.index] * neighbor.innate.influence
                    for neighbor, _ in candidates
                ],
                self.model.game.beta,
            )
        return with_bias_and_noise(chance, self.innate.bias, self.model.parameters.noise)

    def choose_strategy(self) -> Strategy:
        """By default, copy one candidate, chosen in proportion to its fitness."""
        return REAL if self.draw() < self.chance_of_real() else FAKE

    def draw(self) -> float:
        """A uniform random number that the seed fixes. Each call gives another."""
        return self.model.draws.imitation(self.index)

    def can_change(self) -> bool:
        """Whether an update could change this person. The run ends when nobody can."""
        if self.innate.stubborn:
            return False
        choosing = ("chance_of_real", "choose_strategy", "step", "advance")
        if self.model.parameters.noise > 0 or self._overrides(*choosing):
            return True  # it may change its mind without an example
        rule, candidates = self.model.condition.rule, self.candidates()
        if not any(example is not self.strategy or not rule.copies for _, example in candidates):
            return False
        if rule.is_death_birth or self.model.game.accuracy < 1 or self._overrides("play"):
            return True  # any example may be followed, in this update or with other payoffs
        return may_switch(self.strategy is REAL, self.chance_of_real())

    def _overrides(self, *methods: str) -> bool:
        return any(getattr(type(self), name) is not getattr(Spreader, name) for name in methods)

    def step(self) -> None:
        """Decide, without showing the decision yet."""
        self.next_strategy = self.choose_strategy()

    def advance(self) -> None:
        """Act on the decision."""
        if not self.innate.stubborn:
            self.strategy = self.next_strategy
