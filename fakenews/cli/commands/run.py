"""`fakenews run`."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated, Any

import typer

from fakenews.cli.flags import JsonFlag, check_writable, model_settings, open_networks, with_flags
from fakenews.cli.output import note, print_json
from fakenews.options import ENGINE


@with_flags(*model_settings(), ENGINE)
def command(
    history: Annotated[Path | None, typer.Option(help="Write each step's counts (CSV).")] = None,
    components: Annotated[
        bool, typer.Option("--components", help="Add component sizes to the history (slower).")
    ] = False,
    picture: Annotated[Path | None, typer.Option(help="Draw the run (PNG, PDF, SVG).")] = None,
    animation: Annotated[Path | None, typer.Option(help="Animate the run (GIF).")] = None,
    export: Annotated[
        Path | None, typer.Option(help="Write the final state (CSV or GraphML).")
    ] = None,
    as_json: JsonFlag = False,
    **given: Any,
) -> None:
    """Run the model once."""
    from fakenews.simulation import simulate
    from fakenews.spreadsheets import write_csv

    outputs = (history, picture, animation, export)
    check_writable(*outputs, given=given)
    _check_formats(picture, animation, export)
    run = simulate(components=components, **open_networks(given))
    if history:
        write_csv(run.history, history)
    if export:
        run.export(export)
    if picture:
        run.plot(picture)
    if animation:
        run.animate(animation)
    if as_json:
        print_json(run.results)
    else:
        print(_describe(run.results))
    if any(outputs):
        note(f"Wrote {', '.join(str(path) for path in outputs if path)}")


def _check_formats(picture: Path | None, animation: Path | None, export: Path | None) -> None:
    if export:
        from fakenews.exports import check_export_path

        check_export_path(export)
    if picture:
        from analysis.plots.style import check_picture_path

        check_picture_path(picture)
    if animation:
        from analysis.plots.runs import check_animation_path

        check_animation_path(animation)


def _describe(results: dict[str, Any]) -> str:
    spreaders = results["n_real"] + results["n_fake"]
    lines = [f"{results['outcome']} after {results['steps']:,} steps on {results['network']}"]
    for side in ("real", "fake"):
        count = results[f"n_{side}"]
        lines.append(
            f"  {side} news  {count:,} spreaders ({count / spreaders:.1%}); components: "
            f"{results[f'n_{side}_components']:,}, largest {results[f'largest_{side}_component']:,}"
        )
    lines.append(
        f"  checkers   {results['n_checkers']:,}; spreaders they isolate: {results['n_isolated']:,}"
    )
    lines.append(f"  seed       {results['seed']}")
    return "\n".join(lines)
