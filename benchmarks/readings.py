"""How much direction, weights and layers change the result on real networks."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from analysis import summarize
from fakenews import load_network, sweep

_LAYERS = {"direction": "follows", "layer": 1}
_READINGS: dict[str, list[dict[str, Any]]] = {
    "retweet.graphml.gz": [{}, {"weight": "count"}, {"direction": "informs"}],
    "congress.edgelist": [{}, {"weight": "weight"}, {"direction": "informs"}],
    "Lazega-Law-Firm_multiplex.edges": [
        _LAYERS,
        *(_LAYERS | {"checked_layers": layer} for layer in "123"),
    ],
}


def measure(networks: Path | None, quick: bool) -> Iterator[tuple[str, str]]:
    for name, readings in _READINGS.items() if networks else ():
        both = [readings[1] | readings[2]] if "weight" in readings[1] else []
        for reading in readings + both:
            network = load_network(Path(networks or "", name), **reading)
            runs = 3 if quick else 100 if network.n_nodes > 10_000 else 1000
            table = sweep(network, max_steps=100, runs=runs, seed=1, progress=False)
            row = summarize(table).iloc[0]
            found = "{real_share:.3f} ({real_share_low:.3f} to {real_share_high:.3f})".format(**row)
            if "unreachable_share" in row:
                found += f"; {row['unreachable_share']:.1%} out of reach"
                found += f", {row['reachable_real_share']:.3f} among the rest"
            yield f"{name} {reading}", found
