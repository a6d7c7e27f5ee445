"""What follows each discovery, and what follows its controls: the sums behind the lift.

A visit is a run of one user's events in which neighbours share a label or a time. The visits pass
through a small buffer, so the memory does not grow with their number.
"""

from __future__ import annotations

import numpy as np

from novelties.events import Events, item_column, user_column
from novelties.progress import SLICE, checkpoint
from novelties.support.columns import Column, first_meetings
from novelties.support.jit import Array, kernel, prefetch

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
    """A history, put in the order of its users."""

    def __init__(self, events: Events) -> None:
        items, users = item_column(events), user_column(events)
        self._items = items.codes
        self._users = self._rows = np.empty(0, np.int32)
        if users is None:
            self._new = np.zeros(len(items), np.bool_)
            self._new[items.births()] = True
            self.sizes = np.array([len(items)])
        else:
            self._new = first_meetings(users, items)
            self._users, self._rows, self.sizes = users.codes, users.grouped_rows(), users.counts()
        self._ends = np.cumsum(self.sizes)
        self.used = np.zeros(len(self.sizes), np.bool_)  # the users who added to some sum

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

    def sums(self, labels: Column, user: int | None = None) -> Array:
        """The sums for all users or for one, in blocks of consecutive discoveries.

        A block is a single discovery, unless there are very many.
        """
        start, stop, new = 0, int(self._ends[-1]), self._new
        if user is not None:
            start, stop = int(self._ends[user] - self.sizes[user]), int(self._ends[user])
            new = new[self._rows[start:stop]]
        most = int(np.count_nonzero(new))
        blocks = self._blocks(labels, start, stop, most)
        if most > _MOST_BLOCKS and 0 < len(blocks) < _ENOUGH_BLOCKS:  # most had no controls
            blocks = self._blocks(labels, start, stop, int(blocks[:, 0, COUNTED].sum()))
        return blocks

    def _blocks(self, labels: Column, at: int, stop: int, most: int) -> Array:
        size = max(1, -(-most // _MOST_BLOCKS))
        blocks = np.zeros((most // size + 1, len(LAGS) + 1, 3), np.int64)
        room = min(_BUFFER, stop - at)
        buffer = np.zeros((6, room + _REACH), np.int32)
        following = np.zeros(room, np.int64)
        columns = (self._rows, self._users, self._items, labels.codes, self._times, self._new)
        filled = done = counted = 0
        while at < stop:
            checkpoint()
            at, filled = _find(
                *columns, self._ties_join, self._hour, at, min(stop, at + SLICE), buffer, filled
            )
            ready = filled if at == stop else max(done, filled - _REACH)
            counted = _add(buffer, following, done, ready, filled, blocks, size, counted, self.used)
            gone = max(0, ready - FURTHEST)
            buffer[:, : filled - gone] = buffer[:, gone:filled]
            filled, done = filled - gone, ready - gone
        return blocks[: -(-counted // size)]


@kernel
def _find(
    rows: Array,
    users: Array,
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
    for i in range(start, stop):
        row, user = i, 0
        if grouped:
            ahead = rows[min(i + _AHEAD, stop - 1)]
            prefetch(labels, ahead)
            prefetch(users, ahead)
            prefetch(new, ahead)
            if timed:
                prefetch(times, ahead)
            row = rows[i]
            user = users[row]
        label = labels[row] if labels[row] >= 0 else -1 - items[row]
        time = times[row] if timed else 0
        last = filled - 1
        same = filled > 0 and buffer[_USER, last] == user
        if same and (buffer[_LAST, last] == label or (ties_join and time == before)):
            buffer[_NEW, last] |= new[row]
            buffer[_LAST, last] = label
        elif filled + _REACH == buffer.shape[1]:
            return i, filled
        else:
            buffer[_USER, filled] = user
            buffer[_NUMBER, filled] = buffer[_NUMBER, last] + 1 if same else 0
            buffer[_FIRST, filled] = buffer[_LAST, filled] = label
            buffer[_NEW, filled] = new[row]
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
