from .errors import InputError
from .game import Game
from .mesa_glue.activation import RandomActivation, SimultaneousActivation
from .mesa_glue.drawing import make_space_component
from .mesa_glue.model import FakeNewsModel
from .networks.graph import Network
from .networks.readings import AmbiguousFileError, ReadingWarning
from .networks.source import load_network
from .parameters import Parameters

__all__ = [
    "AmbiguousFileError",
    "FakeNewsModel",
    "Game",
    "InputError",
    "Network",
    "Parameters",
    "RandomActivation",
    "ReadingWarning",
    "SimultaneousActivation",
    "load_network",
    "make_space_component",
]
