"""Spatial games of fake news: how many peer fact-checkers a network needs, and where."""

import lazy_loader

from fakenews._shadowing import check_packages

check_packages()

# The public names are listed in __init__.pyi and imported on first use.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
__version__ = "0.1.0"
