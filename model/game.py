"""The payoffs, and how they turn into imitation."""

from dataclasses import dataclass

from agents.strategy import Strategy


@dataclass(frozen=True)
class Game:
    """The rules that every person plays by. `Parameters.game` builds one."""

    a: float
    b: float
    c: float
    d: float
    alpha: float
    gamma: float
    beta: float
    payoff_mode: str
    accuracy: float
    checker_role: str

    def payoff(
        self, strategy: Strategy, *, real: int, fake: int, rewards: int, penalties: int
    ) -> float:
        """A spreader's payoff, given its A and B neighbours and its checkers' verdicts."""
        meets_real, meets_fake = (self.a, self.b) if strategy is Strategy.REAL else (self.c, self.d)
        total = (
            meets_real * real + meets_fake * fake + self.alpha * rewards + self.gamma * penalties
        )
        if self.payoff_mode == "mean":
            return total / max(real + fake + rewards + penalties, 1)
        return total
