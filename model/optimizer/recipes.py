"""Tuning a variant of coverage, which places all the checkers at once.

It finds patterns that pay only when whole, such as enough checkers around a hub, or one region
held. No change of a few people leads to those.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from model.optimizer.duels import Duels
from model.optimizer.entrants import ByCoverage, Entrant, Order
from model.optimizer.trials import Trials
from model.placement.coverage import Recipe

_CHOICES: dict[str, tuple[Any, ...]] = {
    "decay": (0.05, 0.2, 0.4, 0.6, 0.8),
    "quota": (0.0, 0.04, 0.07, 0.1, 0.14, 0.2, 0.3, 0.4),
    "hubs": (-2, -1, 0, 0.5, 1, 2, 3, 5),
    "own": (0, 1, 2, 3, 5, 8),
    "spare": (False, True),
    "orderly": (False, True),
}


def openings(density: float) -> list[ByCoverage]:
    """Ways to serve everyone, to surround the hubs with checkers, and to hold one region."""
    everyone = [Recipe(), Recipe(decay=0.05, orderly=True), Recipe(decay=0.6, own=3, hubs=3)]
    around_hubs = [
        Recipe(decay=0.05, quota=quota, hubs=hubs, own=0, spare=True)
        for quota, hubs in ((0.07, 2), (0.14, 1), (0.2, 0), (0.3, 1))
    ]
    regions = [
        Recipe(decay=0.6, own=own, hubs=hubs, focus=density / inside)
        for inside in (0.13, 0.16, 0.22)
        for own, hubs in ((1, 0), (3, 3))
        if density < inside
    ]
    return [ByCoverage(recipe) for recipe in everyone + around_hubs + regions]


def tune(trials: Trials, count: int, runs: float, known: Sequence[Order] = ()) -> Entrant:
    """Climb from the best opening or ``known`` variant, changing a setting or two at a time."""
    end = trials.spent + runs
    orders = list(dict.fromkeys([*known, *openings(count / trials.problem.network.n_nodes)]))
    best, tried = trials.race([Entrant(order, count) for order in orders], runs / 4), set(orders)
    duels = Duels(trials, best, end - trials.spent, wins=40)
    for size in duels.broods():
        varied = dict.fromkeys(_vary(duels.holder.order, trials.rng) for _ in range(6 * size))
        brood = [order for order in varied if order not in tried][:size]
        tried.update(brood)
        duels.challenge([Entrant(order, count) for order in brood])
    return duels.holder


def _vary(order: Any, rng: np.random.Generator) -> ByCoverage:
    if rng.random() < 0.3:
        order = _vary(order, rng)
    recipe, draw = order.recipe, rng.random()
    if draw < 0.15 and (recipe.focus < 1 or recipe.orderly):
        return replace(order, luck=int(rng.integers(2**48)))
    if 0.15 <= draw < 0.4:
        factor = np.exp(rng.normal(0, rng.choice([0.05, 0.3])))
        return replace(order, recipe=replace(recipe, focus=min(recipe.focus * float(factor), 1.0)))
    name = str(rng.choice(list(_CHOICES)))
    values = _CHOICES[name]
    place = values.index(getattr(recipe, name)) + rng.choice([-2, -1, -1, 1, 1, 2])
    changed = {name: values[np.clip(place, 0, len(values) - 1)]}
    return replace(order, recipe=replace(recipe, **changed))
