"""The exact likelihood of the urn, in each of the ways in which its parameters are written.

In the second version, after t events with D distinct items, a novelty has N₀ + νD balls and an
item seen n times has 1 + ρ(n − 1), out of N₀ + νD + D + ρ(t − D). So the four coefficients are
the balls at the start, those a novelty adds, those of an item seen once, and those a repeat adds.
Only their proportions matter.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from novelties.inference.fitting.profiles import Family, Peak, find_peak
from novelties.inference.fitting.terms import BLOCK, FINEST, Terms, pooled, terms
from novelties.progress import slices
from novelties.support.columns import Column
from novelties.support.jit import Array

# Where just one item ever repeats, the likelihood rises without end as ρ grows.
FEWEST_REPEATED = 2

SECOND_VERSION = Family("n0", "nu", "1", "rho")
FIRST_VERSION = Family("n0", "nu", "1 + rho", "rho")
BY_RATIO = Family("n0", "ratio*rho", "1", "rho")
PITMAN_YOR = Family("n0", "nu", "1", "1 + nu")
BY_CONCENTRATION = Family("concentration + concentration*nu", "nu", "1", "1 + nu")


def urn_terms(items: Column, stage: str | None = None) -> Iterator[Terms]:
    """The log-likelihood of these items, in blocks. The first event is certain, and is left out."""
    for start, stop in slices(items.distinct - 1, size=BLOCK):
        yield terms(1.0, 1, np.arange(start, stop) + 1, 0, 0)

    yield from repeated_balls(items, reinforce_first=False)

    seen = 0
    for start, stop in slices(len(items) - 1, stage, size=BLOCK):
        distinct = np.maximum(np.maximum.accumulate(items.codes[start:stop]) + 1, seen)
        seen = distinct[-1]
        yield terms(-1.0, 1, distinct, distinct, np.arange(start + 1, stop + 1) - distinct)


def repeated_balls(items: Column, *, reinforce_first: bool) -> Iterator[Terms]:
    """The numerators of all repeats, which need only the items' final counts."""
    seen_more = more_than(items.counts())
    for start, stop in slices(len(seen_more), size=BLOCK):
        yield terms(seen_more[start:stop], 0, 0, 1, np.arange(start, stop) + reinforce_first)


def more_than(counts: Array) -> Array:
    """How many counts are above 1, above 2, and so on: as many draws found 1, 2, … before them."""
    return np.cumsum(np.bincount(counts)[::-1])[::-1][2:]


def urn_peak(items: Column, stage: str | None = None) -> Peak:
    """The best urn of either version, written as one of the second."""
    starts = (
        {"rho": rho, "nu": 0.5 * rho, "n0": n0}
        for rho in (0.001, 0.1, 2.0)
        for n0 in (1.0, items.distinct)
    )
    # The error of pooling goes as N / 4^bits.
    bits = min(max(8, len(items).bit_length() // 2), FINEST)
    return find_peak(pooled(urn_terms(items, stage), bits), SECOND_VERSION, starts)
