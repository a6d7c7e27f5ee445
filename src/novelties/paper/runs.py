"""How the models are run for the paper, and their runs as figures."""

from __future__ import annotations

import zlib
from collections.abc import Mapping
from concurrent.futures import Executor
from dataclasses import dataclass

import numpy as np

from novelties.ensembles import Ensemble, ensemble
from novelties.models import Model
from novelties.plots import Chart, Figure, Series
from novelties.support.jit import Array
from novelties.support.seeds import child_seed

PAPER_STEPS = 10**7
RUNS = 10


@dataclass(frozen=True)
class Lab:
    quick: bool
    seed: int
    executor: Executor | None

    def steps(self, if_quick: int) -> int:
        return if_quick if self.quick else PAPER_STEPS

    def seed_for(self, model: Model) -> int:
        """Each setting has runs of its own, whichever others there are."""
        return child_seed(self.seed, zlib.crc32(repr(model).encode()))

    def run(self, model: Model, steps: int, runs: int = RUNS, decades: int = 1) -> Ensemble:
        """β is fitted over the last `decades`."""
        window = (steps // 10**decades, steps)
        seed = self.seed_for(model)
        return ensemble(model, steps, runs=runs, rng=seed, window=window, executor=self.executor)


def laws(stem: str, title: str, ensembles: Mapping[str, Ensemble], guide: str) -> list[Figure]:
    """Heaps' and Zipf's laws of several settings, with the slopes that `guide` describes.

    Those are theory's exponents where it has any, and else the measured β and 1/β.
    """
    growth, ranking = [], []
    for colour, (label, runs) in enumerate(ensembles.items(), 1):
        theory, n = runs.model.theory, runs.n
        low, middle, high = np.quantile(runs.curves, [0.25, 0.5, 0.75], axis=0)
        growth.append(Series(label, n, middle, colour=colour, low=low, high=high))
        frequency = np.median(runs.frequencies, axis=0)
        ranking.append(Series(label, n[frequency >= 1], frequency[frequency >= 1], colour=colour))
        beta = theory.beta or runs.beta.median
        if beta is None or beta < 0.1:
            continue
        if (solve := getattr(runs.model, "mean_distinct", None)) is not None:
            growth.append(Series("", n, solve(n), style="dotted"))
        else:
            growth.append(_slope(n[n >= runs.window[0]], middle[-1], beta, 0))
        if theory.alpha is None and beta > 0.95:  # any α below 1 gives β = 1
            continue
        tail = (frequency >= 3) & (n >= n[frequency >= 3][-1] / 10)
        alpha = theory.alpha or 1 / beta
        ranking.append(_slope(n[tail], 2 * frequency[tail][-1], -alpha, colour))
    return [
        Chart(
            f"{stem}-heaps",
            f"{title}: Heaps' law",
            f"Distinct items against steps: the median run, with a band that holds half of the "
            f"runs. Dotted lines show {guide}.",
            growth,
            x_label="steps N",
            y_label="distinct items D(N)",
        ),
        Chart(
            f"{stem}-zipf",
            f"{title}: Zipf's law",
            "Occurrences against rank, as the median over runs. The dotted line above a tail has "
            "the slope that it should reach in a long run: −ρ/ν for an urn, or −1/β where β < 1.",
            ranking,
            x_label="rank R",
            y_label="occurrences",
        ),
    ]


def _slope(x: Array, last: float, exponent: float, colour: int) -> Series:
    ends = x[[0, -1]].astype(float)
    return Series("", ends, last * (ends / ends[1]) ** exponent, style="dotted", colour=colour)
