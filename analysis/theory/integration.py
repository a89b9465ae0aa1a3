"""Solving a differential equation at the times that a user asks for."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from analysis.theory.arrays import checked
from model.errors import InputError
from model.settings import Setting

_TIMES = Setting("times", 0.0, float, "When to report.", low=0)
_DEFAULT_POINTS = 101


def integrate(
    rates: Callable[[Any], Any], start: NDArray[Any], times: ArrayLike, *, independent: bool = False
) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """The sorted times, and a row of values per variable. One number is the end of an even grid.

    ``independent`` says that no variable's rate depends on another variable.
    """
    from scipy.integrate import solve_ivp

    asked = checked(_TIMES, times)
    moments = np.unique(asked if np.ndim(asked) else np.linspace(0, asked, _DEFAULT_POINTS))
    if not moments.any() or not len(start):
        return moments, np.repeat(start[:, None], len(moments), axis=1)
    solution = solve_ivp(
        lambda _, values: rates(values),
        (0, moments[-1]),
        start,
        "LSODA",
        t_eval=moments,
        rtol=1e-9,
        atol=1e-12,
        **({"lband": 0, "uband": 0} if independent else {}),
    )
    if not solution.success:
        raise InputError("The equations could not be solved that far. Ask for earlier times.")
    return moments, solution.y
