"""From the tallies of simulated invasions to probabilities."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from analysis.theory.arrays import expected_verdicts
from analysis.theory.estimates import Estimate, Sums, batch_mean, batch_root, batch_share
from fakenews.studies.fixation.sampling import Sample
from model.engine.fixation import DRIFT, FIXED, RUNS, SLOPES, UNFINISHED
from model.game import Game


def by_counting(sample: Sample, invader: str, *, alike: bool) -> Estimate:
    """Unfinished runs count as lost, except in the upper end of the interval."""
    tally = sample.tallies[invader].T
    lost = batch_share(tally[FIXED], tally[RUNS], alike=alike)
    won = batch_share(tally[FIXED] + tally[UNFINISHED], tally[RUNS], alike=alike)
    return lost._replace(high=max(lost.high, won.high))


def by_drift(sample: Sample, invader: str) -> Estimate:
    """Unfinished runs count as in `by_counting`."""
    tally = sample.tallies[invader].T
    sums = tally[RUNS] / sample.spreaders + tally[DRIFT]
    lost, won = (batch_mean(total, tally[RUNS]) for total in (sums, sums + tally[UNFINISHED]))
    return _as_chance(lost._replace(high=max(lost.high, won.high)))


def to_first_order(sample: Sample, invader: str, game: Game) -> Estimate:
    runs = sample.tallies[invader][:, RUNS]
    sums = runs / sample.spreaders + game.beta * _slope(sample, invader, game)
    return _as_chance(batch_mean(sums, runs))


def break_even(sample: Sample, invader: str, game: Game) -> Estimate | None:
    """The gamma at which the slope in beta is zero."""
    at_zero = _slope(sample, invader, replace(game, gamma=0))
    per_gamma = _slope(sample, invader, replace(game, a=0, b=0, c=0, d=0, alpha=0, gamma=1))
    return batch_root(at_zero, per_gamma, sample.tallies[invader][:, RUNS])


def largest_term(sample: Sample, invader: str, game: Game) -> float:
    """The most that one payoff moves the first-order chance, as a share of the neutral one."""
    totals = sample.tallies[invader].sum(axis=0)
    terms = game.beta * totals[SLOPES:] * _payoffs(game) / totals[RUNS]
    return float(np.abs(terms).max() * sample.spreaders.mean())


def _payoffs(game: Game) -> NDArray[np.float64]:
    alpha, gamma = expected_verdicts(game.alpha, game.gamma, game.accuracy)
    return np.array([game.c, game.d, gamma, game.a, game.b, alpha])


def _slope(sample: Sample, invader: str, game: Game) -> Sums:
    return sample.tallies[invader][:, SLOPES:] @ _payoffs(game)


def _as_chance(found: Estimate) -> Estimate:
    return Estimate(*np.clip(found, 0, 1).tolist())
