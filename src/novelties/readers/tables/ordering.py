"""Putting rows in the order in which they happened, tied ones too."""

from __future__ import annotations

import numpy as np
import polars as pl

from novelties.support.jit import Array

_MAJORITY = 4  # steps back in time for each step forward, in rows that run newest first
_CONVINCING = 10  # such steps, in one user's block among others that are in no order
_CROWD = 20  # rows at one time


def oldest_first(times: Array, users: Array | None) -> Array | None:
    """The rows, with each stretch that runs newest first reversed. None if there is none.

    The stretch is the whole file or, in a file that is grouped by user, one user's block.
    """
    times = _plain(times)
    down, up = times[1:] < times[:-1], times[1:] > times[:-1]
    if not down.any():
        return None
    rows = np.arange(len(times), dtype=np.int32)
    seams = np.empty(0, np.int64) if users is None else np.flatnonzero(users[1:] != users[:-1])
    backwards = np.count_nonzero(down) > _MAJORITY * np.count_nonzero(up)
    if users is None or not 0 < len(seams) <= 1.1 * (len(np.unique(users[seams])) + 1):
        return rows[::-1] if backwards else None

    blocks_backwards = down[seams].sum() >= _MAJORITY * up[seams].sum()
    down[seams] = up[seams] = False
    starts = np.append(0, seams + 1)
    stops = np.append(seams + 1, len(times))
    downs, ups = (np.add.reduceat(np.append(s, False), starts, dtype=np.int64) for s in (down, up))
    if backwards and blocks_backwards and (downs >= ups).all():
        return rows[::-1]
    # A block's first step shows nothing, since two rows are always in some order.
    if 10 * np.minimum(downs, ups).sum() <= np.maximum(downs + ups - 1, 0).sum():
        turned = np.where(downs == ups, downs.sum() > ups.sum(), downs > ups)
    else:
        turned = (downs >= _CONVINCING) & (downs > _MAJORITY * ups)
    if not turned.any():
        return None
    mirrored = np.repeat((starts + stops - 1).astype(np.uint32), stops - starts) - rows.view("u4")
    return np.where(np.repeat(turned, stops - starts), mirrored.view(np.int32), rows)


def by_time(times: Array) -> Array | None:
    """The stable order of the rows by time. None if they are in it."""
    ticks = _plain(times)
    if not (ticks[1:] < ticks[:-1]).any():
        return None
    if times.dtype.kind == "f":
        return np.argsort(times, kind="stable")
    # Sorting numbers that hold both the time and the row is several times faster.
    step = next(s for s in (10**9, 10**6, 10**3, 1) if not _any_remainder(ticks, s))
    least, bits = int(ticks.min()) // step, len(times).bit_length()
    if (int(ticks.max()) // step - least).bit_length() + bits > 63:
        return np.argsort(ticks, kind="stable")
    keys = ticks // step
    keys -= least
    keys <<= bits
    keys |= np.arange(len(times), dtype=np.int32)
    return (pl.Series(keys).sort().to_numpy() & ((1 << bits) - 1)).astype(np.int32)


def _plain(times: Array) -> Array:
    """Whole numbers compare faster than datetimes."""
    return times.view(np.int64) if times.dtype.kind == "M" else times


def _any_remainder(ticks: Array, step: int) -> bool:
    return any((part // step * step != part).any() for part in (ticks[:100], ticks))


def ties(times: Array) -> tuple[int, str | None]:
    """How many sorted times equal the one before, and a warning if they decide the result."""
    times = _plain(times)
    edges = np.flatnonzero(np.diff(times[1:] == times[:-1], prepend=False, append=False))
    sizes = edges[1::2] - edges[::2] + 1  # of the groups of tied rows
    tied = int(sizes.sum()) - len(sizes)
    distinct, crowded = len(times) - tied, sizes[sizes >= _CROWD].sum()
    if len(times) < _CROWD or (tied <= 0.75 * len(times) and crowded <= 0.2 * len(times)):
        return tied, None
    return tied, (
        f"There are many ties: {len(times):,} rows have only {distinct:,} distinct "
        f"time{'s' * (distinct > 1)}, so the order of the file decides the result. If it is "
        "sorted by anything but time, that alone looks like clustering."
    )
