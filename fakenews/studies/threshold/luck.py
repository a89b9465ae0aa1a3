"""What decides single runs near the crossing, where that can be told."""

from __future__ import annotations

import numpy as np
import pandas as pd

from model.condition import Condition
from model.state import FAKE, REAL

_SUSPECTS, _NAMED, _MOST_RUNS = 30, 3, 1000
_CLEAR = 4.0  # standard errors, since many are suspected
_DECISIVE = 0.4  # difference in P(real dominates)


def deciding_hubs(base: Condition, runs: pd.DataFrame) -> str:
    """A sentence on the hubs whose starting coin flips decide these runs; empty if none do."""
    network = base.source.example
    if base.source.random_spec is not None or len(runs) < 100:
        return ""
    runs = runs.iloc[:: -(-len(runs) // _MOST_RUNS)]
    audience = np.asarray(network.sees().sum(axis=0)).ravel()
    hubs = np.argsort(-audience, kind="stable")[:_SUSPECTS]
    starts = np.array([base.coin_flips(network, int(seed))[hubs] for seed in runs["seed"]])
    sides = (starts == REAL).astype(float) - (starts == FAKE)
    won = (runs["n_real"] > runs["n_fake"]).to_numpy()
    scores = (won - won.mean()) @ sides / max(won.std() * np.sqrt(len(won)), 1e-9)
    named = [hub for hub in np.argsort(-scores)[:_NAMED] if scores[hub] > _CLEAR]
    real, fake = (sides[:, named] > 0).all(axis=1), (sides[:, named] < 0).all(axis=1)
    if not (named and real.any() and fake.any()) or won[real].mean() - won[fake].mean() < _DECISIVE:
        return ""
    names = ", ".join(map(str, network.labels[hubs[named]].tolist()))
    who = f"the hubs {names} all" if len(named) > 1 else f"the hub {names}"
    return (
        f"Chance decides much of the outcome here, through the starting coin flips of hubs: real "
        f"news won {won[real].mean():.0%} of the runs in which {who} began with it, and "
        f"{won[fake].mean():.0%} of those with the opposite start."
    )
