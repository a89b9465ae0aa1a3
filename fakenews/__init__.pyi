from ._core import (
    FactChecker,
    FakeNewsModel,
    InputError,
    Network,
    Parameters,
    RandomActivation,
    SimultaneousActivation,
    Spreader,
    Strategy,
    load_network,
)
from .simulation import Run, simulate
from .studies.comparison import Comparison, compare
from .studies.invasion import Fixation, fixation
from .studies.placing import Placed, place
from .studies.reproduction.api import Reproduction, reproduce
from .studies.search import Threshold, threshold
from .sweeps.api import sweep
from .sweeps.folder import load_results

__version__: str

__all__ = [
    "Comparison",
    "FactChecker",
    "FakeNewsModel",
    "Fixation",
    "InputError",
    "Network",
    "Parameters",
    "Placed",
    "RandomActivation",
    "Reproduction",
    "Run",
    "SimultaneousActivation",
    "Spreader",
    "Strategy",
    "Threshold",
    "compare",
    "fixation",
    "load_network",
    "load_results",
    "place",
    "reproduce",
    "simulate",
    "sweep",
    "threshold",
]
