"""The one place that knows `mesa.batch_run`, which Mesa 4 removes."""

from __future__ import annotations

import inspect
import traceback
from typing import Any

import mesa

from model.condition import Condition
from model.state import RESULT_COLUMNS

# Before it took `rng`, batch_run reported a model's state as of one step before it stopped.
_REPORTS_STALE_STATE = "rng" not in inspect.signature(mesa.batch_run).parameters


def needs_idle_step() -> bool:
    """Whether the model being built must idle one step for its final state to be reported."""
    return _REPORTS_STALE_STATE and any(
        frame.f_globals.get("__name__") == mesa.batch_run.__module__
        for frame, _ in traceback.walk_stack(None)
    )


def release(model: mesa.Model) -> None:
    """Let a finished model be freed: Mesa 3.3 keeps every model in a class-level table."""
    getattr(mesa.Agent, "_ids", {}).pop(model, None)


def batch_results(model_class: Any, condition: Condition, seed: int) -> dict[str, Any]:
    """The result columns of one run, through `mesa.batch_run`."""
    built = []

    def build(rng: None = None) -> mesa.Model:
        built.append(model_class(condition=condition, seed=seed))
        return built[-1]

    factory: Any = build
    (row,) = mesa.batch_run(
        factory, {}, max_steps=condition.parameters.max_steps, display_progress=False
    )
    release(built[0])
    return {name: row[name] for name in RESULT_COLUMNS}
