"""What `fixation` returns."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from analysis.theory.arrays import checked
from analysis.theory.estimates import Estimate
from fakenews.studies.fixation import estimators
from fakenews.studies.fixation.sampling import Sample
from model.errors import InputError, unknown_name
from model.parameters import PARAMETERS, Parameters


@dataclass(frozen=True, kw_only=True)
class Fixation:
    """The chance that one invader, placed uniformly among the spreaders, takes over them all.

    ``low`` and ``high`` are a 95% interval, which for the exact method is the value itself.
    A side that was not asked for is None. ``neutral`` is the chance without selection.
    """

    rho_real: float | None = None
    rho_real_low: float | None = None
    rho_real_high: float | None = None
    rho_fake: float | None = None
    rho_fake_low: float | None = None
    rho_fake_high: float | None = None
    neutral: float
    spreaders: float  # a mean, if it differs between layouts
    method: str
    estimator: str | None = None
    runs: int = 0  # per side
    unfinished: int = 0  # of both sides
    seed: int
    notes: tuple[str, ...] = ()
    parameters: Parameters = field(repr=False)
    by_node: pd.DataFrame | None = field(default=None, repr=False, compare=False)  # if exact
    _sample: Sample | None = field(default=None, repr=False, compare=False)

    def break_even_gamma(self, invader: str = "real") -> Estimate | None:
        """The gamma at which weak selection neither helps nor hurts an invader.

        None if the runs cannot show that gamma matters. Needs ``estimator="first-order"``.
        """
        sample = self._slopes()
        if invader not in sample.tallies:
            raise unknown_name("simulated invader", invader, sample.tallies)
        return estimators.break_even(sample, invader, self.parameters.game)

    def against_gamma(self, gammas: ArrayLike) -> pd.DataFrame:
        """A row per gamma, all from the same runs. Needs ``estimator="first-order"``."""
        sample, rows = self._slopes(), []
        for gamma in np.ravel(checked(PARAMETERS["gamma"], gammas)):
            game = replace(self.parameters.game, gamma=gamma)
            found = {side: estimators.to_first_order(sample, side, game) for side in sample.tallies}
            rows.append({"gamma": gamma, **rho_columns(found), "neutral": self.neutral})
        return pd.DataFrame(rows)

    def _slopes(self) -> Sample:
        if self._sample is None or self.estimator != "first-order":
            raise InputError('Only a result of estimator="first-order" holds for other gammas.')
        return self._sample


def rho_columns(found: dict[str, Estimate]) -> dict[str, Any]:
    return {
        f"rho_{side}{suffix}": value
        for side, estimate in found.items()
        for suffix, value in zip(("", "_low", "_high"), estimate, strict=True)
    }
