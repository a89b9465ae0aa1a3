"""One way to drive either engine."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from fakenews.options import ENGINE
from model.condition import Condition
from model.engine.simulation import FastSimulation
from model.errors import InputError
from model.keywords import own_subclass, read_keywords
from model.networks.graph import Network
from model.state import State

if TYPE_CHECKING:
    from model.mesa_glue.model import FakeNewsModel


def make_condition(*, model_class: type | None = None, **keywords: Any) -> Condition:
    """The checked keywords of `simulate`."""
    condition = read_keywords(**keywords)
    if model_class is None:
        return condition
    from model.mesa_glue.model import FakeNewsModel

    return replace(condition, model_class=own_subclass("model_class", model_class, FakeNewsModel))


def choose_engine(engine: str | None, condition: Condition) -> str:
    """The fast engine, unless Mesa is asked for or the user's own classes need it."""
    engine = ENGINE.check(engine)
    if engine == "fast" and condition.is_custom:
        raise InputError(
            "The fast engine has the paper's rule compiled in and cannot run your subclass. "
            "Use engine='mesa', or leave the engine out."
        )
    return engine or ("mesa" if condition.is_custom else "fast")


class MesaSimulation:
    """A Mesa model behind the interface of `FastSimulation`."""

    def __init__(self, condition: Condition, seed: int) -> None:
        from model.mesa_glue.batch import release

        self.model = _model_class(condition)(condition=condition, seed=seed)
        release(self.model)

    @property
    def steps(self) -> int:
        return self.model.steps

    @property
    def running(self) -> bool:
        return self.model.running

    @property
    def state(self) -> State:
        return self.model.state

    def advance(self, steps: int | None = None) -> NDArray[np.int64]:
        rows: list[tuple[int, int]] = []
        while self.running and (steps is None or len(rows) < steps):
            self.model.step()
            rows.append((self.model.n_real, self.model.observation["changes"]))
        return np.array(rows, dtype=np.int64).reshape(-1, 2)


def start_run(
    condition: Condition, seed: int, engine: str
) -> tuple[Network, FastSimulation | MesaSimulation]:
    """The run's network, and the run at step 0."""
    if engine == "mesa":
        simulation = MesaSimulation(condition, seed)
        return simulation.model.network, simulation
    fast = condition.simulation(seed)
    return fast.network, fast


def final_results(condition: Condition, seed: int, engine: str) -> dict[str, Any]:
    """The result columns of one whole run."""
    if engine == "mesa":
        from model.mesa_glue.batch import batch_results

        return batch_results(_model_class(condition), condition, seed)
    simulation = condition.simulation(seed)
    simulation.finish()
    return simulation.results()


def _model_class(condition: Condition) -> type[FakeNewsModel]:
    from model.mesa_glue.model import FakeNewsModel

    return condition.model_class or FakeNewsModel
