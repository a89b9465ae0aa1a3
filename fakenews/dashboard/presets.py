"""The paper's scenes, on its lattice."""

from __future__ import annotations

from dataclasses import dataclass, replace

from fakenews.dashboard.scene import Scene
from model.parameters import Parameters


@dataclass(frozen=True)
class Preset:
    title: str
    story: str
    parameters: Parameters

    def applied_to(self, scene: Scene) -> Scene:
        """The seed, the engine and any uploaded file stay."""
        return replace(scene, parameters=self.parameters, options={})

    def matches(self, scene: Scene) -> bool:
        return scene.parameters == self.parameters and str(scene.spec) == self.parameters.network


PRESETS = (
    Preset(
        "Fake news wins",
        "With 5% checkers, fake news takes nearly everyone.",
        Parameters(checker_density=0.05),
    ),
    Preset(
        "Echo chambers",
        "With 25% checkers real news mostly leads, but fake news holds out where they are sparse.",
        Parameters(checker_density=0.25),
    ),
    Preset(
        "Real news wins",
        "With 40% checkers, fake news has hardly anywhere to hide.",
        Parameters(checker_density=0.4),
    ),
    Preset(
        "Evenly spread checkers",
        "At random, 18% checkers are too few. Spread evenly, they are plenty.",
        Parameters(checker_density=0.18, placement="coverage"),
    ),
)
