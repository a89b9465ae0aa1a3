"""Scenes that show one thing each."""

from __future__ import annotations

from dataclasses import dataclass, replace

from fakenews.dashboard.controls import with_spec
from fakenews.dashboard.scene import Scene
from model.parameters import Parameters


@dataclass(frozen=True)
class Preset:
    title: str
    story: str
    parameters: Parameters
    speed: int = 10  # steps a second

    def applied_to(self, scene: Scene) -> Scene:
        """The seed, the engine and any uploaded file stay."""
        return with_spec(replace(scene, parameters=self.parameters), self.parameters.network)

    def matches(self, scene: Scene) -> bool:
        return scene.flags() == self.applied_to(scene).flags()


# The paper's, on its lattice.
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

# Slow enough to follow in a class.
_CLASS = "small-world:n=300"
STORIES = (
    Preset(
        "Small world",
        "Friends sit side by side on a ring, with a few shortcuts. Chambers form as patches.",
        Parameters(network="small-world", checker_density=0.25),
        speed=1,
    ),
    Preset(
        "Hubs",
        "Checkers are the best-connected 10%, and real news wins. Try random placement.",
        Parameters(network="barabasi-albert:n=300,m=3", checker_density=0.1, placement="degree"),
        speed=1,
    ),
    Preset(
        "Bots",
        "Make 10% bots (dotted), who never change, and real news falls from about 90% to 70%.",
        Parameters(network=_CLASS, checker_density=0.3, bot_density=0.1),
        speed=1,
    ),
    Preset(
        "Late checkers",
        "Fake news takes all. At step 10 checkers come, and the 2% who waver bring real news back.",
        Parameters(network=_CLASS, checker_density=0.4, checkers_from=10, noise=0.02),
        speed=1,
    ),
)
