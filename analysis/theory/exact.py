"""Weak selection on a given network, without approximation."""

from __future__ import annotations

from collections.abc import Callable
from itertools import chain, islice
from typing import Any

import numpy as np

from analysis.theory.effects import selection_effects
from analysis.theory.exact_result import ExactWeakSelection
from analysis.theory.layouts import (
    USE_LARGEST_GROUP,
    Layout,
    draw_layouts,
    is_fixed,
    open_condition,
    refuse_random,
)
from analysis.theory.settings import (
    DRAWS,
    FEWEST_DRAWS,
    MOST_DIRECTED_SPREADERS,
    MOST_DRAWS,
    MOST_MEETING_SPREADERS,
    refuse_later,
)
from model.condition import Condition
from model.errors import InputError, unknown_name
from model.networks.options import READ_OPTIONS
from model.streams import choose_seed

Report = Callable[[int, int], None]

_USUAL_SIZE = 0.3  # the default draws cost as much as one layer of this share of the largest size
_SIMULATE = "`fakenews fixation` simulates invasions"


def exact_weak_selection(
    network: Any,
    *,
    checkers: Any = None,
    draws: int | None = None,
    largest_group: bool = False,
    seed: int | None = None,
    progress: Report | None = None,
    **parameters: Any,
) -> ExactWeakSelection:
    """Whether weak selection makes one sharer of real news likelier to take over than one of fake.

    Takes the keywords of `simulate` and of `load_network`. Updates are ``async``, and ``beta``
    plays no part. Unless ``checkers`` names them, the answer is the mean of ``draws`` placements,
    each on its largest connected group of spreaders. With named checkers, a disconnected layer is
    refused unless ``largest_group`` is set. ``progress`` is called with (draws done, draws).
    """
    if parameters.setdefault("update", "async") != "async":
        raise InputError(f"The exact theory is for async updates; {_SIMULATE} under the others.")
    condition = open_condition(network, checkers=checkers, **parameters)
    return solve_condition(
        condition, draws=draws, largest_group=largest_group, seed=seed, progress=progress
    )


def critical_benefit_cost(
    network: Any, *, payoff_mode: str = "total", largest_group: bool = False, **reading: Any
) -> float:
    """The b/c at which weak selection treats cooperators and defectors alike, in the donation game.

    Under death-birth updates, without checkers. Cooperation is favoured above a positive ratio.
    If the ratio is negative or infinite it never is. Takes the keywords of `load_network`.
    """
    for name in reading.keys() - READ_OPTIONS.keys():
        raise unknown_name("reading option", name, READ_OPTIONS)
    condition = open_condition(network, checker_density=0, payoff_mode=payoff_mode, **reading)
    refuse_random(condition)
    own, audience, _ = solve_condition(condition, largest_group=largest_group)._effects[0]
    if own == 0 and audience == 0:
        return np.nan
    return float(own / audience) if audience else np.inf


def solve_condition(
    condition: Condition,
    *,
    draws: int | None = None,
    largest_group: bool = False,
    seed: int | None = None,
    progress: Report | None = None,
) -> ExactWeakSelection:
    """`exact_weak_selection`, whatever the condition's update and starting strategies."""
    draws, seed, fixed = DRAWS.check(draws), choose_seed(seed), is_fixed(condition)
    _check_solvable(condition)
    condition.prepare()
    layouts = draw_layouts(condition, seed)
    first = next(layouts)
    if fixed and first.groups > 1 and not largest_group:
        raise InputError(f"{first.disconnection()} You can {USE_LARGEST_GROUP}.")
    draws = 1 if fixed else draws or _usual_draws(first.largest_group())
    effects, sizes, degrees = [], [], []
    for layout in islice(chain([first], layouts), draws):
        group = layout.largest_group()
        _check_size(group.n_spreaders, group.network.is_directed)
        game = condition.parameters
        effects.append(selection_effects(group, game.payoff_mode, game.checker_role))
        sizes.append(group.n_spreaders)
        degrees.append(layout.network.attention().nnz / layout.network.n_nodes)
        if progress and not fixed:
            progress(len(effects), draws)
    return ExactWeakSelection(
        parameters=condition.parameters,
        spreaders=sizes[0] if len(set(sizes)) == 1 else float(np.mean(sizes)),
        all_spreaders=first.n_spreaders,
        mean_degree=float(np.mean(degrees)),
        draws=draws,
        seed=None if fixed else seed,
        notes=_notes(first, np.array(sizes)),
        _effects=np.array(effects),
        _density=float(first.is_checker.mean()),
    )


def _check_solvable(condition: Condition) -> None:
    if condition.parameters.checker_role == "relay":
        raise InputError(
            "The exact theory takes checkers who are ignored or inert: those who relay favour "
            f"real news even without selection. {_SIMULATE} with them."
        )
    mend = f"Leave that out. {_SIMULATE} with a rule, bias or influence."
    refuse_later(condition.parameters, "The exact theory", mend)
    network = condition.source.example
    if network.n_nodes > _most_spreaders(network.is_directed):  # refuse before a costly placement
        core = Layout(network, np.zeros(network.n_nodes, dtype=bool)).largest_group().n_spreaders
        _check_size(core - condition.n_chosen, network.is_directed)


def _most_spreaders(directed: bool) -> int:
    return MOST_DIRECTED_SPREADERS if directed else MOST_MEETING_SPREADERS


def _check_size(spreaders: int, directed: bool) -> None:
    if spreaders > _most_spreaders(directed):
        raise InputError(
            f"The exact theory takes up to {MOST_MEETING_SPREADERS:,} connected spreaders "
            f"({MOST_DIRECTED_SPREADERS:,} with direction), and there are about {spreaders:,}. "
            f"{_SIMULATE} on a network of any size."
        )


def _usual_draws(group: Layout) -> int:
    size = group.n_spreaders / _most_spreaders(group.network.is_directed)
    return int(np.clip((_USUAL_SIZE / size) ** 3, FEWEST_DRAWS, MOST_DRAWS))


def _notes(first: Layout, sizes: Any) -> tuple[str, ...]:
    notes, everyone, split = [], first.n_spreaders, np.count_nonzero(sizes < first.n_spreaders)
    if split:
        linked = "strongly connected" if first.network.is_directed else "connected"
        size = np.floor(10 * sizes.mean()) / 10
        often, mean = (f" in {split} of {len(sizes)} draws", " on average")
        often, mean = (often, mean) if len(sizes) > 1 else ("", "")
        notes.append(
            f"The spreaders were not {linked}{often}. The answer is for an invader in their "
            f"largest {linked} group, which holds {size:,g} of the {everyone:,}{mean}, "
            "as if the other spreaders were not there."
        )
    if sizes.mean() < everyone / 2:
        notes.append("That group is a minority, so this says little about the whole network.")
    if first.network.ties is not None:
        notes.append("The pair approximation knows nothing of direction, weights or layers.")
    return tuple(notes)
