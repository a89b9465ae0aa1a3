"""The best list of a given length."""

from __future__ import annotations

import numpy as np

from model.optimizer.entrants import AtRandom, Entrant, listed, simple_orders
from model.optimizer.moves import move_checkers
from model.optimizer.problem import NOBODY, Positions
from model.optimizer.recipes import tune
from model.optimizer.scores import can_learn, learn
from model.optimizer.trials import Trials

_SEEDS_PER_SWAP = 12


def search(trials: Trials, count: int, runs: float, steps: int = 1000) -> Entrant:
    """The best found in about ``runs``. It is a list, unless each scenario has its own network."""
    problem, end = trials.problem, trials.spent + runs
    if count == 0:
        return listed(NOBODY)
    is_fixed = all(s.source.example is problem.network for s in problem.scenarios)
    learns = is_fixed and can_learn(count, runs / 2)
    trials.set_steps(steps)
    simple = trials.race([Entrant(order, count) for order in simple_orders(problem)], runs / 50)
    tuned = tune(trials, count, runs * (0.16 if learns else 0.55 if is_fixed else 0.9))
    best = trials.race([simple, tuned, Entrant(AtRandom(), count)], runs / 40)
    if not is_fixed:
        return best
    best = listed(best.people(problem, problem.network))
    moving = runs * 0.08 if learns else 0.85 * (end - trials.spent)
    best = trials.race([best, move_checkers(trials, best, tuned, moving)], runs / 40)
    return improve(trials, best, end - trials.spent) if learns else best


def improve(trials: Trials, best: Entrant, runs: float) -> Entrant:
    """A list of the same length that is as good or better. Only the learning uses short runs."""
    problem, end, steps = trials.problem, trials.spent + runs, trials.steps
    trials.shorten(best, runs / 50)
    short = trials.steps
    few = _swaps(trials, best.people(problem, problem.network), runs / 3)
    for loyalty, part in ((1, 0.4), (4, 0.2)) if few else ((2, 0.6), (5, 0.3)):
        trials.set_steps(short)
        learnt = learn(trials, best.people(problem, problem.network), runs * part, loyalty)
        trials.set_steps(steps)
        best = trials.race([best, learnt], runs * 0.025)
    people = best.people(problem, problem.network)
    return trials.race([best, *_swaps(trials, people, end - trials.spent)], end - trials.spent)


def _swaps(trials: Trials, people: Positions, runs: float) -> list[Entrant]:
    """Every list that differs in one person, if the runs are enough to race them."""
    outside = np.setdiff1d(np.flatnonzero(trials.problem.eligible), people)
    if len(people) * len(outside) * _SEEDS_PER_SWAP > trials.seeds_in(runs):
        return []
    shorter = (np.delete(people, at) for at in range(len(people)))
    return [listed(np.append(kept, new)) for kept in shorter for new in outside]
