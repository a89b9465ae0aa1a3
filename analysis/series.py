"""Many runs through time."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from analysis.intervals import CONFIDENCE, mean_interval
from analysis.summary import real_share
from model.errors import InputError


def mean_history(runs: Iterable[Any], confidence: float = CONFIDENCE) -> pd.DataFrame:
    """The mean real share at each step, with its interval, from runs or their histories.

    A run that has ended is carried forward as it stands. Leaving it out would bend the mean
    towards the runs that go on. ``running`` counts those that reach the step.
    """
    shares = [_shares(getattr(run, "history", run)) for run in runs]
    if not shares:
        raise InputError("There are no runs to average.")
    table = pd.concat(shares, axis=1).sort_index()
    carried = table.ffill()
    mean, deviation = carried.mean(axis=1), carried.std(axis=1)
    low, high = np.clip(mean_interval(mean, deviation, len(shares), confidence), 0, 1)
    columns = {"real_share": mean, "real_share_low": low, "real_share_high": high}
    columns |= {"real_share_sd": deviation, "running": table.count(axis=1)}
    return pd.DataFrame(columns).reset_index()


def _shares(history: Any) -> pd.Series:
    if not isinstance(history, pd.DataFrame) or not {"step", "n_real", "n_fake"} <= set(history):
        raise InputError("Give a list of what simulate returns, or of those runs' histories.")
    return real_share(history.set_index("step"))
