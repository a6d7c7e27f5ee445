"""The three null models: global, local and window reshuffles of a history."""

from __future__ import annotations

import threading
from collections.abc import Sequence

import numpy as np

from novelties.measures.tally import Counter, Repeats, Tally
from novelties.progress import slices
from novelties.support import memory, parallel
from novelties.support.jit import Array, kernel, prefetch
from novelties.support.seeds import generator

NULLS = ("global", "local", "window")
FEWEST_FOR_A_VERDICT = 19

_BLOCK = 64
_BYTES_A_LABEL = 24  # a counter's state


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
    repeats: Repeats, nulls: Sequence[Array | None], shuffles: int, seed: int, stage: str
) -> list[list[Tally]]:
    """Measure `shuffles` reshuffles for each null, on all cores.

    A null is the edges of the windows to shuffle inside, or None for the local reshuffle.
    """
    need = 4 * repeats.length + _BYTES_A_LABEL * len(repeats.k)
    memory.require(
        need, f"Reshuffling {repeats.length:,} events", "Use --shuffles 0, or a larger machine."
    )
    firsts = repeats.labels.births()[repeats.codes()]
    mine = threading.local()

    def measure(task: tuple[int, int]) -> Tally:
        if not hasattr(mine, "buffer"):
            mine.buffer = np.empty(repeats.length, np.int32)
        rng = generator(seed, *task)
        counter = Counter(repeats)
        if (edges := nulls[task[0]]) is None:
            counter.add_local_reshuffle(firsts, mine.buffer, rng)
        else:
            shuffle_inside(edges, repeats.labels.codes, repeats.slot_of, mine.buffer, rng)
            for start, stop in slices(repeats.length):
                counter.add(mine.buffer[start:stop], start)
        return counter.finish()

    tasks = [(null, shuffle) for null in range(len(nulls)) for shuffle in range(shuffles)]
    tallies = list(parallel.run(measure, tasks, stage=stage, bytes_each=need))
    return [tallies[null * shuffles : (null + 1) * shuffles] for null in range(len(nulls))]


def shuffle_inside(
    edges: Array, codes: Array, slot_of: Array, out: Array, rng: np.random.Generator
) -> None:
    """Fill `out` with `slot_of[codes]`, permuted uniformly inside each window."""
    for start, stop in slices(len(codes)):
        window = int(np.searchsorted(edges, start, side="right")) - 1
        _shuffle(codes, slot_of, edges, window, start, stop, out, rng)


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
