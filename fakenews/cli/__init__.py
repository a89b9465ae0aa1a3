"""The `fakenews` command. Heavy libraries are imported inside commands, so `--help` is quick."""

from __future__ import annotations

import importlib
import pkgutil
import sys
from collections.abc import Sequence
from contextlib import nullcontext
from typing import Annotated

import typer

import fakenews
from fakenews.cli import commands
from fakenews.cli.interrupts import prompt_ctrl_c
from fakenews.cli.terminal import allow_any_text, showing_remarks
from model.errors import InputError

_ORDER = "advise run sweep threshold info place compare theory fixation reproduce fetch serve"


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"spatial-fake-news {fakenews.__version__}")
        raise typer.Exit


def _top(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version and exit.")
    ] = False,
) -> None:
    """How many peer fact-checkers a social network needs, and where to put them."""


def build_app() -> typer.Typer:
    """Each module in `commands` is one command: its name, and a function called ``command``."""
    app = typer.Typer(
        add_completion=False,
        no_args_is_help=True,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    )
    app.callback()(_top)
    names = [module.name for module in pkgutil.iter_modules(commands.__path__)]
    for name in sorted(names, key=_ORDER.find):
        app.command(name)(importlib.import_module(f"{commands.__name__}.{name}").command)
    return app


def main(arguments: Sequence[str] | None = None) -> None:
    """Run a command and exit: with 2 for bad input, 1 if the machine failed, 130 on Ctrl-C."""
    arguments = sys.argv[1:] if arguments is None else list(arguments)
    allow_any_text()
    # The server stops by itself, and has uploads to clear away.
    interruptible = nullcontext() if arguments[:1] == ["serve"] else prompt_ctrl_c()
    try:
        with showing_remarks() as remarks, interruptible:
            build_app()(arguments, prog_name="fakenews")
    except SystemExit as stop:
        sys.exit(stop.code or int(remarks.has_error))
    except InputError as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(2)
    except (OSError, MemoryError) as error:
        print(f"Error: {str(error) or 'out of memory'}", file=sys.stderr)
        sys.exit(1)
