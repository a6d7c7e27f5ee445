"""The three null models: global, local and window reshuffles of a history."""

from __future__ import annotations

import threading
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from novelties.measures.tally import Counter, Repeats, Tally
from novelties.progress import slices
from novelties.support import memory, parallel
from novelties.support.columns import Column
from novelties.support.jit import Array, kernel, prefetch
from novelties.support.seeds import generator

NULLS = ("global", "local", "window")
FEWEST_FOR_A_VERDICT = 19

_BLOCK = 64
_BYTES_A_TALLY = 700  # beside its arrays' entries
_BYTES_A_LABEL = 24  # a counter's state


class Windows(NamedTuple):
    """Where a shuffle may move an event: inside its window, and with `users`, only among the
    positions of its own user there. The unknown users count as one."""

    edges: Array
    users: Column | None = None


def default_shuffles(length: int) -> int:
    """Fewer shuffles for a longer history, whose nulls are sharper and cost more."""
    for longest, shuffles in ((100_000, 199), (2_000_000, 99), (10_000_000, 39)):
        if length <= longest:
            return shuffles
    return FEWEST_FOR_A_VERDICT


def growing_windows(length: int) -> Array:
    """The edges of consecutive windows, each as wide as 1% of the events before it."""
    edges = [0]
    while edges[-1] < length:
        edges.append(min(length, edges[-1] + max(1, edges[-1] // 100)))
    return np.array(edges)


def fixed_windows(length: int, width: int) -> Array:
    return np.append(np.arange(0, length, width), length)


def reshuffle(
    repeats: Repeats,
    nulls: Sequence[Windows | None],
    shuffles: int,
    seed: int,
    stage: str,
) -> list[list[Tally]]:
    """Measure `shuffles` reshuffles for each null, on all cores. None is the local reshuffle."""
    need = 4 * repeats.length + _BYTES_A_LABEL * len(repeats.k)
    memory.require(
        need, f"Reshuffling {repeats.length:,} events", "Use --shuffles 0, or a larger machine."
    )
    kept = _BYTES_A_TALLY + 8 * (len(repeats.k_values) + len(repeats.edges) + len(repeats.watched))
    memory.require(len(nulls) * shuffles * kept, f"Keeping {shuffles:,} shuffles", "Ask for fewer.")
    firsts = repeats.labels.births()[repeats.codes()]
    mine = threading.local()

    def measure(task: tuple[int, int]) -> Tally:
        if not hasattr(mine, "buffer"):
            mine.buffer = np.empty(repeats.length, np.int32)
        rng = generator(seed, *task)
        counter = Counter(repeats)
        if (windows := nulls[task[0]]) is None:
            counter.add_local_reshuffle(firsts, mine.buffer, rng)
        else:
            shuffle_inside(windows, repeats.labels.codes, repeats.slot_of, mine.buffer, rng)
            for start, stop in slices(repeats.length):
                counter.add(mine.buffer[start:stop], start)
        return counter.finish()

    tasks = [(null, shuffle) for null in range(len(nulls)) for shuffle in range(shuffles)]
    tallies = list(parallel.run(measure, tasks, stage=stage, bytes_each=need))
    return [tallies[null * shuffles : (null + 1) * shuffles] for null in range(len(nulls))]


def permutation(windows: Windows, rng: np.random.Generator) -> Array:
    """For each position, the event that one shuffle puts there."""
    positions = np.arange(windows.edges[-1], dtype=np.int32)
    shuffle_inside(windows, positions, positions, out := np.empty_like(positions), rng)
    return out


def shuffle_inside(
    windows: Windows, codes: Array, slot_of: Array, out: Array, rng: np.random.Generator
) -> None:
    """Fill `out` with `slot_of[codes]`, permuted uniformly as `windows` allows."""
    edges, users = windows
    if users is None or (users.distinct == 1 and users.codes.min() == 0):
        for start, stop in slices(len(codes)):
            window = int(np.searchsorted(edges, start, side="right")) - 1
            _shuffle(codes, slot_of, edges, window, start, stop, out, rng)
        return
    turns = np.zeros((users.distinct + 1, 2), np.int32)
    places = np.empty(np.diff(edges).max(initial=0), np.int32)
    for start, stop in slices(len(codes)):
        first, last = np.searchsorted(edges, (start, stop))
        _shuffle_each_user(
            codes, slot_of, users.codes, edges[first : last + 1], turns, places, out, rng
        )


@kernel
def _shuffle(
    codes: Array,
    slot_of: Array,
    edges: Array,
    window: int,
    start: int,
    stop: int,
    out: Array,
    rng: np.random.Generator,
) -> None:
    """Fisher–Yates from the inside out, which copies as it shuffles.

    Drawing a block's targets before moving anything lets their cache misses overlap.
    """
    targets = np.empty(_BLOCK, np.uint32)
    left, right = edges[window], edges[window + 1]
    for block in range(start, stop, _BLOCK):
        size = min(_BLOCK, stop - block)
        for i in range(size):
            if block + i == right:
                window += 1
                left, right = right, edges[window + 1]
            targets[i] = left + int(rng.random() * (block + i - left + 1))
            prefetch(out, targets[i])
            prefetch(slot_of, codes[np.uint32(block + i)])
        for i in range(size):
            here = np.uint32(block + i)
            code = codes[here]
            out[here] = out[targets[i]]
            out[targets[i]] = slot_of[np.uint32(code)] if code >= 0 else -1


@kernel
def _shuffle_each_user(
    codes: Array,
    slot_of: Array,
    users: Array,
    edges: Array,
    turns: Array,
    places: Array,
    out: Array,
    rng: np.random.Generator,
) -> None:
    """The same for each user of each window, whose positions are listed in `places` as they come.

    A user's row of `turns` holds where that list starts, and first minus its length and then how
    much of it is filled. It is zero between windows.
    """
    for window in range(len(edges) - 1):
        left, right = edges[window], edges[window + 1]
        for i in range(left, right):
            turns[np.uint32(users[np.uint32(i)] + 1), 1] -= 1
        taken = 0
        for i in range(left, right):
            here = np.uint32(i)
            user = np.uint32(users[here] + 1)
            filled = turns[user, 1]
            if filled < 0:
                turns[user, 0] = taken
                taken -= filled
                filled = 0
            turns[user, 1] = filled + 1
            places[np.uint32(turns[user, 0] + filled)] = i
            target = np.uint32(places[np.uint32(turns[user, 0] + int(rng.random() * (filled + 1)))])
            out[here] = out[target]
            out[target] = slot_of[np.uint32(codes[here])] if codes[here] >= 0 else -1
        for i in range(left, right):
            turns[np.uint32(users[np.uint32(i)] + 1), 1] = 0
