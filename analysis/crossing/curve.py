"""Mean outcomes by density, and how strongly they speak for either side of a level."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtri, rel_entr

Floats = NDArray[np.float64]


@dataclass(frozen=True, eq=False)
class Curve:
    """``mean`` lies in 0 to 1, and tells as much as that many coin flips: ``weight``."""

    density: Floats  # rising
    mean: Floats
    weight: Floats
    level: float

    def __len__(self) -> int:
        return len(self.density)

    def __getitem__(self, part: Any) -> Curve:
        return replace(
            self, density=self.density[part], mean=self.mean[part], weight=self.weight[part]
        )

    def deviance(self, fitted: Any) -> Any:
        """Of one fitted curve, or of several along the leading axes."""
        return _deviances(self.mean, self.weight, fitted).sum(axis=-1)

    def scores(self) -> Floats:
        """By how many standard errors each point is above the level."""
        return self._score(self.mean, self.weight)

    def stretch_scores(self) -> Floats:
        """The same for the points from i to j pooled, at [i, j]; 0 where j < i."""
        weight = np.maximum(stretch_sums(self.weight), 1e-12)
        mean = np.clip(stretch_sums(self.weight * self.mean) / weight, 0, 1)
        return np.triu(self._score(mean, weight))

    def beyond_luck(self, rate: float) -> float:
        """A score that one of this many points would pass by luck at about that rate."""
        return float(-ndtri(rate / len(self)))

    def _score(self, mean: Floats, weight: Floats) -> Floats:
        return np.sign(mean - self.level) * np.sqrt(_deviances(mean, weight, self.level))


def stretch_sums(values: Floats) -> Floats:
    """At [i, j], the sum of the values from i to j; 0 where j < i."""
    ends = np.cumsum(values)
    return np.triu(ends[None, :] - (ends - values)[:, None])


def share_weights(mean: Floats, deviation: Floats, runs: Floats, level: float) -> Floats:
    """A mean share varies less than coin flips do, so its runs count for more.

    By how much is judged with two neighbours on either side, and as if one more run had been a
    coin flip: a few runs that happen to agree must not pass for certainty.
    """
    flip = level * (1 - level)

    def nearby(values: Floats) -> Floats:
        return np.convolve(values, np.ones(5))[2:-2]

    seen, most = (runs - 1) * np.nan_to_num(deviation) ** 2, runs * mean * (1 - mean)
    own, pooled = (seen + flip) / (most + flip), (nearby(seen) + flip) / (nearby(most) + flip)
    return runs / np.minimum(np.where(runs >= 30, own, pooled), 1)


def _deviances(mean: Floats, weight: Floats, fitted: Any) -> Floats:
    fitted = np.clip(fitted, 1e-12, 1 - 1e-12)
    return np.maximum(2 * weight * (rel_entr(mean, fitted) + rel_entr(1 - mean, 1 - fitted)), 0)
