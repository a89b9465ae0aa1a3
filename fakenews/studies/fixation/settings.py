"""The settings of `fixation` that are its own, or whose defaults differ from the model's."""

from dataclasses import replace

from analysis.theory.settings import MOST_EXACT_SPREADERS
from model.parameters import PARAMETERS
from model.settings import Setting

METHOD = Setting(
    "method",
    None,
    str,
    f"Solve the Markov chain (up to {MOST_EXACT_SPREADERS} spreaders), or simulate. "
    "If not given, exact where the checkers are fixed and the chain can be solved.",
    choices=("exact", "simulate"),
)
ESTIMATOR = Setting(
    "estimator",
    None,
    str,
    "count the takeovers; sum the drift (far less noisy under weak selection); or expand it to "
    "first-order in beta, which serves every gamma. If not given, count or drift to suit beta.",
    choices=("count", "drift", "first-order"),
)
INVADER = Setting("invader", "both", str, "Whose invasion.", choices=("real", "fake", "both"))
INVASIONS = Setting("runs", 100_000, int, "Invasions to simulate per side.", low=2, high=10**10)
THREADS = Setting("workers", None, int, "Cores to use. All if not given.", low=1, high=1024)
UPDATE = replace(PARAMETERS["update"], default="async")

FEWEST_STEPS, STEPS_PER_SPREADER = 10_000, 50
MAX_STEPS = replace(
    PARAMETERS["max_steps"],
    default=None,
    help=f"Steps after which a run counts as unfinished. If not given, {STEPS_PER_SPREADER} per "
    f"spreader and at least {FEWEST_STEPS:,}.",
)
