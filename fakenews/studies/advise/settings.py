"""The settings of `advise` that are not parameters of the model."""

from dataclasses import replace

from fakenews.options import BUDGET, WORKERS
from model.parameters import PARAMETERS
from model.settings import Setting

HOW_MANY = replace(BUDGET, help="Choose this many checkers, and not the fewest who reach a share.")
SHARE = Setting(
    "share", 0.8, float, "Share of the other people who should end up with real news.", 0, 1
)
OVER = Setting(
    "over",
    "worst",
    str,
    "Judge a list by the worst of the scenarios, or by their mean.",
    choices=("worst", "mean"),
)
SCENARIOS = Setting(
    "scenarios",
    None,
    object,
    "A TOML file with a table of parameters for each scenario, or none for your settings alone. "
    "If not given, your settings and five variations.",
)
ELIGIBLE = Setting(
    "eligible",
    None,
    object,
    "Who may be chosen: labels (3,7,12), a file, or attribute:NAME=VALUE. Everyone if not given.",
)
ALREADY = replace(
    PARAMETERS["checkers"],
    help="Who checks already: labels (3,7,12), a file, or attribute:NAME=VALUE.",
)
EFFORT = Setting("effort", 1.0, float, "Multiplies the runs, and so the time.", 0.01, 100)
STEPS = replace(PARAMETERS["max_steps"], default=300)
THREADS = replace(WORKERS, help="Cores to use. All if not given.")
