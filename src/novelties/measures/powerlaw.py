"""What Heaps' and Zipf's laws share: a straight line in log-log over a window."""

from __future__ import annotations

from typing import Any

import numpy as np

from novelties.errors import InputError, one_of
from novelties.events import Events, item_column, label_column, require_events
from novelties.support.columns import Column
from novelties.support.jit import Array

FIT_POINTS = 50

Window = tuple[int, int]


def column_of(events: Events, of: str) -> Column:
    require_events(events)
    labels = one_of("of", of, ("items", "labels")) == "labels"
    return label_column(events) if labels else item_column(events)


def last_decades(size: int, decades: float = 1) -> Window:
    return max(1, round(size / 10**decades)), size


def checked_window(window: Any, size: int) -> Window:
    """The caller's window within 1 to `size`, or else the last decade."""
    if window is None:
        return last_decades(size)
    try:
        low, high = (round(end) for end in window)
        if 1 <= low < high <= size:
            return low, high
    except (TypeError, ValueError, OverflowError):
        pass  # refused just below
    raise InputError(f"window is {window!r}, but must be (low, high) with 1 ≤ low < high ≤ {size}.")


def fit_points(window: Window) -> Array:
    return np.unique(np.rint(np.geomspace(*window, FIT_POINTS)).astype(np.int64))


def fit_line(x: Array, y: Array) -> tuple[float, float]:
    """The exponent and prefactor of the least-squares power law through positive points."""
    log_x, log_y = np.log(x), np.log(y)
    centred = log_x - log_x.mean()
    slope = float(centred @ (log_y - log_y.mean()) / (centred @ centred))
    return slope, float(np.exp(log_y.mean() - slope * log_x.mean()))


def histogram_of(counts: Array) -> tuple[Array, Array]:
    """The counts that occur, ascending, and how many items have each."""
    values, items = np.unique(counts, return_counts=True)
    return values.astype(np.int64), items
