"""The counts of a run at every step, within the memory that there is."""

from __future__ import annotations

import numpy as np
import pandas as pd

from fakenews.engines import MesaSimulation
from model.engine.simulation import FastSimulation
from model.memory import check_memory
from model.state import REAL, component_columns, component_sizes

# A huge max_steps often means "until it ends", so a run may take this many before it is judged.
_TRIAL_STEPS = 10_000
_BYTES_PER_STEP, _BYTES_PER_SLOW_STEP = 200, 1000  # with room to write or draw the table


def record_history(
    simulation: FastSimulation | MesaSimulation, last: int, *, components: bool = False
) -> pd.DataFrame:
    """Run from step 0 to the end, which is ``last`` at the latest."""
    counts, sizes = [np.array([[np.count_nonzero(simulation.state == REAL), 0]])], []
    is_slow = components or isinstance(simulation, MesaSimulation)
    while True:
        if components:
            sizes.append(
                component_columns(*component_sizes(simulation.setup.network, simulation.state))
            )
        if not simulation.running:
            break
        if simulation.steps == _TRIAL_STEPS:
            check_memory(
                last * (_BYTES_PER_SLOW_STEP if is_slow else _BYTES_PER_STEP),
                f"A history of {last:,} steps",
                "Take fewer steps, or do without the history and its picture.",
            )
        counts.append(simulation.advance(1 if components else _TRIAL_STEPS))
    n_real, changes = np.concatenate(counts).T
    steps = np.arange(len(n_real))
    n_fake = simulation.setup.n_spreaders(steps) - n_real
    history = pd.DataFrame({"step": steps, "n_real": n_real, "n_fake": n_fake, "changes": changes})
    return history.join(pd.DataFrame(sizes)) if components else history


def skip(simulation: FastSimulation | MesaSimulation, steps: int) -> None:
    """`advance`, without holding the counts of all those steps."""
    last = simulation.steps + steps
    while simulation.running and simulation.steps < last:
        simulation.advance(min(last - simulation.steps, _TRIAL_STEPS))
