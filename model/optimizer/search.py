"""The best list of a given length."""

from __future__ import annotations

import numpy as np

from model.optimizer.entrants import AtRandom, Entrant, listed, simple_orders
from model.optimizer.problem import NOBODY, Positions
from model.optimizer.recipes import tune
from model.optimizer.scores import can_learn, learn
from model.optimizer.trials import Trials

_SEEDS_PER_SWAP = 12


def search(trials: Trials, count: int, runs: float) -> Entrant:
    """The best found in about ``runs``. It is a list, unless each scenario has its own network."""
    problem, end = trials.problem, trials.spent + runs
    if count == 0:
        return listed(NOBODY)
    is_fixed = all(s.source.example is problem.network for s in problem.scenarios)
    trials.set_steps(300)
    simple = trials.race([Entrant(order, count) for order in simple_orders(problem)], runs / 40)
    learns = is_fixed and can_learn(count, runs / 2)
    tuned = tune(trials, count, runs * (0.2 if learns else 0.85))
    finalists = [simple, tuned]
    if not learns:
        return trials.race([*finalists, Entrant(AtRandom(), count)], end - trials.spent)
    best = trials.race(finalists, runs / 50)
    trials.shorten(best, runs / 50)
    return improve(trials, best, end - trials.spent)


def improve(trials: Trials, best: Entrant, runs: float) -> Entrant:
    """A list of the same length that is as good or better."""
    problem, end = trials.problem, trials.spent + runs
    for loyalty, part in ((4, 0.15), (1, 0.5), (4, 0.2)):
        learnt = learn(trials, best.people(problem, problem.network), runs * part, loyalty)
        best = trials.race([best, learnt], runs * 0.03)
    people = best.people(problem, problem.network)
    return trials.race([best, *_swaps(trials, people, end - trials.spent)], end - trials.spent)


def _swaps(trials: Trials, people: Positions, runs: float) -> list[Entrant]:
    """Every list that differs in one person, if the runs are enough to race them."""
    outside = np.setdiff1d(np.flatnonzero(trials.problem.eligible), people)
    if len(people) * len(outside) * _SEEDS_PER_SWAP > trials.seeds_in(runs):
        return []
    shorter = (np.delete(people, at) for at in range(len(people)))
    return [listed(np.append(kept, new)) for kept in shorter for new in outside]
