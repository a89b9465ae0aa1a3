"""The controls of a scene, made from the declared settings. All that the page sets passes here."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

from fakenews.dashboard.scene import FILE, NAMED, Scene, as_text
from fakenews.options import ENGINE
from model.errors import InputError, unknown_name
from model.networks.generators import GENERATORS
from model.networks.options import READ_OPTIONS, Limits
from model.parameters import PARAMETERS
from model.placement.registry import HEURISTICS
from model.settings import SEED, Setting

NETWORK, CHECKERS, CHANCE = "Network", "Fact-checkers", "Chance"
PAYOFFS, RULES, SHAPE, READING = "Payoffs", "Rules", "More about the network", "Reading a file"
OPEN_GROUPS = (NETWORK, CHECKERS, CHANCE)
FOLDED_GROUPS = (PAYOFFS, RULES, SHAPE, READING)

# One slip of a finger must not take all the memory of a server that others are using.
PAGE_LIMITS = Limits(max_nodes=250_000, max_edges=2_500_000)

_GROUPS = {
    **dict.fromkeys(("checker_density", "placement", "accuracy"), CHECKERS),
    **dict.fromkeys(("a", "b", "c", "d", "alpha", "gamma", "beta", "payoff_mode"), PAYOFFS),
}
_LABELS = {
    "checker_density": "Fact-checker density",
    "initial_real": "Real news at the start",
    "update": "Update rule",
    "max_steps": "Last step",
    "network.side": "Size (side)",
    "network.n": "Size (nodes)",
    "network.seed": "Network seed",
}
_SYMBOLS = ("a", "b", "c", "d", "alpha", "gamma", "beta", "k", "m", "p")


@dataclass(frozen=True)
class Control:
    """One field of the page. ``key`` is its setting's name, after "network." or "reading."."""

    key: str
    group: str
    setting: Setting
    value: Any
    names: tuple[tuple[str, str], ...] = ()  # choices that are shown under another name

    @property
    def label(self) -> str:
        name = self.setting.name
        plain = name if name in _SYMBOLS else name.replace("_", " ").capitalize()
        return _LABELS.get(self.key, plain)

    def check(self, value: Any) -> Any:
        """The value in its proper type. An empty field means "not given"."""
        if self.setting.kind is bool:
            return value is True
        if not isinstance(value, str | int | float):
            raise InputError(f"{self.label} needs one value, not {value!r}.")
        if isinstance(value, str) and self.setting.is_number:
            value = value.strip().replace("\N{MINUS SIGN}", "-")
        return self.setting.check(None if value == "" and self.setting.default is None else value)

    def describe(self) -> dict[str, Any]:
        """What the browser needs to draw the field. Numbers go as text, since seeds are long."""
        setting = self.setting
        if setting.choices:
            kind = "select"
        elif setting.kind is bool:
            kind = "switch"
        else:
            is_share = (setting.low, setting.high) == (0, 1) and setting.default is not None
            kind = "share" if is_share else "text"
        names = dict(self.names)
        choices = [{"value": name, "text": names.get(name, name)} for name in setting.choices]
        if choices and setting.default is None:
            choices.insert(0, {"value": "", "text": "automatic"})
        value = self.value if kind == "switch" else as_text(self.value)
        details = {"label": self.label, "help": setting.help, "choices": choices}
        return {"key": self.key, "kind": kind, "value": value, **details}


def controls_of(scene: Scene) -> list[Control]:
    return [*_network_controls(scene), *_model_controls(scene), *_reading_controls(scene)]


def find_control(controls: list[Control], key: Any) -> Control:
    for control in controls:
        if control.key == key:
            return control
    raise unknown_name("control", key, (control.key for control in controls))


def changed(scene: Scene, key: str, value: Any) -> Scene:
    """The scene after the page has set one control."""
    control = find_control(controls_of(scene), key)
    value, name = control.check(value), control.setting.name
    if key == "network":
        return scene.with_network(value)
    if key.startswith("network."):
        # Erdos-Renyi takes k or p: setting one gives up the other.
        rival = {"k": "p", "p": "k"}.get(name) if scene.parameters.network == "erdos-renyi" else ""
        kept = {option: old for option, old in scene.options.items() if option != rival}
        scene = replace(scene.without_names(), options=kept | {name: value})
        _refuse_huge(scene)
        return scene
    if key.startswith("reading."):
        return replace(scene, reading={**scene.reading, name: value})
    if key in PARAMETERS:
        return scene.with_parameters(**{key: value})
    return replace(scene, **{key: value})


def _refuse_huge(scene: Scene) -> None:
    spec = scene.spec
    if spec.n_nodes > PAGE_LIMITS.max_nodes or spec.expected_edges() > PAGE_LIMITS.max_edges:
        raise InputError(
            f"The page builds up to {PAGE_LIMITS.max_nodes:,} nodes and {PAGE_LIMITS.max_edges:,} "
            f"edges. For more, start the dashboard with: fakenews serve --network {spec}"
        )


def _network_controls(scene: Scene) -> Iterator[Control]:
    kind = scene.parameters.network
    names = ((FILE, scene.file.name),) if scene.file else ()
    choices = (*GENERATORS, *dict(names))
    setting = replace(PARAMETERS["network"], choices=choices, help="Who talks to whom.")
    yield Control("network", NETWORK, setting, kind, names)
    for option in GENERATORS.get(kind, ()):
        value = scene.options.get(option.name, option.default)
        if option is SEED:
            option = replace(SEED, help="Keeps one network whatever the seed of the run.")
        group = NETWORK if option.name in ("side", "n") else SHAPE
        yield Control(f"network.{option.name}", group, option, value)


def _model_controls(scene: Scene) -> Iterator[Control]:
    for name, setting in PARAMETERS.items():
        value = getattr(scene.parameters, name)
        if name == "placement":
            offered = tuple(dict.fromkeys((*HEURISTICS, value)))
            text = "At random, the most central, or evenly (coverage)."
            setting = replace(setting, choices=offered, help=text)
        if name not in NAMED and (setting.is_number or setting.choices):
            yield Control(name, _GROUPS.get(name, RULES), setting, value)
    text = "The same seed gives the same run."
    yield Control("seed", CHANCE, replace(SEED, help=text), scene.seed)
    text = "Mesa's agents or their compiled twin; one seed gives one run on both."
    yield Control("engine", RULES, replace(ENGINE, help=text), scene.engine)


def _reading_controls(scene: Scene) -> Iterator[Control]:
    for name, setting in READ_OPTIONS.items():
        value = scene.reading.get(name, setting.default)
        yield Control(f"reading.{name}", READING, setting, value)
