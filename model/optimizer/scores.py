"""Improving a list by keeping a score for each person.

Lists are drawn from the scores, and a group of them is played with the same luck. Each score then
moves along the regression of the real share on that person's being in the list.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray
from scipy.special import expit

from model.optimizer.entrants import AsListed, Entrant
from model.optimizer.problem import Positions
from model.optimizer.trials import Job, Trials

GROUP, GROUPS = 20, 6  # lists that share their luck, and groups between two moves of the scores
_RATE = 0.3
_SUREST = 7.0  # as log odds, so that everyone is still left out now and then
_MEMORY = 0.95  # older plays fade, since the lists get better
_FEWEST_OUTSIDERS = 4000


def can_learn(count: int, runs: float) -> bool:
    """Whether so many runs can tell so many people apart."""
    return runs >= max(6 * GROUP * GROUPS, 40 * count)


def learn(trials: Trials, start: Positions, runs: float, loyalty: float) -> Entrant:
    """A better list of the same length, in an order that goes on past its end.

    ``loyalty`` is how far the scores of ``start`` begin ahead: at 1 about a third of a drawn list
    is new, and at 6 a few in a hundred.
    """
    count, rng, problem, pool = len(start), trials.rng, trials.problem, _pool(trials, start)
    crowd = np.log(len(pool) / count)
    scores, gained = np.zeros((2, len(pool)))
    scores[:count] = loyalty + crowd
    totals, plays = np.zeros((2, len(trials.scenarios)))
    moves, variance = int(runs / (GROUP * GROUPS)) * (count < len(pool)), 0.0
    for move in range(moves):
        means = totals / (plays + 1e-9)
        scenarios = rng.choice(len(means), GROUPS, p=problem.stakes(means))
        drawn, bar = _draw(scores, count, rng)
        jobs = [
            Job(trials.scenarios[scenario], list(pool[group]), [seed] * GROUP)
            for scenario, group, seed in zip(scenarios, drawn, trials.fresh(GROUPS), strict=True)
        ]
        shares = np.array(trials.play(jobs))
        totals = _MEMORY * totals + np.bincount(scenarios, shares.mean(axis=1), len(means))
        plays = _MEMORY * plays + np.bincount(scenarios, minlength=len(means))
        leads = shares - shares.mean(axis=1, keepdims=True)
        variance += (leads.var() - variance) * max(1 / (move + 1), 0.1)
        credit = np.bincount(drawn.ravel(), np.repeat(leads, count), len(pool))
        chance = expit(scores - bar)
        doubt = np.sqrt((variance * leads.size + 1e-12) * (chance * (1 - chance) + 0.003))
        gained += credit / doubt
        scores += _RATE * (1.2 - move / moves) * credit / doubt - bar
        scores = np.clip(scores, -_SUREST - crowd / 2, _SUREST)
    return Entrant(AsListed(pool[np.lexsort((-gained, -scores))]), count)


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
