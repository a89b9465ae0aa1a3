"""Mesa's picture of a network, for networks whose nodes are not numbered from 0."""

from __future__ import annotations

from collections.abc import Callable
from copy import copy
from typing import Any

from model.mesa_glue.grid import numbered_grid


def make_space_component(agent_portrayal: Callable[..., Any] | None = None, **options: Any) -> Any:
    """`mesa.visualization.make_space_component`, for any node labels.

    Mesa takes an agent's ``pos`` for a row number, so it is shown a numbered copy of the grid.
    """
    from mesa import visualization  # imports Solara

    def portray(stand_in: Any) -> Any:
        if agent_portrayal is None:
            return visualization.components.AgentPortrayalStyle()
        return agent_portrayal(stand_in.agent)

    component = visualization.make_space_component(portray, **options)
    return lambda model: component(_Numbered(model))


class _Numbered:
    """Numbers the grid whenever it is drawn, since agents are replaced when roles change."""

    def __init__(self, model: Any) -> None:
        self._model = model

    @property
    def grid(self) -> Any:
        grid = numbered_grid(self._model.network)
        for agent in self._model.grid.get_all_cell_contents():
            stand_in = copy(agent)
            stand_in.agent, stand_in.pos = agent, None
            grid.place_agent(stand_in, agent.index)
        return grid
