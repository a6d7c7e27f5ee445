"""The exact likelihood of the memory urn, event by event, with its slopes."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from novelties.models.memory_urn import (
    FIRST,
    KINDS,
    NEAR_BANDS,
    SLOW_FROM,
    STAGES_FROM,
    USUAL_FROM,
    MemoryUrn,
    chance,
    log_youth,
    spans,
    surprise,
    trend,
    weights_of,
)
from novelties.progress import slices
from novelties.support.jit import Array, kernel, leaf

_CHUNK = 2048  # events whose rows are held at once


class Recall:
    """What the memory urn knows at each event of a history, whatever its parameters are.

    Attributes:
        codes: The items, numbered in the order of their first occurrence.
        gaps: The lag to the item's last occurrence, or 0 for a novelty.
        next_seen: The position of the item's next occurrence, or the length.
        leads: The position of the event that followed the last item the time before, or -1.
        lead_lags: The lag at which that event's item was last seen.
        seen: How often the item has occurred before.
        kinds, stages: The event's, as recency and habit tell events apart.
        streaks: Whether the last event was its predecessor's follower.
    """

    def __init__(self, codes: Array) -> None:
        self.codes = codes = np.array(codes, np.int32)
        self.gaps, self.next_seen, self.leads, self.lead_lags, self.seen = _survey(codes)
        self.new = self.gaps == 0
        self.kinds = np.searchsorted([1, USUAL_FROM, SLOW_FROM], self.gaps, "right").astype(np.int8)
        self.stages = np.searchsorted(STAGES_FROM, self.seen, "right").astype(np.int8)
        followed = (self.leads >= 0) & (codes[self.leads] == codes)
        self.streaks = np.append(False, followed[:-1])


class Slots:
    """Where the logarithm of each weight stands in a row of slopes.

    No slot serves two of habit, recency and replay. So `held` (κ and the pauses) and `gamma` have
    a row for recency and then one for habit.
    """

    def __init__(self, bands: int) -> None:
        sizes = (bands + 1) * KINDS, 2 * (NEAR_BANDS + 1), bands + 1, KINDS, 1
        self.size = sum(sizes)
        traces, shared, self.replay, self.replay_kinds, self.streak = np.split(
            np.arange(self.size), np.cumsum(sizes)[:-1]
        )
        self.recency, self.habit = traces[:-KINDS].reshape(bands, KINDS), traces[-KINDS:]
        self.held, self.gamma = shared.reshape(2, -1)[:, :-1], shared.reshape(2, -1)[:, -1]


def slots_of(model: MemoryUrn) -> Slots:
    return Slots(len(weights_of(model).edges) - 1)


class Choices(NamedTuple):
    """Consecutive repeats, a row each. The slopes of `log_chances` are `chosen` − `offered`.

    Attributes:
        log_chances: Of the item, given that the event is a repeat.
        chosen, offered: By slot, a weight's share in the item that came, and in all known items.
    """

    positions: Array
    log_chances: Array
    chosen: Array
    offered: Array


def choices(model: MemoryUrn, past: Recall, stop: int) -> Iterator[Choices]:
    """The repeats among the first `stop` events. Each lot overwrites the rows of the one before."""
    rules = weights_of(model)
    young = np.zeros((2, stop))
    young[1, 1:] = log_youth(chance(trend(model, 1, stop)))
    np.exp(model.gamma * young[1], out=young[0])
    counts = np.zeros((past.codes[:stop].max() + 2, rules.traces.size), np.int32)
    rows = np.empty((2, min(stop, _CHUNK), Slots(len(rules.edges) - 1).size), np.float32)
    chances = np.empty(rows.shape[1])
    for start, end in slices(stop, size=_CHUNK):
        _weigh(
            start, end, *rules, young, past.codes, past.kinds, past.stages, past.gaps,
            past.next_seen, past.leads, past.lead_lags, past.streaks, counts, chances, *rows,
        )  # fmt: skip
        positions = start + np.flatnonzero(past.gaps[start:end])
        if size := len(positions):
            yield Choices(positions, np.log(chances[:size]), rows[0, :size], rows[1, :size])


def novelty_terms(model: MemoryUrn, past: Recall, stop: int, spells: int) -> Array:
    """What shift, tilt, absorption and the spells multiply, a row each, from the second event."""
    odds = trend(model, 1, stop)
    usual = chance(odds)
    excess = past.new[1:stop] - usual
    rows = [surprise(_averages(excess, rate), usual, rate) for rate in 1 / spans(spells)]
    return np.array([np.ones(len(odds)), odds, past.streaks[1:stop], *rows])


def log_chances_of_novelty(model: MemoryUrn, past: Recall, stop: int) -> Array:
    """For each event, of its being new or not. The first is certain."""
    factors = np.array([model.shift, model.tilt, model.absorption, *model.spells])
    odds = factors @ novelty_terms(model, past, stop, len(model.spells))
    return np.append(0.0, log_chance(np.where(past.new[1:stop], odds, -odds)))


def log_chances(model: MemoryUrn, past: Recall) -> Array:
    """The log-likelihood of each event, given all before it."""
    heights = log_chances_of_novelty(model, past, len(past.codes))
    for lot in choices(model, past, len(past.codes)):
        heights[lot.positions] += lot.log_chances
    return heights


def log_chance(odds: Array) -> Array:
    return np.minimum(odds, 0) - np.log1p(np.exp(-np.abs(odds)))


@kernel
def _survey(codes: Array) -> Array:
    found = np.empty((5, len(codes)), np.int32)
    known = np.empty((2, len(codes)), np.int32)  # each item's last position, and its follower's
    distinct = 0
    for t in range(len(codes)):
        item, last = codes[t], codes[max(t - 1, 0)]
        if item == distinct:
            known[0, item], known[1, item] = t, -1
            found[4, t] = -1
            distinct += 1
        found[0, t] = t - known[0, item]
        found[4, t] = found[4, known[0, item]] + 1
        found[1, known[0, item]] = t
        found[1, t] = len(codes)
        found[2, t] = lead = known[1, last]
        found[3, t] = t - known[0, codes[max(lead, 0)]]
        known[0, item] = t
        if item != last:
            known[1, last] = t
    return found


@kernel
def _averages(values: Array, rate: float) -> Array:
    """The moving average of the values before each one."""
    averages, average = np.empty(len(values)), 0.0
    for t in range(len(values)):
        averages[t] = average
        average += (values[t] - average) * rate
    return averages


@leaf
def _slide(t: int, edges: Array, codes: Array, kinds: Array, counts: Array) -> None:
    """Move on the counts of the events that pass from one band to the next at time `t`."""
    for band in range(1, len(edges)):
        source = t - edges[band]
        if source < 0:
            break
        cell = np.uint32(band * KINDS + kinds[source])
        for who in (np.uint32(codes[source]), np.uint32(len(counts) - 1)):
            counts[who, cell - np.uint32(KINDS)] -= 1
            counts[who, cell] += band < len(edges) - 1  # past the last band lie habit's cells


@leaf
def _count_near(t: int, codes: Array, next_seen: Array, counts: Array, near: Array) -> None:
    """For each near band, add up the counts of the items that were last seen in it."""
    for band in range(NEAR_BANDS):
        for cell in range(near.shape[1]):
            near[band, cell] = 0
    for lag in range(1, min(USUAL_FROM, t + 1)):
        if next_seen[t - lag] >= t:
            into, item = np.uint32(min(lag, NEAR_BANDS) - 1), np.uint32(codes[t - lag])
            for cell in range(near.shape[1]):
                near[into, cell] += counts[item, cell]


@kernel
def _weigh(
    start: int,
    stop: int,
    edges: Array,
    traces: Array,
    replay: Array,
    kept: Array,
    young: Array,
    codes: Array,
    kinds: Array,
    stages: Array,
    gaps: Array,
    next_seen: Array,
    leads: Array,
    lead_lags: Array,
    streaks: Array,
    counts: Array,
    chances: Array,
    chosen: Array,
    offered: Array,
) -> None:
    """Fill a row for each repeat from `start` to `stop`, in the order of `Slots`.

    `counts` has each item's events by band and kind, and in its last row those of all items. It is
    carried from call to call. `young` has the factor on first events, and its `log_youth`.
    """
    bands, everyone = len(edges) - 1, len(counts) - 1
    cells = (bands + 1) * KINDS
    replays = cells + 2 * (NEAR_BANDS + 1)
    near = np.zeros((NEAR_BANDS, cells), np.int32)
    came, all_known = np.zeros(chosen.shape[1]), np.zeros(chosen.shape[1])
    row = 0
    for t in range(start, stop):
        _slide(t, edges, codes, kinds, counts)
        item = np.uint32(codes[t])
        if gaps[t]:
            _count_near(t, codes, next_seen, counts, near)
            own = min(gaps[t], NEAR_BANDS) - 1 if gaps[t] < USUAL_FROM else bands

            for j in range(cells, len(came)):
                came[j] = all_known[j] = 0.0
            weight = total = 0.0
            for band in range(bands + 1):
                width = edges[band + 1] - edges[band] if band < bands else t
                scale = 1.0 / width
                keep_0 = kept[0] if band > 0 else 1.0
                keep_1 = kept[1] if band > 1 else 1.0
                keep_2 = kept[2] if band > 2 else 1.0
                keep_own = kept[own] if band > own else 1.0
                mine = theirs = held_0 = held_1 = held_2 = 0.0
                for kind in range(KINDS):
                    cell = np.uint32(band * KINDS + kind)
                    each = traces[band, kind] * scale * (young[0, t] if kind == FIRST else 1.0)
                    n0, n1, n2 = near[0, cell], near[1, cell], near[2, cell]
                    far = counts[np.uint32(everyone), cell] - n0 - n1 - n2
                    one = each * keep_own * counts[item, cell]
                    every = each * (far + keep_0 * n0 + keep_1 * n1 + keep_2 * n2)
                    came[cell], all_known[cell] = one, every
                    mine, theirs = mine + one, theirs + every
                    held_0 += each * n0
                    held_1 += each * n1
                    held_2 += each * n2
                weight, total = weight + mine, total + theirs
                slot = np.uint32(cells + (NEAR_BANDS + 1) * (band == bands))
                if band > own:
                    came[slot + own] += mine
                all_known[slot] += held_0 * keep_0 * (band > 0)
                all_known[slot + 1] += held_1 * keep_1 * (band > 1)
                all_known[slot + 2] += held_2 * keep_2 * (band > 2)
                came[slot + NEAR_BANDS] += came[band * KINDS + FIRST] * young[1, t]
                all_known[slot + NEAR_BANDS] += all_known[band * KINDS + FIRST] * young[1, t]

            lead = leads[t]
            if lead >= 0:
                band = 0
                for k in range(bands):
                    band += lead_lags[t] >= edges[k + 1]
                every = replay[1 if streaks[t] else 0, band, kinds[lead]]
                one = every * (codes[lead] == item)
                weight, total = weight + one, total + every
                for j in (replays + band, replays + bands + 1 + kinds[lead]):
                    came[j], all_known[j] = one, every
                came[-1], all_known[-1] = one * streaks[t], every * streaks[t]

            chances[row] = weight / total
            weight, total = 1 / weight, 1 / total
            for j in range(len(came)):
                chosen[row, j], offered[row, j] = came[j] * weight, all_known[j] * total
            row += 1

        for who in (item, np.uint32(everyone)):
            counts[who, kinds[t]] += 1
            counts[who, bands * KINDS + stages[t]] += 1
