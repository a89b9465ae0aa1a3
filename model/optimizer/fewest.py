"""The shortest list that reaches a real share."""

from __future__ import annotations

import math
from typing import NamedTuple

from model.optimizer.entrants import AsListed, AtRandom, Entrant, Order, listed, simple_orders
from model.optimizer.moves import move_checkers
from model.optimizer.recipes import tune
from model.optimizer.scores import can_learn, learn
from model.optimizer.trials import WHOLE, Trials

_STEPS, _STEPS_WHEN_LARGE, _LARGE = 120, 40, 10_000  # for the first, rough rounds
_LOOKS = 9  # about how many counts `least` tries
_RESOLUTION = 0.02  # of a count
_CAUTION = 2  # standard errors by which a list must clear the target, so that fresh runs agree
_NEAR_BEST = 0.01  # out of reach, a shorter list wins unless it loses this much


class Found(NamedTuple):
    entrant: Entrant
    share: float
    is_enough: bool

    def beats(self, other: Found) -> bool:
        if self.is_enough or other.is_enough:
            return self.is_enough and (
                not other.is_enough or self.entrant.count <= other.entrant.count
            )
        is_shorter = self.entrant.count <= other.entrant.count
        return self.share > other.share + (-_NEAR_BEST if is_shorter else _NEAR_BEST)


def longest(trials: Trials) -> int:
    """Past half of all people, checkers are no longer a few among their peers."""
    return min(trials.problem.most, max(trials.problem.network.n_nodes // 2, 1))


def least(
    trials: Trials, order: Order, target: float, near: int, runs: float, caution: float = 0
) -> Found:
    """The shortest start of this order that reaches the target; failing that, the best one.

    More checkers can do worse, by cutting people off, so where more do not help it tries fewer.
    """
    seeds, most = trials.fresh(trials.seeds_in(runs, _LOOKS)), longest(trials)
    seen: dict[int, Found] = {}

    def is_enough(count: int) -> bool:
        if count not in seen:
            entrant = Entrant(order, count)
            shares = trials.measure([entrant], seeds)[0]
            doubt = caution * shares.std(axis=0) / math.sqrt(len(seeds))
            sure = trials.problem.reached(shares.mean(axis=0) - doubt)
            seen[count] = Found(
                entrant, trials.problem.reached(shares.mean(axis=0)), sure >= target
            )
        return seen[count].is_enough

    near = min(near, most)
    enough = next(filter(is_enough, [near, *_steps(near, most), *_steps(near, 0)]), None)
    if enough is None:
        best = max(found.share for found in seen.values())
        return seen[min(count for count in seen if seen[count].share >= best - _NEAR_BEST)]
    too_few = max((count for count in seen if count < enough), default=-1)
    for count in _steps(enough, 0) if too_few < 0 else ():
        if not is_enough(count):
            too_few = count
            break
        enough = count
    while enough - too_few > max(_RESOLUTION * enough, 1):
        middle = (enough + too_few) // 2
        enough, too_few = (middle, too_few) if is_enough(middle) else (enough, middle)
    return seen[enough]


def _steps(start: int, end: int) -> list[int]:
    """Counts from ``start`` to ``end``, in ever longer strides."""
    counts, ratio = [start], 1.1
    while (last := counts[-1]) != end:
        if end > start:
            counts.append(min(max(round(last * ratio), last + 1), end))
        else:
            counts.append(min(round(last / ratio), last - 1) if last * 200 > start else end)
        ratio = min(ratio**2, 1.6 if end > start else 2.5)
    return counts[1:]


def fewest(trials: Trials, target: float, runs: float) -> Found:
    """Aims a little below the best count so far, first with recipes and then person by person."""
    problem, end = trials.problem, trials.spent + runs
    trials.set_steps(_STEPS if problem.network.n_nodes < _LARGE else _STEPS_WHEN_LARGE)
    count = min(max(problem.network.n_nodes // 12, 1), longest(trials))
    simple = trials.race([Entrant(order, count) for order in simple_orders(problem)], runs / 60)
    best = least(trials, simple.order, target, count, runs / 40, _CAUTION)
    if not longest(trials) or (best.is_enough and not best.entrant.count):
        return best
    known: list[Order] = []
    for _ in range(3):
        count = (
            round(0.8 * best.entrant.count) if best.is_enough else max(best.entrant.count, count)
        )
        tuned = tune(trials, max(count, 1), runs / (14 if can_learn(count, runs / 4) else 7), known)
        known = [tuned.order]
        found = least(trials, known[0], target, count, runs / 50, _CAUTION)
        best = found if found.beats(best) else best
    if not best.is_enough:  # where every rule cuts people off, chance may not
        found = least(trials, AtRandom(), target, count, runs / 50, _CAUTION)
        drawn = found.entrant.order.first(longest(trials), problem, problem.network, 0)
        found = found._replace(entrant=Entrant(AsListed(drawn), found.entrant.count))
        best = found if found.beats(best) else best
    trials.set_steps(300)
    trials.shorten(best.entrant, runs / 60)
    for loyalty, part in ((2, 0.6), (5, 1.0)):
        spare = part * (end - trials.spent - runs / 10)
        count = max(best.entrant.count - best.is_enough * math.ceil(best.entrant.count / 12), 1)
        start = listed(best.entrant.order.first(count, problem, problem.network, 0))
        if can_learn(count, spare):
            better = learn(trials, start.people(problem, problem.network), 0.88 * spare, loyalty)
        else:
            better = move_checkers(trials, start, tuned, 0.88 * spare)
        found = least(trials, better.order, target, count, 0.12 * spare, _CAUTION)
        best = found if found.beats(best) else best
    trials.set_steps(WHOLE)
    return least(trials, best.entrant.order, target, best.entrant.count, runs / 10, _CAUTION)
