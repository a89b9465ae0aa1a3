from .critical import critical_density
from .intervals import mean_interval, wilson_interval
from .plots.curves import plot_sweep
from .plots.regions import plot_regions
from .summary import real_share, summarize
from .theory.chain import exact_fixation
from .theory.weak_selection import StrongSelectionWarning, WeakSelection
from .theory.well_mixed import replicator, well_mixed_threshold

__all__ = [
    "StrongSelectionWarning",
    "WeakSelection",
    "critical_density",
    "exact_fixation",
    "mean_interval",
    "plot_regions",
    "plot_sweep",
    "real_share",
    "replicator",
    "summarize",
    "well_mixed_threshold",
    "wilson_interval",
]
