"""What a number of checkers is meant to achieve."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from model.errors import InputError
from model.settings import Setting

_LEVELS: dict[str, Any] = {"low": 0.01, "high": 0.99}
CHANCE = Setting("chance", 0.5, float, "The P(real dominates) to reach.", **_LEVELS)
SHARE = Setting("share", None, float, "A mean real share to reach, in place of that.", **_LEVELS)


@dataclass(frozen=True)
class Goal:
    measure: str = "p_real"  # a column of `summarize`
    level: float = CHANCE.default

    @classmethod
    def of(cls, chance: float | None = None, share: float | None = None) -> Goal:
        if share is None:
            return cls("p_real", CHANCE.check(CHANCE.default if chance is None else chance))
        if chance not in (None, CHANCE.default):
            raise InputError("Give a chance (--chance) or a share (--share) to reach, not both.")
        return cls("real_share", SHARE.check(share))

    @property
    def is_share(self) -> bool:
        return self.measure == "real_share"

    @property
    def subject(self) -> str:
        return "the mean real share" if self.is_share else "P(real dominates)"

    def __str__(self) -> str:
        """Follows "for"."""
        if self.is_share:
            return f"a mean real share of {self.level:g}"
        how_often = "half" if self.level == 0.5 else f"{100 * self.level:g}%"
        return f"real news to dominate in {how_often} of the runs"
