from .api import fixation
from .result import Fixation

__all__ = ["Fixation", "fixation"]
