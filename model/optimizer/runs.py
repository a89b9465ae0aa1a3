"""Playing lists of checkers under one condition, so that one seed is the same luck for all."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from model.condition import Condition
from model.engine.batch.playing import final_states
from model.engine.simulation import FastSimulation
from model.optimizer.problem import NOBODY, Positions
from model.people import People
from model.state import CHECKER, State
from model.streams import Stream, uniforms


def play_lists(
    condition: Condition,
    lists: Sequence[Positions],
    seeds: Sequence[int],
    existing: Positions = NOBODY,
) -> State:
    """The final state for each list, with the seed beside it."""
    uptake, n = condition.parameters.uptake, condition.source.example.n_nodes
    if uptake < 1:
        pairs = zip(lists, seeds, strict=True)
        lists = [_willing(people, uptake, seed, n) for people, seed in pairs]
    parameters = replace(condition.parameters, uptake=1, checker_density=0)
    condition = replace(condition, parameters=parameters, checkers=existing)
    if parameters.checkers_from or condition.n_bots or condition.people.switches:
        return np.array([_play(condition, *run) for run in zip(lists, seeds, strict=True)])
    setups = {seed: condition.setup(seed) for seed in set(seeds)}
    states = np.array([setups[seed].state for seed in seeds])
    for state, people in zip(states, lists, strict=True):
        state[people] = CHECKER
    return final_states(setups[seeds[0]], states, seeds)


def _willing(people: Positions, uptake: float, seed: int, n: int) -> Positions:
    """As likely as under `Condition.setup`, but who agrees on one list mostly agrees on another."""
    keenness = uniforms(seed, Stream.UPTAKE, n)[people]
    return people[np.argsort(keenness)[: round(uptake * len(people))]]


def _play(condition: Condition, chosen: Positions, seed: int) -> State:
    """For runs whose bots or changes of role depend on the list."""
    existing = NOBODY if condition.checkers is None else condition.checkers
    people: People = condition.people
    if condition.parameters.checkers_from and len(existing):
        people = people.with_checkers_from(0, existing)
    condition = replace(condition, checkers=np.union1d(existing, chosen), people=people)
    simulation = FastSimulation(condition.setup(seed))
    simulation.finish()
    return simulation.state
