"""Moving checkers from where the outcome is settled to where real news is losing ground.

One run shows both for the whole network, so this works where runs are too few to score people.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from model.optimizer.duels import Duels
from model.optimizer.entrants import ByCoverage, Entrant, listed
from model.optimizer.problem import Positions
from model.optimizer.trials import Job, Trials
from model.placement.coverage import Recipe, cover
from model.state import FAKE

_MOST_MOVED = 0.06  # of the checkers, at once
_MOST_WATCHED = 40  # runs of a scenario


def move_checkers(trials: Trials, best: Entrant, tuned: Entrant, runs: float) -> Entrant:
    """A list as good as ``best`` or better. The recipe of ``tuned`` places those who are moved."""
    problem, duels, real = trials.problem, Duels(trials, best, runs, wins=30), None
    recipe = tuned.order.recipe if isinstance(tuned.order, ByCoverage) else Recipe()
    refill = replace(recipe, focus=1.0, orderly=False)
    for size in duels.broods():
        people = duels.holder.people(problem, problem.network)
        real = _watch(trials, people, runs / 60) if real is None else real
        if duels.challenge([_moved(trials, people, real, refill) for _ in range(size)]):
            duels.renew()
            real = None
    return duels.holder


def _watch(trials: Trials, people: Positions, runs: float) -> NDArray[np.float64]:
    """By node: how often it ends up free of fake news, in the scenarios that count most."""
    seeds = trials.fresh(min(trials.seeds_in(runs), _MOST_WATCHED))
    jobs = [Job(scenario, [people] * len(seeds), seeds) for scenario in trials.scenarios]
    fake = np.array([(states == FAKE).mean(axis=0) for states in trials.play(jobs, np.asarray)])
    return 1 - (trials.problem.stakes(1 - fake.mean(axis=1))[:, None] * fake).sum(axis=0)


def _moved(trials: Trials, people: Positions, real: NDArray[np.float64], refill: Recipe) -> Entrant:
    problem, rng, sees = trials.problem, trials.rng, trials.problem.network.sees()
    spreader = np.ones(len(real))
    spreader[people] = spreader[problem.existing] = 0
    company = np.maximum(sees @ spreader, 1)
    nearby = sees @ (real * spreader) / company
    checked = (1 - spreader) @ sees / np.maximum(np.ones(len(real)) @ sees, 1)
    crowding = sees @ (spreader * checked) / company
    # A checker is wasted among fake news, or among real news that has checkers to spare.
    waste = (1 - nearby if rng.random() < 0.5 else nearby * crowding)[people]
    waste = waste + rng.random(len(people)) * (0.2 * waste.max() + 1e-9)
    moved = int(np.ceil(len(people) * _MOST_MOVED * rng.random() ** 2 + 1e-9))
    kept = people[np.sort(np.argsort(waste)[:-moved])]
    stress = (1.01 - real) * (nearby + 0.02) * rng.uniform(0.7, 1, len(real))
    staying = np.append(problem.existing, kept)
    new = cover(
        problem.network, moved, 0, refill, stress=stress, kept=staying, eligible=problem.eligible
    )
    return listed(np.append(kept, new))
