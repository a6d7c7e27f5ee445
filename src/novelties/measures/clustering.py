"""Everything that is measured against reshuffles, from one set of them."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from novelties.measures import nulls
from novelties.measures.bursts import Bursts, bursts, candidates
from novelties.measures.entropy import NO_REPEATS, Entropy, entropy_from
from novelties.measures.intervals import Intervals, intervals_from
from novelties.measures.significance import NullTest, compare_with_null
from novelties.measures.tally import Repeats, Tally
from novelties.support.columns import Column


@dataclass(frozen=True, eq=False)
class Clustering:
    entropy: Entropy
    intervals: Intervals
    tests: dict[str, NullTest]  # by the null's name
    bursts: Bursts | None


def clustering(labels: Column, sequence: str, shuffles: int, seed: int) -> Clustering:
    """Measure `labels` against `shuffles` reshuffles of each of the three nulls."""
    repeats = Repeats(labels)
    repeats.watched = candidates(repeats)
    observed = repeats.observed()
    shuffled: dict[str, list[Tally]] = {}
    if repeats.pairs and shuffles:
        windows = [np.array([0, len(labels)]), None, nulls.growing_windows(len(labels))]
        runs = nulls.reshuffle(repeats, windows, shuffles, seed, "Reshuffling")
        shuffled = dict(zip(nulls.NULLS, runs, strict=True))

    def test(null: str, statistic: str, field: str) -> NullTest:
        if not repeats.pairs:
            return NullTest(statistic, reason=NO_REPEATS)
        values = [getattr(tally, field) for tally in shuffled.get(null, [])]
        return compare_with_null(statistic, getattr(observed, field), values)

    return Clustering(
        entropy=entropy_from(repeats, observed, shuffled, sequence),
        intervals=intervals_from(repeats, observed, shuffled, sequence),
        tests={
            "global": test("global", "mean S", "mean_entropy"),
            "local": test("local", "mean S", "mean_entropy"),
            "window": test("window", "mean ln l", "mean_log_interval"),
        },
        bursts=bursts(repeats, observed, shuffled.get("local", []), seed),
    )
