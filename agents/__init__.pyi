from .fact_checker import FactChecker
from .spreader import Spreader
from .strategy import Strategy

__all__ = ["FactChecker", "Spreader", "Strategy"]
