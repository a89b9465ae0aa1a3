"""The exact Markov chain of asynchronous updates. A state has one bit per spreader, set for A."""

from __future__ import annotations

from dataclasses import fields
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.sparse.csgraph import dijkstra
from scipy.special import softmax

from analysis.theory.absorption import Vector, absorption
from analysis.theory.layouts import (
    Layout,
    check_invasion,
    draw_layout,
    leaves_agreement,
    open_condition,
    refuse_random,
)
from analysis.theory.settings import MOST_EXACT_BY_RULE, MOST_EXACT_SPREADERS
from analysis.theory.switching import log_switching
from model.condition import Condition
from model.errors import InputError, unknown_name
from model.game import Game
from model.networks.options import READ_OPTIONS
from model.parameters import later_defaults
from model.rule import own_keywords

_KEYWORDS = (*(field.name for field in fields(Game)), "preset", *later_defaults(), *READ_OPTIONS)


def exact_fixation(network: Any, *, checkers: Any = (), **game: Any) -> pd.DataFrame:
    """By spreader, the chance that one invader there takes over: ``rho_real`` and ``rho_fake``.

    ``game`` holds any of the payoffs, ``beta``, ``payoff_mode``, ``checker_role``, ``rule``,
    ``bias`` and ``influence``, and the keywords of `load_network`.
    """
    known = (*_KEYWORDS, *own_keywords(game.get("rule")))
    for name in game.keys() - set(known):
        raise unknown_name("parameter", name, known)
    condition = open_condition(network, checkers=() if checkers is None else checkers, **game)
    check_invasion(condition)
    refuse_random(condition)
    return invasion_chances(draw_layout(condition, 0), condition)


def invasion_chances(layout: Layout, condition: Condition) -> pd.DataFrame:
    """`exact_fixation`, for checked input."""
    n, labels = layout.n_spreaders, layout.network.labels[~layout.is_checker]
    check_solvable(n, condition)
    table = pd.DataFrame({"rho_real": 0.0, "rho_fake": 0.0}, pd.Index(labels, name="node"))
    if layout.can_be_won or not condition.rule.copies:
        logs = log_switching(layout, condition.parameters.game, condition.rule)
        if np.isfinite(logs[:, [0, -1]]).any():
            raise leaves_agreement(condition)
        alone, everyone = 1 << np.arange(n), 2**n - 1
        starts = np.concatenate([alone, everyone - alone])
        jumps, ends = _jump_chain(logs.T, [everyone, 0])
        ending = absorption(jumps, ends, starts)
        table["rho_real"], table["rho_fake"] = ending[:n, 0], ending[n:, 1]
    return table


def most_spreaders(condition: Condition) -> int:
    return MOST_EXACT_SPREADERS if condition.rule.is_death_birth else MOST_EXACT_BY_RULE


def check_solvable(n_spreaders: int, condition: Condition) -> None:
    if not 0 < n_spreaders <= (most := most_spreaders(condition)):
        under = "" if condition.rule.is_death_birth else f" under the rule {condition.rule}"
        raise InputError(
            f"The exact chain takes from 1 to {most} spreaders{under}, and there are "
            f"{n_spreaders:,}. Use a smaller network, or the simulate method."
        )
    if condition.parameters.accuracy < 1:
        raise InputError("The exact chain needs accuracy 1. Use the simulate method for less.")


def _jump_chain(log_rates: Vector, ends: list[int]) -> tuple[sparse.csr_array, list[int]]:
    """From each state (a row), the chance of each next different state; and where the chain ends.

    States that lead to neither of the ``ends``, such as the standoffs of `best`, become one more.
    """
    size, n = log_rates.shape
    states, bits = np.arange(size, dtype=np.int32), 1 << np.arange(n, dtype=np.int32)
    targets, starts = states[:, None] ^ bits, n * np.arange(size + 1, dtype=np.int32)

    def matrix(entries: Any) -> sparse.csr_array:
        table = sparse.csr_array(
            (entries.ravel(), targets.ravel(), starts), (size, size), copy=True
        )
        table.eliminate_zeros()
        return table

    possible = np.isfinite(log_rates)
    stuck = np.isinf(dijkstra(matrix(possible).T, indices=ends, unweighted=True, min_only=True))
    chances, moves = np.zeros((size, n)), possible.any(axis=1) & ~stuck
    chances[moves] = softmax(log_rates[moves], axis=1)
    if stuck.any():
        first, *others = np.flatnonzero(stuck).tolist()
        targets[others, 0], chances[others, 0], ends = first, 1, [*ends, first]
    return matrix(chances), ends
