from ._core import (
    AmbiguousFileError,
    FactChecker,
    FakeNewsModel,
    InputError,
    Network,
    Parameters,
    RandomActivation,
    ReadingWarning,
    SimultaneousActivation,
    Spreader,
    Strategy,
    load_network,
)
from .simulation import Run, simulate
from .studies.advise.api import advise
from .studies.advise.result import Advice
from .studies.compare import Comparison, compare
from .studies.fixation import Fixation, fixation
from .studies.place import Placed, place
from .studies.reproduce.api import Reproduction, reproduce
from .studies.threshold.api import Threshold, threshold
from .sweeps.api import sweep
from .sweeps.folder import load_results

__version__: str

__all__ = [
    "Advice",
    "AmbiguousFileError",
    "Comparison",
    "FactChecker",
    "FakeNewsModel",
    "Fixation",
    "InputError",
    "Network",
    "Parameters",
    "Placed",
    "RandomActivation",
    "ReadingWarning",
    "Reproduction",
    "Run",
    "SimultaneousActivation",
    "Spreader",
    "Strategy",
    "Threshold",
    "advise",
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
