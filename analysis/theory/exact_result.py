"""What `exact_weak_selection` returns."""

from __future__ import annotations

import math
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from analysis.theory.arrays import PAYOFFS, checked, expected_verdicts, root_of_line
from analysis.theory.effects import net
from analysis.theory.estimates import Estimate, batch_mean, batch_root
from analysis.theory.settings import K
from analysis.theory.weak_selection import WeakSelection
from model.errors import unknown_name
from model.parameters import PARAMETERS, Parameters

_GAME = (*PAYOFFS, "accuracy")
_NO_VALUE = Estimate(math.nan, math.nan, math.nan)
_QUANTITIES = {
    "advantage": "advantage, d(rho_real - rho_fake)/d(beta)",
    "critical_gamma": "critical gamma",
    "critical_accuracy": "critical accuracy",
}
_VERDICTS = {
    "real": "Weak selection favours real news over fake.",
    "fake": "Weak selection favours fake news over real.",
    "neither": "Weak selection favours neither kind of news over the other.",
    "unclear": "These draws cannot tell which kind of news weak selection favours.",
}


def _derived() -> Any:
    return field(init=False)


@dataclass(frozen=True, kw_only=True, eq=False)
class ExactWeakSelection:
    """``advantage`` is d(rho_real - rho_fake)/d(beta) at beta = 0: positive if real news leads.

    It is 0 at ``critical_gamma``, and at ``critical_accuracy``; they are NaN where there is no such
    value. ``low`` and ``high`` are a 95% interval for the mean over draws, and the value itself if
    nothing is drawn. ``pair_`` marks the pair approximation's answer to the same question.
    """

    advantage: float = _derived()
    advantage_low: float = _derived()
    advantage_high: float = _derived()
    critical_gamma: float = _derived()
    critical_gamma_low: float = _derived()
    critical_gamma_high: float = _derived()
    critical_accuracy: float = _derived()
    critical_accuracy_low: float = _derived()
    critical_accuracy_high: float = _derived()
    pair_advantage: float = _derived()
    pair_critical_gamma: float = _derived()
    pair_critical_accuracy: float = _derived()
    favoured: str = _derived()  # real, fake, neither, or unclear if the interval holds 0
    spreaders: float  # in the group that was solved; a mean, if it differs between draws
    all_spreaders: int
    mean_degree: float
    draws: int
    seed: int | None  # None if nothing is drawn
    notes: tuple[str, ...] = ()
    parameters: Parameters = field(repr=False)
    _effects: NDArray[np.float64] = field(repr=False)  # a row of `Effects` per draw
    _density: float = field(repr=False)

    def __post_init__(self) -> None:
        advantage = self._advantage()
        estimates = {
            "advantage": (advantage, self._pair_advantage()),
            "critical_gamma": self._roots("gamma", -math.inf, math.inf),
            "critical_accuracy": self._roots("accuracy", 0, 1),
        }
        for name, (exact, pair) in estimates.items():
            names = (name, f"{name}_low", f"{name}_high", f"pair_{name}")
            vars(self).update(zip(names, map(float, (*exact, pair)), strict=True))
        undecided = "unclear" if any(advantage) else "neither"
        decided = "real" if advantage.low > 0 else "fake" if advantage.high < 0 else None
        vars(self)["favoured"] = decided or undecided

    def with_game(self, **changes: Any) -> ExactWeakSelection:
        """The answer for other payoffs or another accuracy, without solving anything again."""
        for name in changes.keys() - set(_GAME):
            raise unknown_name("payoff or accuracy", name, _GAME)
        return replace(self, parameters=replace(self.parameters, **changes))

    def against_gamma(self, gammas: ArrayLike) -> pd.DataFrame:
        """A row per gamma: the advantage with its interval, and the pair approximation's."""
        rows = [
            (gamma, *self._advantage(gamma=gamma), self._pair_advantage(gamma=gamma))
            for gamma in np.ravel(checked(PARAMETERS["gamma"], gammas))
        ]
        columns = ["gamma", "advantage", "advantage_low", "advantage_high", "pair_advantage"]
        return pd.DataFrame(rows, columns=columns)

    @property
    def verdict(self) -> str:
        return _VERDICTS[self.favoured]

    def summary(self) -> str:
        """What was found and what it assumes, as text. ``notes`` are not in it."""
        given, drawn = self.parameters, self.seed is not None
        cells = [("", "exact", "pair approximation")] + [
            (label, self._with_interval(name), _number(getattr(self, f"pair_{name}")))
            for name, label in _QUANTITIES.items()
        ]
        first, second = (max(len(row[column]) for row in cells) for column in (0, 1))
        placed = f"{given.placement} checkers" if given.checkers is None else "named checkers"
        lines = [
            f"{given.network}: {self.all_spreaders:,} spreaders, "
            + (f"{placed} at density {self._density:.3g}" if self._density else "no checkers"),
            self.verdict,
            *(f"  {a:<{first}}  {b:<{second}}  {c}" for a, b, c in cells),
            "This compares one invader of each kind with the other, rho_real with rho_fake.",
            "The paper compares each with 1/N instead, so its critical values differ.",
            f"Assumed: beta near 0, async updates, {given.checker_role} checkers, "
            f"{given.payoff_mode} payoffs, gamma {given.gamma:g}, accuracy {given.accuracy:g}.",
            f"The pair approximation assumes inert checkers at random, no triangles and "
            f"{self.mean_degree:.3g} neighbours each.",
        ]
        if drawn:
            lines.append(f"Mean of {self.draws:,} draws, with 95% intervals; seed {self.seed}.")
        return "\n".join(lines)

    def __str__(self) -> str:
        return "\n".join([self.summary(), *self.notes])

    def _with_interval(self, name: str) -> str:
        value, low, high = (getattr(self, name + end) for end in ("", "_low", "_high"))
        if self.seed is None or math.isnan(value):
            return _number(value, 8)
        return f"{value:.4g} ({'no bounds' if math.isnan(low) else f'{low:.4g} to {high:.4g}'})"

    def _game(self, changes: dict[str, Any]) -> dict[str, Any]:
        return {name: getattr(self.parameters, name) for name in _GAME} | changes

    def _slopes(self, **changes: Any) -> NDArray[np.float64]:
        """By draw."""
        a, b, c, d, *checkers = self._game(changes).values()
        reward, penalty = expected_verdicts(*checkers)
        gains = [net(a, b, -c, -d) / 2, net(a, -b, c, -d) / 2, net(reward, -penalty)]
        return net(*(self._effects * gains).T)

    def _advantage(self, **changes: Any) -> Estimate:
        slopes = self._slopes(**changes)
        return batch_mean(slopes, np.ones(self.draws)) if self.draws > 1 else _exactly(slopes[0])

    def _roots(self, name: str, low: float, high: float) -> tuple[Estimate, float]:
        """The exact one and the pair approximation's. The advantage is linear in ``name``."""
        pair_at_zero, pair_at_one = (self._pair_advantage(**{name: end}) for end in (0, 1))
        pair = root_of_line(pair_at_zero, pair_at_one, low, high)
        at_zero, at_one = (self._slopes(**{name: end}) for end in (0, 1))
        root = float(root_of_line(at_zero.mean(), at_one.mean(), low, high))
        if self.draws == 1 or math.isnan(root):
            return _exactly(root), float(pair)
        bounded = batch_root(at_zero, at_one - at_zero, np.ones(self.draws)) or _NO_VALUE
        return Estimate(root, *np.clip(bounded[1:], low, high)), float(pair)

    @cached_property
    def _has_pair_approximation(self) -> bool:
        return self.mean_degree >= K.low

    def _pair_advantage(self, **changes: Any) -> float:
        if not self._has_pair_approximation:
            return math.nan
        k, mode = self.mean_degree, self.parameters.payoff_mode
        pair = WeakSelection(k=k, checker_density=self._density, **self._game(changes))
        # The difference of its two first-order chances, for one invader each.
        lead = net(-pair.u1, -2 * pair.u2) * (1 - 1 / self.all_spreaders) / (2 * k)
        return lead / k if mode == "mean" else lead


def _exactly(value: float) -> Estimate:
    return Estimate(value, value, value)


def _number(value: float, digits: int = 4) -> str:
    return "none" if math.isnan(value) else f"{value:.{digits}g}"
