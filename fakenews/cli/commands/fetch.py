"""`fakenews fetch`."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer

from fakenews.cli.flags import JsonFlag
from fakenews.cli.output import print_json
from model.errors import InputError, unknown_name


def command(
    name: Annotated[str, typer.Argument(metavar="twitter", help="The network to fetch.")],
    copy: Annotated[
        Path | None, typer.Option("--from", help="Adopt a copy that you already have.")
    ] = None,
    url: Annotated[str | None, typer.Option(help="Download from this mirror.")] = None,
    as_json: JsonFlag = False,
) -> None:
    """Download the paper's Twitter network, for --network twitter.

    It is kept in your cache folder, or in the one that FAKENEWS_CACHE names.
    """
    from fakenews.progress import reporting
    from model.networks import twitter

    if name != twitter.NAME:
        raise unknown_name("network", name, [twitter.NAME])
    if copy and url:
        raise InputError("Give --from or --url, not both.")
    if copy:
        twitter.adopt(copy.expanduser())
    elif not twitter.is_cached():
        with reporting(True, "Bytes") as report:
            twitter.download(url or twitter.URL, report)
    if as_json:
        print_json({"network": name, "path": twitter.cached_path()})
    else:
        print(f"The Twitter network is in {twitter.cached_path()}. Use it with --network twitter.")
