"""The theory's own settings. Imports nothing heavy, so that `--help` is quick."""

from dataclasses import replace

from model.parameters import PARAMETERS
from model.settings import Setting

K = Setting("k", 8, float, "Neighbours of each person.", low=2, high=10**9)
SPREADERS = Setting(
    "spreaders",
    None,
    float,
    "People who are not checkers. 900 times (1 - density) if not given.",
    low=1,
    high=10**15,
)
# The model's own default is strong selection, which the formulas do not describe.
WEAK_BETA = replace(PARAMETERS["beta"], default=1e-4, high=1e15)
SHARE = Setting("share", None, float, "Share of the spreaders that the invaders start with.", 0, 1)

MOST_EXACT_SPREADERS = 18
