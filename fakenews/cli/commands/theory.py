"""`fakenews theory`."""

from __future__ import annotations

import math
import warnings
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from analysis.theory.settings import SPREADERS, WEAK_BETA, K
from fakenews.cli.flags import JsonFlag, check_writable, with_flags
from fakenews.cli.output import note, print_json
from model.parameters import PARAMETERS, PRESET, PRESETS

if TYPE_CHECKING:
    from analysis.theory.weak_selection import WeakSelection

_GAME = ("a", "b", "c", "d", "alpha", "gamma", "accuracy")
_SHARED = [PARAMETERS[name] for name in ("checker_density", *_GAME, "payoff_mode")]
_TEXT = """\
Weak selection: {spreaders} spreaders, k = {k}, density {checker_density}, beta {beta}
  u1 = {u1}, u2 = {u2}, w1 = {w1}, w2 = {w2}
One invader takes over with probability
  real news  {rho_real} to first order, {rho_real_diffusion} by the diffusion integral
  fake news  {rho_fake} to first order, {rho_fake_diffusion} by the diffusion integral
  neutral    {neutral}
As beta goes to 0, selection favours: {region}
A rare invader breaks even at
  real news  density {critical_density}, or gamma {critical_gamma}, or accuracy {critical_accuracy}
  fake news  density {critical_density_fake}, or gamma {critical_gamma_fake}, \
or accuracy {critical_accuracy_fake}
A well-mixed population changes sides at density {well_mixed_threshold}"""


@with_flags(K, SPREADERS, WEAK_BETA, *_SHARED, PRESET)
def command(
    picture: Annotated[Path | None, typer.Option(help="Draw the regions (PNG, PDF, SVG).")] = None,
    as_json: JsonFlag = False,
    **given: Any,
) -> None:
    """What the weak-selection formulas predict."""
    from analysis.theory.weak_selection import WeakSelection

    check_writable(picture)
    preset = PRESETS[given.pop("preset", "default")]
    theory = WeakSelection(**preset | given)
    with warnings.catch_warnings(record=True, action="always") as caught:
        values = _values(theory)
    cautions = list(dict.fromkeys(str(warning.message) for warning in caught))
    if picture:
        from analysis.plots.regions import plot_regions

        plot_regions(theory, picture)
    for text in cautions:
        note(f"Warning: {text}")
    if as_json:
        print_json(values | {"warnings": cautions})
    else:
        shown = {name: _show(value) for name, value in values.items()}
        broken = [name for name in ("rho_real", "rho_fake") if not 0 <= values[name] <= 1]
        print(_TEXT.format(**shown | dict.fromkeys(broken, "no valid value")))


def _values(theory: WeakSelection) -> dict[str, Any]:
    from analysis.theory.well_mixed import well_mixed_threshold

    values = theory.table().iloc[0].to_dict()
    for side, suffix in ("real", ""), ("fake", "_fake"):
        values[f"rho_{side}_diffusion"] = getattr(theory, f"rho_{side}")(method="diffusion")
        for name in ("critical_density", "critical_gamma", "critical_accuracy"):
            values[name + suffix] = getattr(theory, name)(side)
    game = {name: getattr(theory, name) for name in _GAME}
    return values | {"well_mixed_threshold": well_mixed_threshold(**game)}


def _show(value: Any) -> str:
    if isinstance(value, str):
        return value
    return "none" if math.isnan(value) else f"{value:.6g}"
