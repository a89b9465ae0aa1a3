"""`fakenews threshold`."""

from __future__ import annotations

from typing import Any

from fakenews.cli.flags import JsonFlag, model_settings, open_networks, with_flags
from fakenews.cli.output import print_json
from fakenews.options import ENGINE, MAX_RUNS, TOLERANCE, WORKERS
from fakenews.wording import with_interval


@with_flags(
    *model_settings(without=("checker_density", "checkers")), TOLERANCE, MAX_RUNS, ENGINE, WORKERS
)
def command(as_json: JsonFlag = False, **given: Any) -> None:
    """Find the critical density, adaptively."""
    from fakenews.studies.threshold import threshold

    keywords = open_networks(given)
    found = threshold(**keywords)
    name = keywords["network"].name
    if as_json:
        print_json({"network": name, **vars(found), "runs": len(found.runs)})
        return
    if found.estimate is not None and found.low is not None and found.high is not None:
        interval = with_interval(found.estimate, found.low, found.high, digits=4)
        print(f"Critical density of {name}: {interval}")
    if found.note:
        print(found.note)
    print(f"{len(found.runs):,} runs, seed {found.seed}")
