"""The readable reference: agents on a network, each following the rules for itself."""

from __future__ import annotations

from functools import partial
from typing import Any

import mesa
import numpy as np

from agents.fact_checker import FactChecker
from agents.spreader import Spreader
from agents.strategy import Strategy
from model.condition import Condition
from model.errors import InputError
from model.keywords import read_keywords
from model.mesa_glue.activation import RandomActivation, SimultaneousActivation
from model.mesa_glue.batch import needs_idle_step
from model.mesa_glue.grid import make_grid
from model.networks.graph import Network
from model.state import (
    CHECKER,
    CODES,
    RESULT_COLUMNS,
    STRATEGIES,
    State,
    by_label,
    component_columns,
    component_sizes,
    layer_columns,
    outcome_of,
)
from model.streams import Draws, choose_seed

_COLLECTED = (*RESULT_COLUMNS, "changes", "real_component_sizes", "fake_component_sizes", "seed")


class FakeNewsModel(mesa.Model):
    """The spatial game of fake news.

    Takes the fields of `Parameters` as keywords, and ``preset``, ``spreader_class`` and ``seed``
    (or ``rng``, Mesa's word for it). Row ``t`` of ``datacollector`` is the state after ``t`` steps.
    """

    spreader_class: type[Spreader] = Spreader
    network: Network
    state: State
    running: bool
    _ended: bool

    # `seed` stays out of the signature: if it were in, Mesa 3.5's batch_run would overwrite it.
    def __init__(self, network: Any = None, *, rng: Any = None, **keywords: Any) -> None:
        seed = keywords.pop("seed", None)
        if seed is not None and rng is not None:
            raise InputError("Give seed or rng, not both: they mean the same.")
        self.seed = choose_seed(rng if seed is None else seed)
        super().__init__(rng=self.seed)
        if network is not None:
            keywords["network"] = network
        self.condition: Condition = keywords.get("condition") or read_keywords(**keywords)
        self.parameters = self.condition.parameters
        self.game = self.parameters.game
        self.draws = Draws(self.seed)

        self.network, self.state = self.condition.start(self.seed)
        self.grid = make_grid(self.network)
        self._people = [self._add_person(index) for index in range(self.network.n_nodes)]
        self.spreaders = self.agents.select(lambda person: isinstance(person, Spreader))
        update = self.parameters.update
        self.schedule = (
            SimultaneousActivation(self)
            if update == "sync"
            else RandomActivation(self, replace=update == "async")
        )

        self._needs_idle_step = needs_idle_step()
        self._constants = layer_columns(self.network, self.state) | {"seed": self.seed}
        reporters = {name: partial(_report, name) for name in _COLLECTED}
        self.datacollector = mesa.DataCollector(model_reporters=reporters)
        self._observe()

    def _add_person(self, index: int) -> Spreader | FactChecker:
        code = self.state[index]
        spreader_class = self.condition.spreader_class or self.spreader_class
        person = (
            FactChecker(self, index)
            if code == CHECKER
            else spreader_class(self, index, STRATEGIES[code])
        )
        self.grid.place_agent(person, self.network.labels.item(index))
        return person

    def step(self) -> None:
        """One step of the update rule. Does nothing once the run has ended."""
        if self._ended:
            if not (self._needs_idle_step and self.running):
                self.steps = self.observation["steps"]  # Mesa has already counted this call
            self.running = False
            return
        self.schedule.step()
        self._observe()

    def _observe(self) -> None:
        state: State = np.array([CODES[person.strategy] for person in self._people], dtype=np.int8)
        changes = int(np.count_nonzero(state != self.state))
        self.state = state
        real, fake = component_sizes(self.network, state)
        self.n_real, self.n_fake = sum(real), sum(fake)
        self.outcome = outcome_of(self.n_real, self.n_fake)
        self.observation: dict[str, Any] = {
            "steps": self.steps,
            "n_real": self.n_real,
            "n_fake": self.n_fake,
            "outcome": self.outcome,
            "changes": changes,
            "real_component_sizes": real,
            "fake_component_sizes": fake,
            **component_columns(real, fake),
            **self._constants,
        }
        self.datacollector.collect(self)
        self._ended = self.steps >= self.parameters.max_steps or not any(
            spreader.can_change() for spreader in self.spreaders
        )
        self.running = self._needs_idle_step or not self._ended

    @property
    def strategies(self) -> dict[Any, Strategy]:
        """Everyone's strategy, by node label."""
        return by_label(self.network, self.state)


def _report(name: str, model: FakeNewsModel) -> Any:
    return model.observation[name]
