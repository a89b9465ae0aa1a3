"""The theory's own settings. Imports nothing heavy, so that `--help` is quick."""

from collections.abc import Collection
from dataclasses import replace

from model.errors import InputError
from model.parameters import PARAMETERS, Parameters, later_defaults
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
MOST_EXACT_BY_RULE = 14  # rules other than death-birth are called once per state and spreader

# Meeting times take n^3 operations and n^2 numbers; a directed layer takes several times as many.
MOST_MEETING_SPREADERS, MOST_DIRECTED_SPREADERS = 6000, 3000
FEWEST_DRAWS, MOST_DRAWS = 3, 100
DRAWS = Setting(
    "draws",
    None,
    int,
    f"Placements of the checkers to average over. If not given, from {MOST_DRAWS} on a small "
    f"network to {FEWEST_DRAWS} on a large one.",
    low=2,
    high=10**6,
)
LARGEST_GROUP = Setting(
    "largest_group",
    False,
    bool,
    "Where the spreaders are disconnected, ask for a takeover of their largest group only.",
)


def refuse_later(given: Parameters, method: str, mend: str, taken: Collection[str] = ()) -> None:
    """A parameter from beyond the paper is refused unless it is ``taken``, so none is dropped."""
    used = (name for name, usual in later_defaults().items() if _differs(given, name, usual))
    if others := [name for name in used if name not in taken]:
        raise InputError(f"{method} cannot take {' or '.join(others)}. {mend}")


def _differs(given: Parameters, name: str, usual: object) -> bool:
    value = getattr(given, name)
    return not isinstance(value, str | int | float | None) or value != usual
