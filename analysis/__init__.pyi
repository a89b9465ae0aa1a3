from .chambers import chamber_lifetimes, echo_chambers, regimes, track_chambers
from .critical import critical_density
from .intervals import mean_interval, wilson_interval
from .placements import rank_placements
from .plots.chambers import plot_chambers, plot_regimes
from .plots.curves import plot_placements, plot_sweep
from .plots.invasion import plot_advantage
from .plots.regions import plot_regions
from .plots.runs import plot_mean_history
from .plots.style import SERIES_COLORS
from .series import mean_history
from .structure import describe_network
from .summary import real_share, summarize
from .theory.chain import exact_fixation
from .theory.exact import critical_benefit_cost, exact_weak_selection
from .theory.exact_result import ExactWeakSelection
from .theory.pairs import pair_approximation, slow_manifold
from .theory.weak_selection import StrongSelectionWarning, WeakSelection
from .theory.well_mixed import replicator, well_mixed_threshold

__all__ = [
    "SERIES_COLORS",
    "ExactWeakSelection",
    "StrongSelectionWarning",
    "WeakSelection",
    "chamber_lifetimes",
    "critical_benefit_cost",
    "critical_density",
    "describe_network",
    "echo_chambers",
    "exact_fixation",
    "exact_weak_selection",
    "mean_history",
    "mean_interval",
    "pair_approximation",
    "plot_advantage",
    "plot_chambers",
    "plot_mean_history",
    "plot_placements",
    "plot_regimes",
    "plot_regions",
    "plot_sweep",
    "rank_placements",
    "real_share",
    "regimes",
    "replicator",
    "slow_manifold",
    "summarize",
    "track_chambers",
    "well_mixed_threshold",
    "wilson_interval",
]
