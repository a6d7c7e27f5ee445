"""What an ensemble is made of: the settings that decide each of its runs."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from novelties.events import Events
from novelties.models.base import Model, origin_of
from novelties.support.seeds import child_seed
from novelties.version import __version__


@dataclass(frozen=True)
class Plan:
    """Runs are numbered from 1. A run does not depend on how many others there are."""

    model: Model
    steps: int
    seed: int

    def origin(self, run: int) -> dict[str, Any]:
        """Another version may draw other numbers from the same seed, so it is recorded too."""
        membership = {"seed": self.seed, "run": run, "version": __version__}
        return origin_of(self.model, child_seed(self.seed, run)) | {"ensemble": membership}

    def simulate(self, run: int) -> Events:
        origin = self.origin(run)
        events = self.model.simulate(self.steps, origin["seed"])
        events.origin = origin
        return events
