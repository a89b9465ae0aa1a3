"""What each kind of payoff adds to d(rho_real - rho_fake)/d(beta), at beta = 0.

Weight each spreader by its reproductive value. Without selection the weighted share of A has no
drift; to first order in beta it has the drift F' J x, for payoffs F and strategies x. Between an
invasion by A and its mirror image by B, the products of three strategies cancel. What is left
needs only how long two people differ, which is how long their random walks take to meet (Allen
and others 2017; McAvoy and Allen 2021).
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from analysis.theory.layouts import Layout
from analysis.theory.meeting import laplacian, meeting_times, product

ROUNDING = 1e-11  # of a sum, as a share of the sizes of its terms


class Effects(NamedTuple):
    """The slope per unit of what sharing real news, and not fake, earns."""

    own: float  # for the sharer, from each spreader in the audience
    audience: float  # for each sharer whom that person sees
    checked: float  # for the sharer, from each checker in the audience


def selection_effects(layout: Layout, payoff_mode: str, checker_role: str) -> Effects:
    """For a layout whose spreaders form one group."""
    network, is_checker = layout.network, layout.is_checker
    is_spreader, n = ~is_checker, layout.n_spreaders
    if n == 1:
        return Effects(0.0, 0.0, 0.0)
    attention = network.attention()
    peers = attention[is_spreader][:, is_spreader]
    candidates = (attention @ (is_spreader | (checker_role == "inert")))[is_spreader]
    moves = sparse.diags_array(1 / candidates) @ peers
    times, values = meeting_times(moves, None if network.is_directed else candidates)

    # Entry (j, l) is what j gains, as a rival of whoever else its audience sees, from l's strategy.
    copied = moves.T @ sparse.diags_array(values / n)
    rivals = product(copied, times - product(laplacian(moves), times))
    times *= copied.sum(axis=1)[:, None]
    divisor = attention.sum(axis=0)[is_spreader] if payoff_mode == "mean" else np.ones(n)
    audience = sparse.diags_array(1 / divisor) @ peers.T
    checkers = (is_checker @ network.attention(checked_only=True))[is_spreader] / divisor
    return Effects(
        own=float(audience.sum(axis=1) @ rivals.diagonal()),
        audience=float(net(audience.multiply(rivals).sum(), -audience.multiply(times).sum())),
        checked=float(checkers @ rivals.diagonal()),
    )


def net(*terms: Any) -> Any:
    """Their sum, or 0 where rounding would pick its sign."""
    return sum(terms) * (abs(sum(terms)) > ROUNDING * sum(map(abs, terms))) + 0.0
