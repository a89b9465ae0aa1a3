"""A scene: everything that the controls have set, and the command that says the same."""

from __future__ import annotations

import secrets
import shlex
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from fakenews.dashboard.files import NetworkFile
from fakenews.engines import make_condition
from fakenews.options import ENGINE, RUNS, WORKERS
from model.condition import Condition
from model.networks.generators import GENERATORS, Spec
from model.networks.options import READ_OPTIONS
from model.networks.source import NetworkSource, open_source
from model.parameters import PARAMETERS, Parameters
from model.settings import SEED

FILE = "file"  # the scene's network when it is not a generator
NAMED = ("checkers", "initial")  # they may be paths, so only the command line sets them

_SETTINGS = PARAMETERS | READ_OPTIONS | {s.name: s for s in (SEED, ENGINE, RUNS, WORKERS)}


def short_seed() -> int:
    """A seed that is easy to read out and to type."""
    return secrets.randbelow(10**6)


@dataclass(frozen=True, eq=False)
class Scene:
    """In ``parameters``, the network is the name of a generator, or `FILE`."""

    parameters: Parameters = field(default_factory=Parameters)
    options: Mapping[str, Any] = field(default_factory=dict)  # of the generator
    file: NetworkFile | None = None  # stays on offer while a generator is chosen
    reading: Mapping[str, Any] = field(default_factory=dict)  # options for reading the file
    seed: int | None = None
    engine: str | None = None

    @classmethod
    def from_keywords(
        cls, *, seed: int | None = None, engine: str | None = None, **keywords: Any
    ) -> Scene:
        """The scene of the flags of `run`. They are trusted, and are checked as `run` does."""
        reading = {name: keywords.pop(name) for name in READ_OPTIONS if name in keywords}
        given = Parameters.from_keywords(keywords)
        if given.network.partition(":")[0].strip() in GENERATORS and not reading:
            spec = Spec.parse(given.network)
            kind, options, file = spec.kind, spec.options, None
        else:
            kind, options, file = FILE, {}, NetworkFile(given.network, given.network)
        scene = cls(replace(given, network=kind), options, file, reading, seed, engine)
        keywords["network"] = scene.source()
        make_condition(**keywords)
        return scene

    def with_parameters(self, **changes: Any) -> Scene:
        return replace(self, parameters=replace(self.parameters, **changes))

    def with_network(self, kind: str) -> Scene:
        """Named people belong to the old network, so they are forgotten."""
        return replace(self.without_names().with_parameters(network=kind), options={})

    def with_file(self, file: NetworkFile) -> Scene:
        return replace(self.with_network(FILE), file=file)

    def without_names(self) -> Scene:
        return self.with_parameters(**dict.fromkeys(NAMED))

    @property
    def open_file(self) -> NetworkFile | None:
        """The file, if it is the chosen network."""
        return self.file if self.parameters.network == FILE else None

    @property
    def spec(self) -> Spec:
        kind = self.parameters.network
        changed = _changed(self.options, {s.name: s for s in GENERATORS[kind]})
        return Spec.parse(f"{kind}:" + ",".join(f"{k}={v}" for k, v in changed.items()))

    def source(self) -> NetworkSource:
        if self.open_file:
            return self.open_file.open(_changed(self.reading))
        return open_source(str(self.spec))

    def keywords(self) -> dict[str, Any]:
        """The parameters that are not at their defaults, all but the network."""
        chosen = {name: getattr(self.parameters, name) for name in PARAMETERS if name != "network"}
        return _changed(chosen)

    def condition(self) -> Condition:
        return make_condition(network=self.source(), **self.keywords())

    def command(self, verb: str, **changes: Any) -> str:
        """The scene as a shell command. A list among the ``changes`` repeats its flag."""
        file = self.open_file
        network = {"network": file.argument if file else str(self.spec)}
        rest = (self.reading if file else {}, self.keywords(), {"engine": self.engine})
        flags = network | {k: v for part in rest for k, v in _changed(part).items()}
        words = ["fakenews", verb]
        for name, value in (flags | {"seed": self.seed} | changes).items():
            for item in value if isinstance(value, list) else [value]:
                words += _words(_SETTINGS[name].flags[0], item)
        return shlex.join(words)


def _changed(values: Mapping[str, Any], settings: Mapping[str, Any] = _SETTINGS) -> dict[str, Any]:
    return {name: value for name, value in values.items() if value != settings[name].default}


def as_text(value: Any) -> str:
    """A value as one would type it, with nothing lost."""
    if value is None:
        return ""
    return str(value).removesuffix(".0") if isinstance(value, float) else str(value)


def _words(flag: str, value: Any) -> list[str]:
    if value is None or value is False:
        return []
    return [flag] if value is True else [flag, as_text(value)]
