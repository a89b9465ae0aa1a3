"""The search behind the `optimized` placement.

One checker moves the real share far less than chance does, so most of the effort goes to tuning
a rule that places them all. Only then are single checkers moved.
"""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from model.errors import InputError
from model.networks.graph import Network
from model.optimizer.trials import Trials
from model.parameters import Parameters
from model.placement.base import Placement
from model.placement.coverage import Recipe, cover
from model.placement.registry import HEURISTICS, resolve_placement
from model.state import CHECKER, REAL

_CHOICES: dict[str, tuple[Any, ...]] = {
    "decay": (0.05, 0.2, 0.4, 0.6, 0.8),
    "quota": (0.0, 0.04, 0.07, 0.1, 0.14, 0.2, 0.3),
    "hubs": (-2, -1, 0, 0.5, 1, 2, 3, 5),
    "own": (0, 1, 2, 3, 5, 8),
    "spare": (False, True),
    "orderly": (False, True),
}


class Variant(Placement):
    name = "a tuned variant of coverage"

    def __init__(self, recipe: Recipe) -> None:
        self.recipe = recipe

    def choose(
        self, network: Network, count: int, seed: int, parameters: Parameters
    ) -> NDArray[np.intp]:
        return np.sort(cover(network, count, seed, self.recipe))


class Listed(Placement):
    name = "a list of people"

    def __init__(self, people: NDArray[np.intp]) -> None:
        self.people = np.sort(people)

    def choose(
        self, network: Network, count: int, seed: int, parameters: Parameters
    ) -> NDArray[np.intp]:
        return self.people


def search(trials: Trials) -> Placement:
    """The best placement found in at most ``trials.runs``."""
    rng, runs = np.random.default_rng(0), trials.runs
    heuristics = [resolve_placement(name, trials.network) for name in HEURISTICS]
    heuristic = trials.race([h for h in heuristics if _applies(h, trials.network)], runs // 10)
    variant = _tune(trials, rng, until=runs * (55 if trials.is_fixed else 90) // 100)
    finalists = [heuristic, variant]
    if trials.is_fixed:
        listed = _best_draw(trials, rng, finalists, runs // 10)
        finalists.insert(1, _move_checkers(trials, rng, listed, variant.recipe, runs * 9 // 10))
    return trials.race(finalists, runs - trials.spent)


def _applies(heuristic: Placement, network: Network) -> bool:
    try:
        heuristic.prepare(network, 1, Parameters())
    except InputError:  # eigenvector centrality, on a long chain
        return False
    return True


def _duel_length(trials: Trials) -> int:
    return max(trials.runs // 100, 1)


def _openings(density: float) -> list[Recipe]:
    """Ways to serve everyone, to surround the hubs with checkers, and to hold one region."""
    everyone = [Recipe(), Recipe(decay=0.05, orderly=True), Recipe(decay=0.6, own=3, hubs=3)]
    around_hubs = [
        Recipe(decay=0.05, quota=quota, hubs=hubs, own=0, spare=True)
        for quota, hubs in ((0.07, 2), (0.14, 1), (0.2, 0))
    ]
    regions = [
        Recipe(decay=0.6, own=own, hubs=hubs, focus=density / inside)
        for inside in (0.13, 0.16, 0.22)
        for own, hubs in ((1, 0), (3, 3))
        if density < inside
    ]
    return everyone + around_hubs + regions


def _tune(trials: Trials, rng: np.random.Generator, until: int) -> Variant:
    """Climb from the best opening, changing one or two settings at a time."""
    openings = _openings(trials.condition.parameters.checker_density)
    best = trials.race([Variant(recipe) for recipe in openings], trials.runs * 15 // 100)
    assert isinstance(best, Variant)
    tried, length = set(openings), _duel_length(trials)
    for _ in range(trials.runs):
        if trials.spent + 2 * length > until or trials.score(best, length) == 1:
            break
        recipe = _vary(best.recipe, rng)
        if rng.random() < 0.4:
            recipe = _vary(recipe, rng)
        if recipe not in tried:
            tried.add(recipe)
            if trials.beats(challenger := Variant(recipe), best, length):
                best = challenger
    return best


def _vary(recipe: Recipe, rng: np.random.Generator) -> Recipe:
    if rng.random() < 0.3:
        factor = np.exp(rng.normal(0, rng.choice([0.05, 0.3])))
        return replace(recipe, focus=min(recipe.focus * float(factor), 1.0))
    name = str(rng.choice(list(_CHOICES)))
    values = _CHOICES[name]
    place = values.index(getattr(recipe, name)) + rng.choice([-2, -1, -1, 1, 1, 2])
    return replace(recipe, **{name: values[np.clip(place, 0, len(values) - 1)]})


def _best_draw(
    trials: Trials, rng: np.random.Generator, rules: list[Placement], runs: int
) -> Listed:
    """A rule gives other people for each seed, and some of those lists are better than others."""
    condition, seeds = trials.condition, rng.integers(2**48, size=min(max(runs // 10, 2), 64))
    sources = [rules[0], *[rules[1]] * (len(seeds) - 1)]
    draws = [
        Listed(rule.choose(trials.network, condition.n_chosen, seed, condition.parameters))
        for rule, seed in zip(sources, seeds.tolist(), strict=True)
    ]
    best = trials.race(draws, runs)
    assert isinstance(best, Listed)
    return best


def _move_checkers(
    trials: Trials, rng: np.random.Generator, best: Listed, recipe: Recipe, until: int
) -> Listed:
    """Move checkers from where the outcome is settled to where real news is losing ground."""
    network, length = trials.network, 2 * _duel_length(trials)
    links, count = network.to_scipy().astype(float), len(best.people)
    refill = replace(recipe, focus=1.0, orderly=False)
    real = None
    while trials.spent + 3 * length <= until:
        if real is None:
            trials.renew()
            states = (trials.play(best, trial) for trial in range(length // 2))
            real = sum(np.isin(state, (REAL, CHECKER)) for state in states) / (length // 2)
            if np.all(real == 1):
                break
            spreader = np.ones(network.n_nodes)
            spreader[best.people] = 0
            company = np.maximum(links @ spreader, 1)
            nearby = links @ (real * spreader) / company
            crowding = links @ (spreader * (1 - company / np.maximum(network.degrees, 1))) / company
        # A checker is wasted among fake news, or among real news that has checkers to spare.
        waste = (1 - nearby if rng.random() < 0.5 else nearby * crowding)[best.people]
        waste = waste + rng.random(count) * (0.2 * waste.max() + 1e-9)
        moved = int(np.ceil(count * 0.06 * rng.random() ** 2 + 1e-9))
        stress = (1.01 - real) * (nearby + 0.02) * rng.uniform(0.7, 1, network.n_nodes)
        kept = best.people[np.argsort(waste)[:-moved]]
        challenger = Listed(cover(network, count, 0, refill, stress=stress, kept=kept))
        if trials.beats(challenger, best, length):
            best, real = challenger, None
    return best
