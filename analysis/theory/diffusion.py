"""The diffusion integral behind a fixation probability, at any strength of selection."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(48)
_DEPTH = 40.0  # an integrand this far below its peak, in logs, no longer counts


def fixation_integral(slope: ArrayLike, offset: ArrayLike, share: ArrayLike) -> Any:
    """The integral of exp(slope x^2 / 2 + offset x) from 0 to ``share``, over that from 0 to 1.

    The closed form in error functions cancels for a small slope and overflows for a large one.
    """
    slope, offset, share = np.broadcast_arrays(slope, offset, share)
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        vertex = np.where(slope == 0, 0.0, -offset / slope)

        def log_integral(end: Any) -> Any:
            middle = np.clip(vertex, 0, end)
            halves = (_log_slope(slope, offset, *ends) for ends in ((0, middle), (middle, end)))
            return np.logaddexp(*halves)

        return np.minimum(np.exp(log_integral(share) - log_integral(1.0)), 1.0)


def _log_slope(slope: Any, offset: Any, start: Any, end: Any) -> Any:
    """The log of the integral over a stretch where the exponent only rises or only falls."""
    top = np.where(slope * (start + end) / 2 + offset > 0, end, start)
    fall = np.abs(slope * top + offset)
    reach = 2 * _DEPTH / (fall + np.sqrt(fall**2 - 2 * _DEPTH * slope))
    length = np.fmin(end - start, reach)  # the reach is NaN if it never falls that far
    total = np.zeros_like(length)
    for node, weight in zip(_NODES, _WEIGHTS, strict=True):
        distance = length * (node + 1) / 2
        total += weight * np.exp(distance * (slope * distance / 2 - fall))
    return top * (slope * top / 2 + offset) + np.log(total * length / 2)
