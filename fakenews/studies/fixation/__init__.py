"""`fixation`: the chance that one invader's news takes over all the spreaders."""

import lazy_loader

# Lazy, so that the command line can read `settings` without loading the engine.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
