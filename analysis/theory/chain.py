"""The exact Markov chain of asynchronous updates. A state has one bit per spreader, set for A."""

from __future__ import annotations

from dataclasses import fields
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.special import softmax

from agents.strategy import Strategy
from analysis.theory.absorption import Vector, absorption, too_stiff
from analysis.theory.settings import MOST_EXACT_SPREADERS
from model.assignments import resolve_checkers
from model.errors import InputError, unknown_name
from model.game import Game
from model.networks.graph import Network
from model.networks.source import open_source
from model.parameters import Parameters

Mask = NDArray[np.bool_]

_LARGEST_EXPONENT = 1e6  # beyond it, rounding in log fitness would show in the answer


def exact_fixation(network: Any, *, checkers: Any = (), **game: Any) -> pd.DataFrame:
    """By spreader, the chance that one invader there takes over: ``rho_real`` and ``rho_fake``.

    ``game`` holds any of the payoffs, ``beta``, ``payoff_mode`` and ``checker_role``.
    """
    known = [field.name for field in fields(Game)]
    for name in game:
        if name not in known:
            raise unknown_name("parameter", name, known)
    source = open_source(network)
    if source.random_spec is not None:
        raise InputError(f"{source.name} is random. Pin one network by adding seed=1 to its spec.")
    is_checker = np.zeros(source.example.n_nodes, dtype=bool)
    is_checker[resolve_checkers(checkers, source.example)] = True
    return invasion_chances(source.example, is_checker, Parameters(**game).game)


def invasion_chances(network: Network, is_checker: Mask, game: Game) -> pd.DataFrame:
    """`exact_fixation`, for checked input."""
    n = int(np.count_nonzero(~is_checker))
    check_solvable(n, game)
    table = pd.DataFrame(
        {"rho_real": 0.0, "rho_fake": 0.0}, pd.Index(network.labels[~is_checker], name="node")
    )
    if not spreader_groups(network, is_checker, game.checker_role).any():
        alone, everyone = 1 << np.arange(n), 2**n - 1
        starts = np.concatenate([alone, everyone - alone])
        ending = absorption(jump_chain(network, is_checker, game), [everyone, 0], starts)
        table["rho_real"], table["rho_fake"] = ending[:n, 0], ending[n:, 1]
    return table


def check_solvable(n_spreaders: int, game: Game) -> None:
    if not 0 < n_spreaders <= MOST_EXACT_SPREADERS:
        raise InputError(
            f"The exact chain takes from 1 to {MOST_EXACT_SPREADERS} spreaders, and there are "
            f"{n_spreaders:,}. Use a smaller network, or the simulate method."
        )
    if game.accuracy < 1:
        raise InputError("The exact chain needs accuracy 1. Use the simulate method for less.")


def spreader_groups(network: Network, is_checker: Mask, role: str) -> NDArray[np.intp]:
    """Numbers each spreader's group from 0. No news passes from one group to another."""
    u, v = network.edges()
    carries = is_checker[u].astype(int) + is_checker[v] <= (role == "relay")
    links = sparse.coo_array((carries[carries], (u[carries], v[carries])), (network.n_nodes,) * 2)
    component = connected_components(links, directed=False)[1]
    return np.unique(component[~is_checker], return_inverse=True)[1]


def jump_chain(network: Network, is_checker: Mask, game: Game) -> sparse.csr_array:
    """From each state, the chance of each next different state."""
    rows = network.to_scipy()[~is_checker]
    peers, watched = rows[:, ~is_checker].toarray(), rows[:, is_checker].toarray()
    n = len(peers)
    states, bits = np.arange(2**n, dtype=np.int32), 1 << np.arange(n, dtype=np.int32)
    is_real = (states & bits[:, None]) > 0
    log_fitness = [
        _log_fitness(game, int(peers[i].sum()), int(watched[i].sum()))[
            is_real[i].astype(np.intp), np.bitwise_count(states & int(peers[i] @ bits))
        ]
        for i in range(n)
    ]
    audiences = bits @ watched
    log_rates = np.empty((len(states), n))
    for i in range(n):
        real, fake = _checkers_pull(game.checker_role, audiences[watched[i]], states, is_real[i])
        for j in np.flatnonzero(peers[i]):
            np.logaddexp(real, log_fitness[j], out=real, where=is_real[j])
            np.logaddexp(fake, log_fitness[j], out=fake, where=~is_real[j])
        log_rates[:, i] = np.where(is_real[i], fake, real)
        log_rates[1:-1, i] -= np.nan_to_num(np.logaddexp(real, fake)[1:-1], neginf=0)
    chances = np.zeros_like(log_rates)
    if n > 1:
        chances[1:-1] = softmax(log_rates[1:-1], axis=1)
    starts = n * np.arange(len(states) + 1, dtype=np.int32)
    jumps = sparse.csr_array((chances.ravel(), (states[:, None] ^ bits).ravel(), starts))
    jumps.eliminate_zeros()
    return jumps


def _log_fitness(game: Game, peers: int, checkers: int) -> Vector:
    """By strategy (B, then A) and number of A neighbours."""
    verdicts = ((Strategy.FAKE, 0, checkers), (Strategy.REAL, checkers, 0))
    table = [
        [
            game.beta * game.payoff(own, real=n, fake=peers - n, rewards=good, penalties=bad)
            for n in range(peers + 1)
        ]
        for own, good, bad in verdicts
    ]
    if np.abs(table).max() > _LARGEST_EXPONENT:
        raise too_stiff()
    return np.array(table)


def _checkers_pull(role: str, audiences: NDArray[Any], states: NDArray[Any], is_real: Mask) -> Any:
    """The logs of how many of a spreader's checkers would make it A, and B."""
    pull = np.zeros((2, len(states)))
    if role == "inert":
        pull += len(audiences) * np.array([is_real, ~is_real])
    elif role == "relay":
        for audience, count in zip(*np.unique(audiences, return_counts=True), strict=True):
            pull[0] += count * ((states & audience) > 0)
    with np.errstate(divide="ignore"):
        return np.log(pull)
