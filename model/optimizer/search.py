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
    return improve(trials, best.people(problem, problem.network), end - trials.spent)


def improve(trials: Trials, people: Positions, runs: float) -> Entrant:
    """A list as long as ``people``, and as good or better. Its order goes on past its end."""
    count, end = len(people), trials.spent + runs
    best = listed(people)
    for loyalty, part in ((1, 0.4), (4, 0.3)):
        start = best.people(trials.problem, trials.problem.network)
        learnt = Entrant(listed(learn(trials, start, runs * part, loyalty)).order, count)
        best = trials.race([best, learnt], runs * 0.03)
    start, left = best.people(trials.problem, trials.problem.network), end - trials.spent
    outside = np.setdiff1d(np.flatnonzero(trials.problem.eligible), start)
    if count * len(outside) * _SEEDS_PER_SWAP <= trials.seeds_in(left):
        swaps = [np.append(np.delete(start, at), new) for at in range(count) for new in outside]
        return trials.race([best, *map(listed, swaps)], left)
    learnt = Entrant(listed(learn(trials, start, left - runs * 0.04, 6)).order, count)
    return trials.race([best, learnt], runs * 0.04)
