"""Heaps' and Zipf's exponents of every user at once.

Users with equally many events, or items, share the points of their fit, and are fitted together.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from novelties.measures import beta_error, heaps, powerlaw, zipf
from novelties.progress import checkpoint, slices
from novelties.support.columns import Column
from novelties.support.jit import Array, kernel, prefetch

_CELLS = 1 << 18  # of the table that is fitted at once
_AHEAD = 16


class UserLaws:
    """Every array that it gives is by user's code, with NaN where there is no estimate.

    Attributes:
        events, distinct: N and D.
        first, last: The positions of the first and the last event in the whole history.
    """

    def __init__(self, users: Column, items: Column) -> None:
        self.events = users.counts()
        rows = users.grouped_rows()
        ends = np.cumsum(self.events, dtype=np.int64)
        self._starts = ends - self.events
        self.first, self.last = rows[self._starts], rows[ends - 1]

        # A meeting is a pair of user and item. Only the pages that get used take memory.
        births, counts = np.empty((2, len(rows)), np.int32)
        latest = np.full(items.distinct, -1, np.int32)
        met = 0
        for start, stop in slices(len(rows), "Individuals"):
            met = _meet(rows, items.codes, ends, start, stop, latest, births, counts, met)
        self._births, self._counts = births[:met], counts[:met]
        self._met_before = heaps.distinct_at(self._births, self._starts)
        self.distinct = np.diff(self._met_before, append=met)

    def betas(self) -> tuple[Array, Array, Array]:
        """β as `heaps` gives it, and the two ends of its interval."""
        beta, margin = np.full((2, len(self.events)), np.nan)
        fitted = (self.events >= heaps.FEWEST_EVENTS) & (self.distinct > 1)
        for length, group in _alike(self.events, fitted, powerlaw.FIT_POINTS):
            window = powerlaw.last_decades(length)
            n = powerlaw.fit_points(window)
            distinct = self._distinct_at(group, n)
            beta[group] = _slopes(n, distinct)
            if window[1] - window[0] >= beta_error.FEWEST_EVENTS:
                edges = beta_error.block_edges(window)
                at_edges = self._distinct_at(group, edges)
                margin[group] = beta_error.beta_margin(n, distinct, edges, at_edges)
        return beta, np.maximum(beta - margin, 0), beta + margin

    def alphas(self) -> Array:
        """α as `zipf` gives it by the slope of the rank plot."""
        alpha = np.full(len(self.events), np.nan)
        for size, group in _alike(self.distinct, self.distinct >= zipf.FEWEST_ITEMS):
            ranks = powerlaw.fit_points(powerlaw.last_decades(size))
            counts = np.sort(self._counts[self._met_before[group, None] + np.arange(size)])
            frequency = counts[:, size - ranks]
            flat = frequency[:, 0] == frequency[:, -1]
            alpha[group] = np.where(flat, np.nan, -_slopes(ranks, frequency))
        return alpha

    def _distinct_at(self, group: Array, n: Array) -> Array:
        met = heaps.distinct_at(self._births, self._starts[group, None] + n)
        return met - self._met_before[group, None]


def _alike(sizes: Array, chosen: Array, width: int | None = None) -> Iterator[tuple[int, Array]]:
    """Each size with users of that size, in batches. A user takes `width` cells, or its size."""
    users = np.flatnonzero(chosen)
    users = users[np.argsort(sizes[users], kind="stable")]
    values, starts = np.unique(sizes[users], return_index=True)
    for size, group in zip(values.tolist(), np.split(users, starts)[1:], strict=True):
        batch = max(1, _CELLS // (width or size))
        for start in range(0, len(group), batch):
            checkpoint()
            yield size, group[start : start + batch]


def _slopes(x: Array, rows: Array) -> Array:
    centred = np.log(x) - np.log(x).mean()
    return np.log(rows / rows[:, :1]) @ centred / (centred @ centred)


@kernel
def _meet(
    rows: Array,
    items: Array,
    ends: Array,
    start: int,
    stop: int,
    latest: Array,
    births: Array,
    counts: Array,
    met: int,
) -> int:
    """Note where in `rows` each meeting begins, and count its events. Returns the meetings so far.

    `latest` holds each item's last meeting, and `ends` where each user's rows end.
    """
    user = begin = 0
    for i in range(start, stop):
        prefetch(items, rows[min(i + _AHEAD, stop - 1)])
        while ends[user] <= i:
            begin = ends[user]
            user += 1
        item = items[rows[i]]
        if latest[item] < 0 or births[latest[item]] < begin:
            latest[item] = met
            births[met], counts[met] = i, 0
            met += 1
        counts[latest[item]] += 1
    return met
