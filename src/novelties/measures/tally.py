"""One pass that gives every label's entropy and all the intervals between occurrences.

The observed history and all three nulls go through `_visit`, so they cannot differ in how they
are measured. The local reshuffle lives here because it feeds `_visit` without making a sequence.
"""

from __future__ import annotations

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from novelties.progress import SLICE, checkpoint, slices
from novelties.support.columns import Column, lookup
from novelties.support.jit import Array, kernel, leaf, prefetch

EXACT_INTERVALS = 100
_BINS_PER_DECADE = 10

_STATE = np.dtype(
    [(field, "i4") for field in ("k", "first", "last", "in_bin")] + [("f_ln_f", "f8")],
    align=True,
)

# Intervals are counted by the leading bits of their float32, which needs no logarithm and no
# branch. That gives 128 fine bins an octave, exact below 256.
_DROPPED_BITS = 16
_FINE_BINS = 32 * 128
_EXACT_FLOATS = 1 << 24
_AHEAD = 24  # events between asking for a label's state and needing it

_F_LN_F = np.arange(1025) * np.log(np.maximum(np.arange(1025), 1))
_GAIN = np.diff(_F_LN_F)


@dataclass(frozen=True, eq=False)
class Tally:
    """The measures of one ordering of the events."""

    entropy: Array  # S(k), for each of `Repeats.k_values`
    mean_entropy: float  # over labels
    watched: Array  # S of each label in `Repeats.watched`
    intervals: Array  # f(l), for each bin of `Repeats.edges`
    mean_log_interval: float


class Repeats:
    """The labels that occur at least twice, each with a slot. No reshuffle changes this."""

    def __init__(self, labels: Column) -> None:
        self.labels = labels
        self.length = len(labels)
        counts = labels.counts()
        repeated = counts >= 2
        self.k = counts[repeated]
        self.slot_of = np.full(labels.distinct, -1, np.int32)
        self.slot_of[repeated] = np.arange(len(self.k), dtype=np.int32)
        self.k_values, self.labels_with_k = np.unique(self.k, return_counts=True)
        self.pairs = int(self.k.sum()) - len(self.k)
        self.edges = interval_edges(self.length if len(self.k) else 0)
        self.watched = np.empty(0, np.int64)
        # The slots, cut into stretches of about equal work.
        ends = np.cumsum(self.k)
        self.cuts = [*np.searchsorted(ends, np.arange(0, self.k.sum(), SLICE)), len(ends)]

    def codes(self, slots: Array | slice = slice(None)) -> Array:
        """The label in each of these slots."""
        return np.flatnonzero(self.slot_of >= 0)[slots]

    def observed(self) -> Tally:
        """Measure the events in their own order."""
        counter = Counter(self)
        for start, stop in slices(self.length):
            counter.add(lookup(self.slot_of, self.labels.codes[start:stop]), start)
        return counter.finish()

    def summarise(self, f_ln_f: Array, fine: Array, log_sum: float) -> Tally:
        sums = np.zeros(len(self.k_values))
        for start, stop in slices(len(self.k)):
            k = self.k[start:stop]
            entropy = _entropy(f_ln_f[start:stop], k)
            sums += np.bincount(np.searchsorted(self.k_values, k), entropy, len(sums))
        cumulative = np.concatenate([[0], np.cumsum(fine)])
        bounds = _fine_bins(self.edges)
        bounds[-1] = _FINE_BINS
        counts = np.diff(cumulative[bounds])
        pairs = self.pairs or np.nan
        return Tally(
            entropy=sums / self.labels_with_k,
            mean_entropy=float(sums.sum() / (len(self.k) or np.nan)),
            watched=_entropy(f_ln_f[self.watched], self.k[self.watched]).astype(np.float32),
            intervals=counts / np.diff(self.edges) / pairs,
            mean_log_interval=log_sum / pairs,
        )


class Counter:
    """Takes in one ordering of the events, a slice at a time."""

    def __init__(self, repeats: Repeats) -> None:
        self._repeats = repeats
        self._state = np.zeros(len(repeats.k), _STATE)
        self._state["k"] = repeats.k
        self._fine = np.zeros(_FINE_BINS, np.int64)
        self._log_sum = 0.0

    def add(self, slots: Array, start: int) -> None:
        """Count events from position `start` on, given as slots, where -1 is to be ignored."""
        self._log_sum += _count_sequence(
            slots, start, self._repeats.length, self._state, self._fine, _GAIN
        )

    def add_local_reshuffle(self, firsts: Array, scratch: Array, rng: np.random.Generator) -> None:
        """Count each label at its first position, and then uniformly after it."""
        for start, stop in pairwise(self._repeats.cuts):
            checkpoint()
            state = self._state[start:stop]
            self._log_sum += _count_local(
                firsts[start:stop], self._repeats.length, state, self._fine, _GAIN, scratch, rng
            )

    def finish(self) -> Tally:
        return self._repeats.summarise(self._state["f_ln_f"], self._fine, self._log_sum)


def interval_edges(length: int) -> Array:
    """Bin i holds the intervals from edge i up to, but without, edge i + 1."""
    wide = (EXACT_INTERVALS + 1) * 10 ** (np.arange(8 * _BINS_PER_DECADE) / _BINS_PER_DECADE)
    step = np.maximum(1, 2 ** (np.floor(np.log2(wide)) - 7))  # the width of a fine bin there
    edges = np.concatenate([np.arange(1, EXACT_INTERVALS + 1), np.rint(wide / step) * step])
    return np.append(edges[edges < length], max(length, 1)).astype(np.int64)


def _entropy(f_ln_f: Array, k: Array) -> Array:
    entropy = 1 - f_ln_f / (k * np.log(k))
    return np.where(entropy < 1e-12, 0, entropy)  # all in one bin, but for rounding


def _fine_bins(intervals: Array) -> Array:
    return (intervals.astype(np.float32).view(np.int32) >> _DROPPED_BITS) - 127 * 128


@leaf
def _visit(state: Array, slot: int, position: int, length: int, fine: Array, gain: Array) -> int:
    """Record an occurrence. Returns the interval since the last one, or 1 for the first."""
    label = state[slot]
    if label["in_bin"] == 0:
        label["first"] = label["last"] = position
        label["in_bin"] = 1
        return 1
    # Both factors are below 2³¹, so their product fits in 64 bits.
    k, span = np.int64(label["k"]), length - label["first"]
    place = np.int64(np.uint64((position - label["first"]) * k) // np.uint64(span))
    # Zero if the last occurrence fell short of this bin. A shift by 63 would do, but the compiler
    # turns that into a branch, which is often mispredicted.
    before = label["in_bin"] & ~(((label["last"] - label["first"]) * k - place * span) >> 62)
    if before < len(gain):
        label["f_ln_f"] += gain[np.uint32(before)]
    else:
        label["f_ln_f"] += np.log(before + 1.0) + before * np.log1p(1.0 / before)
    label["in_bin"] = before + 1

    interval = position - label["last"]
    label["last"] = position
    # Without its low bits, a long interval cannot round up into the next fine bin.
    exact = interval if interval < _EXACT_FLOATS else interval & ~0xFF
    fine[np.uint32((np.float32(exact).view(np.int32) >> _DROPPED_BITS) - 127 * 128)] += 1
    return interval


@kernel
def _count_sequence(
    slots: Array, start: int, length: int, state: Array, fine: Array, gain: Array
) -> float:
    log_sum, product = 0.0, 1.0
    for i in range(len(slots)):
        prefetch(state, slots[np.uint32(min(i + _AHEAD, len(slots) - 1))])
        if slots[i] >= 0:
            product *= _visit(state, np.uint32(slots[i]), start + i, length, fine, gain)  # type: ignore[arg-type]
            if product > 1e290:  # one logarithm serves many intervals
                log_sum += np.log(product)
                product = 1.0
    return log_sum + np.log(product)


@kernel
def _count_local(
    firsts: Array,
    length: int,
    state: Array,
    fine: Array,
    gain: Array,
    scratch: Array,
    rng: np.random.Generator,
) -> float:
    log_sum, product = 0.0, 1.0
    for slot in range(len(state)):
        _visit(state, slot, firsts[slot], length, fine, gain)
        for i in range(_choose_after(firsts[slot], length, state[slot]["k"] - 1, scratch, rng)):
            if scratch[i] >= 0:
                product *= _visit(state, slot, scratch[i], length, fine, gain)
                if product > 1e290:
                    log_sum += np.log(product)
                    product = 1.0
    return log_sum + np.log(product)


@leaf
def _choose_after(
    first: int, length: int, wanted: int, out: Array, rng: np.random.Generator
) -> int:
    """Write `wanted` uniform positions after `first`, ascending, among some entries of -1.

    Keeping each position with one fixed chance gives a uniform set of whatever size comes out,
    and geometric skips do that in O(wanted). Aim a little high, then strike out the surplus.
    Returns the number of entries written.
    """
    chance = (wanted + 2.0 * np.sqrt(wanted)) / (length - first - 1)
    stride = -1.0 / np.log1p(-chance) if chance < 1.0 else 0.0
    found = 0
    while found < wanted:
        found = 0
        position = first + 1 + int(stride * rng.standard_exponential())
        while position < length:
            out[found] = position
            found += 1
            position += 1 + int(stride * rng.standard_exponential())
    surplus = found - wanted
    while surplus:
        struck = int(rng.random() * found)
        surplus -= out[struck] >= 0
        out[struck] = -1
    return found
