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
        self,
        strategy: Strategy,
        *,
        real: float,
        fake: float,
        rewards: float,
        penalties: float,
        unchecked: float = 0,
    ) -> float:
        """A spreader's payoff, given how much of its audience is A, is B, and gives each verdict.

        ``unchecked`` is the attention of checkers on layers where they give no feedback.
        """
        meets_real, meets_fake = (self.a, self.b) if strategy == Strategy.REAL else (self.c, self.d)
        total = (
            meets_real * real + meets_fake * fake + self.alpha * rewards + self.gamma * penalties
        )
        if self.payoff_mode == "mean":
            return total / (real + fake + rewards + penalties + unchecked or 1)
        return total
