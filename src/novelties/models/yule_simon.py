"""The Yule–Simon model, the paper's point of comparison."""

from __future__ import annotations

from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from numpy.random import Generator

from novelties.events import Events, assemble
from novelties.models.base import STAGE, Model, Theory, real
from novelties.progress import slices
from novelties.support.columns import Column
from novelties.support.jit import Array, kernel, prefetch

_BLOCK = 1024


@dataclass(frozen=True)
class YuleSimon(Model):
    """After the first, each event is new with probability `p`, or else copies a past event."""

    name: ClassVar[str] = "yule-simon"

    p: float

    def __post_init__(self) -> None:
        self._set(p=real("p", self.p, most=1))

    @property
    def theory(self) -> Theory:
        if self.p == 0:
            return Theory("With p = 0, the first item repeats for ever.", beta=0.0, rate=0.0)
        alpha = 1.0 - self.p
        statement = f"D/N tends to p = {self.p:.3g}, so β = 1, and α = 1 − p = {alpha:.3g}."
        return Theory(statement, beta=1.0, alpha=alpha, rate=float(self.p))

    def bytes_needed(self, steps: int) -> float:
        return 4 * steps

    def generate(self, steps: int, rng: Generator) -> Events:
        items = np.empty(steps, np.int32)
        distinct = 0
        for start, stop in slices(steps, STAGE):
            distinct = _draw(rng, float(self.p), items, start, stop, distinct)
        return assemble(Column(items, distinct))


@kernel
def _draw(rng: Generator, p: float, items: Array, start: int, stop: int, distinct: int) -> int:
    for block in range(start, stop, _BLOCK):
        end = min(block + _BLOCK, stop)
        for t in range(block, end):
            source = int(rng.random() * t)
            prefetch(items, source)
            new = (rng.random() < p) | (t == 0)
            items[t] = distinct if new else ~source
            distinct += new
        # Fetching the copies in a loop of their own lets the cache misses overlap.
        for t in range(block, end):
            items[t] = items[~items[t] if items[t] < 0 else t]
    return distinct
