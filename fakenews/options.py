"""Settings of the commands and functions that are not parameters of the model."""

from dataclasses import replace

from model.parameters import PARAMETERS
from model.settings import Setting

ENGINE = Setting(
    "engine",
    None,
    str,
    "fast (compiled; the default) or mesa (the agents). One seed gives one result on both.",
    choices=("fast", "mesa"),
)
RUNS = Setting("runs", 50, int, "Runs per condition.", low=1, high=10**7)
WORKERS = Setting(
    "workers", None, int, "Processes to use. All cores if not given.", low=1, high=1024
)
SCHEDULER = Setting(
    "scheduler", None, str, "Run on the Dask cluster at this address, such as tcp://head:8786."
)
OUT = Setting(
    "out", None, str, "Folder for the results. If not given, one in results/ named for the sweep."
)
COMPARED_RUNS = replace(RUNS, default=20)
BUDGET = Setting("budget", None, int, "Number of checkers, in place of a density.", low=0)
PLACE_WITH = replace(PARAMETERS["placement"], default="optimized")
TOLERANCE = Setting(
    "tolerance",
    0.01,
    float,
    "Widest acceptable interval for the density; never finer than one person.",
    low=1e-6,
    high=1,
)
MAX_RUNS = Setting(
    "max_runs",
    None,
    int,
    "Most runs to spend. If not given, 20,000, or down to 2,000 on large networks.",
    low=16,
)
