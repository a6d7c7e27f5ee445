"""Lists that grow, and a set of pairs, for the kernels of the models that live on graphs.

A kernel never allocates. It returns where `has_room` fails, and its caller goes on with
`enlarged`. Numba's cache does not notice a change to this file in the kernels that use it, so
after an edit, delete the `__pycache__` beside it.
"""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np

from novelties.models.groups import blank
from novelties.progress import slices
from novelties.support import memory
from novelties.support.jit import Array, kernel, leaf, prefetch

# A list moves to twice the room whenever it is full, so all its homes hold at most this many
# places for each of its entries.
_PLACES_PER_ENTRY = _FIRST_ROOM = 4
BYTES_PER_ENTRY = 10  # what that comes to on average, in pages that are used
BYTES_PER_PAIR = 24
_SMALL = 1 << 15

_TOP, _ENTRIES, _PAIRS = range(3)
_START, _LENGTH = range(2)


class Ledger(NamedTuple):
    """Numbered lists of int32 in one `pool`, and a hash `table` of pairs of numbers below 2³¹."""

    pool: Array
    lists: Array
    table: Array
    used: Array


def empty_ledger() -> Ledger:
    return Ledger(np.zeros(0, np.int32), *(np.zeros(n, np.int64) for n in ((0, 2), 16, 3)))


def enlarged(ledger: Ledger, lists: int, entries: int, pairs: int) -> Ledger:
    """With room for `lists` in all, and for so many more entries and pairs."""
    top, entered, paired = ledger.used.tolist()
    table = ledger.table
    if len(table) < (needed := 2 * (paired + pairs)):
        table = blank(1 << needed.bit_length(), table.dtype)
        for start, stop in slices(len(ledger.table)):
            _enter_again(ledger.table[start:stop], table)
    pool = grown(ledger.pool, _PLACES_PER_ENTRY * (entered + entries), top)
    return Ledger(pool, grown(ledger.lists, lists), table, ledger.used)


def grown(rows: Array, needed: int, kept: int | None = None) -> Array:
    """`rows`, or else its first `kept` with zeros after them, at least `needed` long."""
    if len(rows) >= needed:
        return rows
    width = math.prod(rows.shape[1:])
    size = max(needed, 2 * len(rows), 64)
    if size > _SMALL:  # pages cost nothing until they are used, so spare room beats another copy
        size = max(size, min(128 * needed, memory.available() // (16 * width * rows.itemsize)))
    larger = blank(size * width, rows.dtype).reshape(size, *rows.shape[1:])
    larger[: len(rows[:kept])] = rows[:kept]
    return larger


@leaf
def has_room(ledger: Ledger, lists: int, entries: int, pairs: int) -> bool:
    return (
        lists <= len(ledger.lists)
        and _PLACES_PER_ENTRY * (ledger.used[_ENTRIES] + entries) <= len(ledger.pool)
        and 2 * (ledger.used[_PAIRS] + pairs) <= len(ledger.table)
    )


@leaf
def length(ledger: Ledger, which: int) -> int:
    return ledger.lists[which, _LENGTH]


@leaf
def entry(ledger: Ledger, which: int, place: int) -> int:
    return ledger.pool[ledger.lists[which, _START] + place]


@leaf
def expect_entry(ledger: Ledger, which: int, place: int) -> None:
    """Ask the memory for an entry ahead of its use, so that several waits overlap."""
    prefetch(ledger.pool, ledger.lists[which, _START] + place)


@leaf
def expect_list(ledger: Ledger, which: int) -> None:
    prefetch(ledger.lists, 2 * which)


@leaf
def expect_pair(ledger: Ledger, one: int, other: int) -> None:
    prefetch(ledger.table, _home(ledger.table, _key(one, other)))


@leaf
def append(ledger: Ledger, which: int, value: int) -> None:
    ledger.pool[lengthen(ledger, which, 1)] = value


@leaf
def lengthen(ledger: Ledger, which: int, more: int) -> int:
    """Add places to a list, and give where the first of them is in the pool."""
    pool, lists, used = ledger.pool, ledger.lists, ledger.used
    start, size = lists[which, _START], lists[which, _LENGTH]
    # A list's room is a power of two, so it is outgrown when the last place gains a binary digit.
    last, new_last = (size - 1) | (_FIRST_ROOM - 1), size + more - 1
    if more and (not size or new_last & ~last > last):
        room = _FIRST_ROOM
        while room <= new_last:
            room *= 2
        top = used[_TOP]
        for place in range(size):
            pool[top + place] = pool[start + place]
        start = lists[which, _START] = top
        used[_TOP] += room
    lists[which, _LENGTH] = size + more
    used[_ENTRIES] += more
    return start + size


@leaf
def has_pair(ledger: Ledger, one: int, other: int) -> bool:
    return ledger.table[slot_of(ledger.table, _key(one, other))] != 0


@leaf
def add_pair(ledger: Ledger, one: int, other: int) -> bool:
    """Note this ordered pair, and say whether it is new."""
    key = _key(one, other)
    slot = slot_of(ledger.table, key)
    if ledger.table[slot]:
        return False
    ledger.table[slot] = key
    ledger.used[_PAIRS] += 1
    return True


@leaf
def _key(one: int, other: int) -> np.int64:
    return (np.int64(one) << 32) + other + 1


@leaf
def _home(table: Array, key: np.int64) -> int:
    mixed = np.uint64(key) * np.uint64(0x9E3779B97F4A7C15)
    mixed = (mixed ^ (mixed >> np.uint64(32))) * np.uint64(0xD6E8FEB86659FD93)
    return int(np.int64(mixed >> np.uint64(24))) & (len(table) - 1)


@leaf
def slot_of(table: Array, key: Any) -> int:
    """Where a key above 0 is, or would be, in a table whose length is a power of two."""
    slot, mask = _home(table, key), len(table) - 1
    while table[slot] and table[slot] != key:
        slot = (slot + 1) & mask
    return slot


@kernel
def _enter_again(keys: Array, table: Array) -> None:
    for key in keys:
        if key:
            table[slot_of(table, key)] = key
