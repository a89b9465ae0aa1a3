from .critical import critical_density
from .intervals import mean_interval, wilson_interval
from .plots.curves import plot_sweep
from .summary import real_share, summarize

__all__ = [
    "critical_density",
    "mean_interval",
    "plot_sweep",
    "real_share",
    "summarize",
    "wilson_interval",
]
