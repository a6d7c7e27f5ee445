"""What follows each discovery, and what follows its controls: the sums behind the lift.

A visit is a run of one user's events in which neighbours share a label or a time. The visits pass
through a small buffer, so the memory does not grow with their number.
"""

from __future__ import annotations

import numpy as np

from novelties.events import Events, item_column, user_column
from novelties.progress import SLICE, checkpoint, slices
from novelties.support.columns import Column
from novelties.support.jit import Array, kernel, leaf, prefetch

LAGS = ((1, 1), (2, 2), (3, 5), (6, 10), (11, 20))
NEAREST, FURTHEST = 50, 100  # visits between a discovery and its controls
CONTROLS = 2 * (FURTHEST - NEAREST + 1)
# Controls on both sides cancel a steady fall in the rate of discovery, but not its steep bend at
# a user's start. So a discovery must lie three times as far from there as from a control.
_BEND = 3
_LAST_LAG = LAGS[-1][1]
_REACH = FURTHEST + _LAST_LAG + 2
FEWEST_VISITS = _BEND * NEAREST + NEAREST + _LAST_LAG + 1

# The last axis of the sums: the discoveries counted, what followed them, and what followed
# their controls. The one before it: each band of lags, and then lag 1 across a break.
COUNTED, OBSERVED, EXPECTED = range(3)
ACROSS_BREAKS = len(LAGS)

_USER, _NUMBER, _FIRST, _LAST, _NEW, _BREAK = range(6)  # the rows of the buffer
_BUFFER = 1 << 14
_MOST_BLOCKS = 1 << 15
_ENOUGH_BLOCKS = 3000  # for batches that are equal within 1%
_AHEAD = 16

# One integer holds all that follows a visit, so one addition serves a control. Each field has room
# for the sum over all controls: the bands, 1, whether a break follows, and a discovery after it.
_SHIFTS = np.array([0, 7, 14, 23, 32, 42, 49, 56, 63])


class Visits:
    """A history in the order of its users, without those who have too few events to count."""

    def __init__(self, events: Events) -> None:
        items, users = item_column(events), user_column(events)
        self._items = items.codes
        self._rows = np.empty(0, np.int32)  # none are needed for one person
        self.sizes = lengths = np.array([len(items)], np.int32) if users is None else users.counts()
        if users is not None:
            lengths = np.where(self.sizes < FEWEST_VISITS, 0, self.sizes)
            self._rows = rows_of(users, lengths)
        self._ends = np.cumsum(lengths, dtype=np.int64)
        self._new = np.zeros(self._ends[-1], np.bool_)
        if users is None:
            self._new[items.births()] = True
        else:
            met_by = np.full(items.distinct, -1, np.int32)
            for start, stop in slices(len(self._rows)):
                _mark(self._rows, self._ends, items.codes, start, stop, met_by, self._new)

        times = events.times
        self._hour = np.iinfo(np.int64).max
        self._times = np.empty(0, np.int64)
        if times is not None:
            wide = times if times.itemsize == 8 else times.astype(np.float64)
            self._times = np.ascontiguousarray(wide).view(np.int64)
            if times.dtype.kind == "M":
                tick = np.ones((), times.dtype.str.replace("M", "m"))
                self._hour = int(np.timedelta64(1, "h") // tick)
        self._times.flags.writeable = False  # one signature, so one compilation
        # The words of one message share its time, and are no single act for that.
        self._ties_join = times is not None and events.origin.get("kind") != "text"

    def sums(self, labels: Column, user: int | None = None) -> tuple[Array, Array]:
        """The sums for all users or for one, and a mask of the users who added to them.

        The sums come in blocks. A block is a single discovery, unless there are very many.
        """
        start, stop = 0, int(self._ends[-1])
        if user is not None:
            start, stop = int(self._ends[user - 1]) if user else 0, int(self._ends[user])
        most = int(np.count_nonzero(self._new[start:stop]))
        used = np.zeros(len(self.sizes), np.bool_)
        blocks = self._blocks(labels, start, stop, most, used)
        if most > _MOST_BLOCKS and 0 < len(blocks) < _ENOUGH_BLOCKS:  # most had no controls
            blocks = self._blocks(labels, start, stop, int(blocks[:, 0, COUNTED].sum()), used)
        return blocks, used

    def _blocks(self, labels: Column, at: int, stop: int, most: int, used: Array) -> Array:
        size = max(1, -(-most // _MOST_BLOCKS))
        blocks = np.zeros((most // size + 1, len(LAGS) + 1, 3), np.int64)
        room = min(_BUFFER, stop - at)
        buffer = np.zeros((6, room + _REACH), np.int32)
        following = np.zeros(room, np.int64)
        columns = (self._rows, self._ends, self._items, labels.codes, self._times, self._new)
        filled = done = counted = 0
        while at < stop:
            checkpoint()
            at, filled = _find(
                *columns, self._ties_join, self._hour, at, min(stop, at + SLICE), buffer, filled
            )
            ready = filled if at == stop else max(done, filled - _REACH)
            counted = _add(buffer, following, done, ready, filled, blocks, size, counted, used)
            gone = max(0, ready - FURTHEST)
            buffer[:, : filled - gone] = buffer[:, gone:filled]
            filled, done = filled - gone, ready - gone
        return blocks[: -(-counted // size)]


def rows_of(users: Column, lengths: Array) -> Array:
    """The positions of each user's first `lengths` events, one user after another."""
    ends = np.cumsum(lengths, dtype=np.int32)
    rows = np.empty(ends[-1], np.int32)
    places = np.column_stack([ends - lengths, ends]).astype(np.int32)
    for start, stop in slices(len(users) if len(rows) else 0):
        _deal(users.codes[start:stop], start, places, rows)
    return rows


@kernel
def _deal(users: Array, start: int, places: Array, rows: Array) -> None:
    for i, user in enumerate(users):
        if user >= 0 and places[user, 0] < places[user, 1]:
            rows[places[user, 0]] = start + i
            places[user, 0] += 1


@leaf
def _user_at(ends: Array, place: int) -> int:
    low, high = 0, len(ends) - 1
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if ends[middle] <= place else (low, middle)
    return low


@kernel
def _mark(
    rows: Array, ends: Array, items: Array, start: int, stop: int, met_by: Array, new: Array
) -> None:
    user = _user_at(ends, start)
    for i in range(start, stop):
        prefetch(items, rows[min(i + 2 * _AHEAD, stop - 1)])
        prefetch(met_by, items[rows[min(i + _AHEAD, stop - 1)]])
        while i == ends[user]:
            user += 1
        new[i] = met_by[items[rows[i]]] != user
        met_by[items[rows[i]]] = user


@kernel
def _find(
    rows: Array,
    ends: Array,
    items: Array,
    labels: Array,
    times: Array,
    new: Array,
    ties_join: bool,
    hour: int,
    start: int,
    stop: int,
    buffer: Array,
    filled: int,
) -> tuple[int, int]:
    """Add events to the buffer's visits until it is full. Returns `start` and `filled` anew."""
    grouped, timed = len(rows) > 0, len(times) > 0
    before = times[rows[start - 1] if grouped else start - 1] if timed else 0
    user = _user_at(ends, start)
    for i in range(start, stop):
        row = i
        if grouped:
            ahead = rows[min(i + _AHEAD, stop - 1)]
            prefetch(labels, ahead)
            prefetch(times, ahead if timed else 0)
            row = rows[i]
            while i == ends[user]:
                user += 1
        label = labels[row] if labels[row] >= 0 else -1 - items[row]
        time = times[row] if timed else 0
        last = filled - 1
        same = filled > 0 and buffer[_USER, last] == user
        if same and (buffer[_LAST, last] == label or (ties_join and time == before)):
            buffer[_NEW, last] |= new[i]
            buffer[_LAST, last] = label
        elif filled + _REACH == buffer.shape[1]:
            return i, filled
        else:
            buffer[_USER, filled] = user
            buffer[_NUMBER, filled] = buffer[_NUMBER, last] + 1 if same else 0
            buffer[_FIRST, filled] = buffer[_LAST, filled] = label
            buffer[_NEW, filled] = new[i]
            buffer[_BREAK, filled] = time - before > hour
            filled += 1
        before = time
    return stop, filled


@kernel
def _add(
    buffer: Array,
    following: Array,
    done: int,
    ready: int,
    filled: int,
    blocks: Array,
    size: int,
    counted: int,
    used: Array,
) -> int:
    """Add the discoveries among the visits from `done` to `ready`. Returns the count so far."""
    user, number, x = buffer[_USER], buffer[_NUMBER], buffer[_NEW]
    first, last, pause = buffer[_FIRST], buffer[_LAST], buffer[_BREAK]
    for v in range(filled, filled + _REACH):
        x[v] = 0
    bands = 0
    for v in range(filled - 1, -1, -1):
        # One visit earlier, each band gains the visit at its near end and loses one at its far end.
        for band in range(len(LAGS)):
            near, far = LAGS[band]
            bands += np.int64(x[v + near] - x[v + far + 1]) << _SHIFTS[band]
        breaks = np.int64(pause[v + 1]) * (1 + (np.int64(x[v + 1]) << 7))
        following[v] = bands + (1 << _SHIFTS[5]) + (breaks << _SHIFTS[6])

    end = done  # of the present user's visits
    for t in range(done, ready):
        if not x[t]:
            continue
        end = max(end, t)
        while end < filled and user[end] == user[t]:
            end += 1
        furthest = min(FURTHEST, number[t] // _BEND, end - 1 - _LAST_LAG - t)
        if furthest < NEAREST:
            continue
        # Neighbouring visits never share a label, so a control must be one that could swap with t.
        total, own_last, own_next = 0, last[t], first[t + 1]
        for side in (t - furthest, t + NEAREST):
            for step in range(furthest - NEAREST + 1):
                s, after = np.uint64(side + step), np.uint64(side + step + 1)
                total += following[s] * ((last[s] != own_next) & (first[after] != own_last))
        controls = total >> _SHIFTS[5] & 127
        if not controls:
            continue
        block = blocks[counted // size]
        for band in range(len(LAGS)):
            mask = (1 << (_SHIFTS[band + 1] - _SHIFTS[band])) - 1
            block[band, COUNTED] += 1
            block[band, OBSERVED] += controls * (following[t] >> _SHIFTS[band] & mask)
            block[band, EXPECTED] += total >> _SHIFTS[band] & mask
        paused = total >> _SHIFTS[6] & 127
        if pause[t + 1] and paused:
            block[ACROSS_BREAKS, COUNTED] += 1
            block[ACROSS_BREAKS, OBSERVED] += paused * x[t + 1]
            block[ACROSS_BREAKS, EXPECTED] += total >> _SHIFTS[7]
        used[user[t]] = True
        counted += 1
    return counted
