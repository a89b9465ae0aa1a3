"""Improving a list by keeping a score for each person.

Lists are drawn from the scores, and a group of them is played with the same luck. Each score then
moves along the regression of the real share on that person's being in the list.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray
from scipy.special import expit

from model.optimizer.problem import Positions
from model.optimizer.trials import Job, Trials

GROUP, GROUPS = 20, 6  # lists that share their luck, and groups between two moves of the scores
_RATE = 0.3
_SUREST = 7.0  # as log odds, so that everyone is still left out now and then
_SOFTNESS = 0.03  # of `Problem.stakes`
_FEWEST_OUTSIDERS = 4000


def can_learn(count: int, runs: float) -> bool:
    """Whether so many runs can tell so many people apart."""
    return runs >= max(6 * GROUP * GROUPS, 2 * count)


def learn(trials: Trials, start: Positions, runs: float, loyalty: float) -> Positions:
    """The people who were considered, best first.

    ``loyalty`` is how far the scores of ``start`` begin ahead: at 1 about a third of a drawn list
    is new, and at 6 a few in a hundred.
    """
    count, rng, problem = len(start), trials.rng, trials.problem
    pool = _pool(trials, start)
    crowd = np.log(len(pool) / count)
    scores, gained = np.zeros((2, len(pool)))
    scores[:count] = loyalty + crowd
    totals, plays = np.zeros((2, len(trials.scenarios)))
    moves, variance = int(runs / (GROUP * GROUPS)), 0.0
    for move in range(moves if count < len(pool) else 0):
        stakes = problem.stakes((totals + 1e-9) / (plays + 1), _SOFTNESS)
        scenarios = rng.choice(len(stakes), GROUPS, p=stakes)
        drawn, bar = _draw(scores, count, rng)
        jobs = [
            Job(trials.scenarios[scenario], list(pool[group]), [seed] * GROUP)
            for scenario, group, seed in zip(scenarios, drawn, trials.fresh(GROUPS), strict=True)
        ]
        shares = np.array(trials.play(jobs))
        # Older plays fade, since the lists get better.
        totals = 0.95 * totals + np.bincount(scenarios, shares.mean(axis=1), len(stakes))
        plays = 0.95 * plays + np.bincount(scenarios, minlength=len(stakes))
        leads = shares - shares.mean(axis=1, keepdims=True)
        variance += (leads.var() - variance) * max(1 / (move + 1), 0.1)
        credit = np.bincount(drawn.ravel(), np.repeat(leads, count), len(pool))
        chance = expit(scores - bar)
        evidence = credit / np.sqrt(
            (variance * leads.size + 1e-12) * (chance * (1 - chance) + 0.003)
        )
        gained += evidence
        scores += _RATE * (1.2 - move / moves) * evidence - bar
        scores = np.clip(scores, -_SUREST - crowd / 2, _SUREST)
    return pool[np.lexsort((-gained, -scores))]


def _pool(trials: Trials, start: Positions) -> Positions:
    """The list and then its rivals: where those are many, a sample that favours the hubs."""
    problem = trials.problem
    others = np.setdiff1d(np.flatnonzero(problem.eligible), start)
    luck = trials.rng.exponential(size=len(others)) / (problem.network.degrees[others] + 0.01)
    return np.append(start, others[np.argsort(luck)[: max(_FEWEST_OUTSIDERS, 2 * len(start))]])


def _draw(
    scores: NDArray[np.float64], count: int, rng: np.random.Generator
) -> tuple[Positions, float]:
    """Lists by group, and the score that has an even chance of being on one."""
    luck = rng.random((GROUPS, GROUP, len(scores)), dtype=np.float32) + np.float32(1e-12)
    doubts = np.log(1 / luck - np.float32(1 - 1e-7)) - scores.astype(np.float32)
    order = np.argpartition(doubts, count)
    bar = -np.take_along_axis(doubts, order[..., count : count + 1], axis=-1).mean()
    return order[..., :count], float(bar)
