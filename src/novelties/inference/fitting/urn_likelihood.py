"""The exact likelihood of the urn, in each of the ways in which its parameters are written.

In the second version, after t events with D distinct items, a novelty has N₀ + νD balls and an
item seen n times has 1 + ρ(n − 1), out of N₀ + νD + D + ρ(t − D). So the four coefficients are
the balls at the start, those a novelty adds, those of an item seen once, and those a repeat adds.
Only their proportions matter.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from novelties.inference.fitting.profiles import Family, Peak, find_peak
from novelties.inference.fitting.terms import (
    BLOCK,
    FINEST,
    Terms,
    pooled_by_block,
    stretches,
    terms,
)
from novelties.progress import slices
from novelties.support.columns import Column
from novelties.support.jit import Array, kernel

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

    # The numerators of all repeats need only the items' final counts.
    seen_more = np.cumsum(np.bincount(items.counts())[::-1])[::-1][2:]
    for start, stop in slices(len(seen_more), size=BLOCK):
        yield terms(seen_more[start:stop], 0, 0, 1, np.arange(start, stop))

    seen = 0
    for start, stop in slices(len(items) - 1, stage, size=BLOCK):
        distinct = np.maximum(np.maximum.accumulate(items.codes[start:stop]) + 1, seen)
        seen = distinct[-1]
        yield terms(-1.0, 1, distinct, distinct, np.arange(start + 1, stop + 1) - distinct)


class Stretch(NamedTuple):
    """Consecutive steps inside one block: the items born there, and the steps' other terms."""

    block: int
    born: slice
    repeats: Terms
    denominators: Terms


def urn_stretches(
    items: Column, stage: str | None = None, *, reinforce_first: bool = False
) -> Iterator[Stretch]:
    """The steps in their order, already pooled as finely as `pooled` ever does.

    `reinforce_first` changes the numerators of the repeats only.
    """
    counts = np.zeros(items.distinct, np.int32)
    counts[0] = seen = 1
    for block, start, stop in stretches(len(items) - 1, 16 * BLOCK, stage):
        longest = min(32 << FINEST, stop + 1)
        cells, runs = np.zeros((longest, 2), np.int64), np.empty((stop - start, 3), np.int64)
        distinct, used = _add_steps(
            items.codes, start + 1, stop + 1, seen, int(reinforce_first), counts, cells, runs
        )
        repeats, draws = cells[cells[:, 0] > 0].T
        steps, novelties, others = runs[:used].T
        yield Stretch(
            block,
            slice(seen, seen := distinct),
            terms(repeats, 0, 0, 1, draws / repeats),
            terms(-steps, 1, novelties / steps, novelties / steps, others / steps),
        )


@kernel
def _add_steps(
    codes: Array,
    start: int,
    stop: int,
    distinct: int,
    first: int,
    counts: Array,
    cells: Array,
    runs: Array,
) -> tuple[int, int]:
    """Add up the repeats by the leading bits of their reinforcements, and D and t − D over runs of
    steps in which both hardly change. Returns D and the number of runs."""
    run = most_distinct = most_repeats = -1
    for t in range(start, stop):
        if distinct > most_distinct or t - distinct > most_repeats:
            run += 1
            runs[run, 0] = runs[run, 1] = runs[run, 2] = 0
            most_distinct = distinct + (distinct >> FINEST + 2)
            most_repeats = t - distinct + (t - distinct >> FINEST + 2)
        runs[run, 0] += 1
        runs[run, 1] += distinct
        runs[run, 2] += t - distinct
        before = counts[codes[t]]
        counts[codes[t]] += 1
        distinct += before == 0
        cell = draws = max(0, before - 1 + first)
        if draws >= 2 << FINEST:
            cell = (np.float64(draws).view(np.int64) >> 52 - FINEST) - (1022 + FINEST << FINEST)
        cells[cell, 0] += before > 0
        cells[cell, 1] += draws * (before > 0)
    return distinct, run + 1


def urn_steps(items: Column, stage: str | None = None) -> Iterator[tuple[int, Terms]]:
    """The sum of `urn_terms`, shortened, in parts that come with the numbers of their blocks."""
    for block, born, repeats, denominators in urn_stretches(items, stage):
        for start in range(born.start, born.stop, BLOCK):
            yield block, terms(1.0, 1, np.arange(start, min(start + BLOCK, born.stop)), 0, 0)
        yield block, repeats
        yield block, denominators


def urn_peak(items: Column, stage: str | None = None) -> Peak:
    """The best urn of either version, written as one of the second."""
    starts = (
        {"rho": rho, "nu": 0.5 * rho, "n0": n0}
        for rho in (0.001, 0.1, 2.0)
        for n0 in (1.0, items.distinct)
    )
    # The error of pooling goes as N / 4^bits.
    bits = min(max(8, len(items).bit_length() // 2), FINEST)
    return find_peak(pooled_by_block(urn_steps(items, stage), bits), SECOND_VERSION, starts)
