"""For every state of a few spreaders, the chance that an update switches each of them.

A state has one bit per spreader, set for A. Arrays have a row per spreader and a column per state.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from agents.rules import may_switch, with_bias_and_noise
from analysis.theory.absorption import Vector, too_stiff
from analysis.theory.layouts import Layout, Mask
from model.game import Game
from model.rule import Rule

_LARGEST_EXPONENT = 1e6  # beyond it, rounding in log fitness would show in the answer


class _Candidate(NamedTuple):
    """By state. The weight is 0 where it is no candidate."""

    shows_real: Mask
    payoff: Vector
    weight: Vector


def log_switching(layout: Layout, game: Game, rule: Rule) -> Vector:
    """Logs, since it is the unlikely switches that decide how an echo chamber ends."""
    n, role = layout.n_spreaders, game.checker_role
    is_real = (np.arange(2**n, dtype=np.int32) & (1 << np.arange(n, dtype=np.int32))[:, None]) > 0
    payoffs = _payoffs(layout, game, is_real)
    if rule.is_death_birth and game.beta * np.abs(payoffs).max() > _LARGEST_EXPONENT:
        raise too_stiff()
    biases = np.broadcast_to(layout.people.bias, layout.is_checker.shape)[~layout.is_checker]
    logs = np.empty(is_real.shape)
    with np.errstate(divide="ignore"):
        for i, bias in enumerate(biases):
            candidates = _candidates(layout, role, is_real, payoffs, i, rule.is_death_birth)
            if rule.is_death_birth:
                logs[i] = _death_birth(candidates, is_real[i], game.beta, bias)
            else:
                own = is_real[i], payoffs[i]
                logs[i] = np.log(_by_rule(rule, list(candidates), *own, game.beta, bias))
    return logs


def _payoffs(layout: Layout, game: Game, is_real: Mask) -> Vector:
    attention, is_spreader = layout.network.attention(), ~layout.is_checker
    audience = attention[is_spreader][:, is_spreader].T.toarray()
    judges = (layout.is_checker @ layout.network.attention(checked_only=True))[is_spreader, None]
    real, fake = audience @ is_real, audience @ ~is_real
    total = np.where(
        is_real,
        game.a * real + game.b * fake + game.alpha * judges,
        game.c * real + game.d * fake + game.gamma * judges,
    )
    everyone = attention.sum(axis=0)[is_spreader, None]
    return total / np.where((game.payoff_mode == "mean") & (everyone > 0), everyone, 1)


def _candidates(
    layout: Layout, role: str, is_real: Mask, payoffs: Vector, i: int, merge: bool
) -> Iterator[_Candidate]:
    """With ``merge``, checkers who act alike are one candidate, of their joint weight."""
    attention, is_spreader = layout.network.attention(), ~layout.is_checker
    weights = attention[[np.flatnonzero(is_spreader)[i]]].toarray()[0] * layout.people.influence
    always, nothing = np.ones(is_real.shape[1], dtype=bool), np.zeros(is_real.shape[1])
    for j in np.flatnonzero(peers := weights[is_spreader]):
        yield _Candidate(is_real[j], payoffs[j], peers[j] * always)
    checkers = np.flatnonzero(weights * layout.is_checker * (role != "ignored"))
    seen, weights = attention[checkers][:, is_spreader].toarray() > 0, weights[checkers]
    if merge:
        seen, alike = np.unique(seen & (role == "relay"), axis=0, return_inverse=True)
        weights = np.bincount(alike, weights)
    for watched, weight in zip(seen, weights, strict=True):
        if role == "inert":
            yield _Candidate(is_real[i], nothing, weight * always)
        else:
            yield _Candidate(always, nothing, weight * is_real[watched].any(axis=0))


def _death_birth(candidates: Iterator[_Candidate], own: Mask, beta: float, bias: float) -> Vector:
    real, fake = np.full((2, len(own)), -np.inf)
    for shows_real, payoff, weight in candidates:
        fitness = np.log(weight) + beta * payoff
        np.logaddexp(real, fitness + bias, out=real, where=shows_real)
        np.logaddexp(fake, fitness, out=fake, where=~shows_real)
    return np.where(own, fake, real) - np.nan_to_num(np.logaddexp(real, fake), neginf=0)


def _by_rule(
    rule: Rule, candidates: list[_Candidate], own: Mask, payoff: Vector, beta: float, bias: float
) -> NDArray[np.float64]:
    chances = np.zeros(len(own))
    if not candidates:
        return chances
    examples, payoffs, weights = (np.array(part).T for part in zip(*candidates, strict=True))
    for state in np.flatnonzero(weights.any(axis=1)):
        # The built-in rules treat A and B alike. Asked as a B, they need no subtraction from 1.
        mirror, counts = int(own[state] and rule.copies), weights[state] > 0
        strategy = int(own[state]) - mirror
        seen = (examples[state] ^ mirror, payoffs[state], weights[state])
        chance = rule(strategy, payoff[state], *(part[counts].tolist() for part in seen), beta)
        chance = with_bias_and_noise(chance, -bias if mirror else bias, 0.0)
        chances[state] = abs(chance - strategy) * (rule.copies or may_switch(strategy, chance))
    return chances
