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
from novelties.inference.fitting.terms import (
    BLOCK,
    FINEST,
    Terms,
    pooled,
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


def urn_steps(items: Column, stage: str | None = None) -> Iterator[tuple[int, Terms]]:
    """The same sum in the order of its steps, which is slower, with the numbers of their blocks."""
    seen = 1
    for block, start, before in draws_before(items, stage):
        new = before == 0
        distinct = seen + np.cumsum(new) - new
        seen = distinct[-1] + new[-1]
        repeats = np.arange(start + 1, start + 1 + len(new)) - distinct
        yield block, terms(1.0, 1, distinct[new], 0, 0)
        yield block, repeated_balls(before, reinforce_first=False)
        yield block, terms(-1.0, 1, distinct, distinct, repeats)


def draws_before(items: Column, stage: str | None = None) -> Iterator[tuple[int, int, Array]]:
    """For each stretch of steps: its block, its start, and how often each step's item had come."""
    counts = np.zeros(items.distinct, np.int32)
    counts[items.codes[0]] = 1
    for block, start, stop in stretches(len(items) - 1, BLOCK, stage):
        yield block, start, count_up(items.codes[start + 1 : stop + 1], counts)


def repeated_balls(before: Array, *, reinforce_first: bool) -> Terms:
    """The numerators of the repeats among steps whose items had come so often before."""
    return terms(1.0, 0, 0, 1, before[before > 0] - (not reinforce_first))


@kernel
def count_up(codes: Array, counts: Array) -> Array:
    """Add `codes` to `counts`, and return the count that each of them found."""
    found = np.empty(len(codes), np.int32)
    for i in range(len(codes)):
        found[i] = counts[codes[i]]
        counts[codes[i]] += 1
    return found


def urn_peak(items: Column, stage: str | None = None, *, robust: bool = False) -> Peak:
    """The best urn of either version, as one of the second. `robust` allows such intervals."""
    starts = (
        {"rho": rho, "nu": 0.5 * rho, "n0": n0}
        for rho in (0.001, 0.1, 2.0)
        for n0 in (1.0, items.distinct)
    )
    # The error of pooling goes as N / 4^bits.
    bits = min(max(8, len(items).bit_length() // 2), FINEST)
    if robust:
        return find_peak(pooled_by_block(urn_steps(items, stage), bits), SECOND_VERSION, starts)
    return find_peak(pooled(urn_terms(items, stage), bits), SECOND_VERSION, starts)
