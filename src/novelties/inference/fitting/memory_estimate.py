"""The memory urn fitted to a history: where its repeats come from, and what it gains."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from novelties.inference.fitting import sandwich
from novelties.inference.fitting.estimates import Estimate, with_interval
from novelties.inference.fitting.memory_likelihood import (
    Recall,
    choices,
    log_chances,
    log_chances_of_novelty,
    slots_of,
)
from novelties.inference.fitting.memory_novelty import fit_trend, with_spells
from novelties.inference.fitting.memory_repeats import PARTS, RepeatSearch
from novelties.inference.fitting.profiles import Interval
from novelties.inference.fitting.urn_likelihood import FEWEST_REPEATED, urn_peak
from novelties.models.memory_urn import FIRST, MemoryUrn, band_edges, chance
from novelties.progress import checkpoint
from novelties.support.columns import Column
from novelties.support.jit import Array

SOURCES = ("habit", "recency", "replay")
SPAN_QUANTILES = (0.1, 0.5, 0.9)
FEWEST_FOR_A_GAIN = 200  # events, so that each block of the second half has a few

_STAGE = "Fitting the memory"
_WHOLE_UP_TO, _SHORTEST_PART = 700_000, 50_000
_SHORTEST_START = 1500
_ROUGHLY, _CLOSELY = 3.0, 0.25  # nats from the peak


@dataclass(frozen=True, eq=False, repr=False)
class MemoryEstimate(Estimate):
    """The fitted `MemoryUrn`.

    `parameters` has the model's, and the shares of the repeats that it puts down to each source:
    `habit_share`, `recency_share` and `replay_share`. `first_weight` is 1 − σ. The intervals come
    from the slopes of the likelihood. They cover the shares, `first_weight`, `streak` and `kappa`,
    where those were fitted and are off their bounds.

    Attributes:
        events, repeats: How many were fitted, from the start. `log_likelihood` covers just these.
        found: The kinds of memory for which there is evidence, out of "spells", "recency",
            "replay" and "pause". The others are left out of the model.
        spans: For "recency" and "replay", if found, the lags within which 10%, 50% and 90% of
            those repeats reach back.
        gain: How many bits an event better than the urn it predicts the second half, when both are
            fitted to the first. None if the first half is too short or has too few repeats.
        gain_interval: Its 95% interval, from the spread among blocks of the second half.
    """

    events: int
    repeats: int
    found: tuple[str, ...]
    spans: dict[str, tuple[float, ...]]
    gain: float | None
    gain_interval: tuple[float, float] | None

    def __repr__(self) -> str:
        shares = [
            f"{name} = {with_interval(self, name)}"
            for name in self.intervals
            if name.endswith("_share")
        ]
        return f"{self.name}: {', '.join(shares) or 'habit_share = 1'}."


def part_fitted(length: int) -> int:
    """How many events of a history are fitted. The longer it is, the less time is left for this."""
    return min(length, max(_SHORTEST_PART, _WHOLE_UP_TO**2 // length))


def fit_memory(items: Column) -> MemoryEstimate:
    """Fit the memory urn to these items, or to the first `part_fitted` of them."""
    past = Recall(items.codes[: part_fitted(len(items))])
    length = len(past.codes)
    search = RepeatSearch(past)

    # Each fit starts from that of a shorter start, so the first half's knows nothing of the second.
    half, gain, gain_interval = length // 2, None, None
    starts = [stop for power in (3, 2, 1) if (stop := half // 4**power) >= _SHORTEST_START]
    for stop in starts:
        checkpoint(_STAGE, stop, length)
        search.fit(fit_trend(past, stop), stop, _ROUGHLY)

    def fitted(stop: int) -> MemoryUrn:
        checkpoint(_STAGE, stop // 2, length)
        return with_spells(search.fit(fit_trend(past, stop), stop, _CLOSELY), past, stop)

    if length >= FEWEST_FOR_A_GAIN and (rival := _urn_log_chances(past, half)) is not None:
        gain, gain_interval = _mean((log_chances(fitted(half), past)[half:] - rival) / math.log(2))
    model = fitted(length)
    sums = _Sums(model, past)
    checkpoint(_STAGE, length, length)

    plain, robust = _intervals(model, search, sums)
    shares = {f"{name}_share": share for name, share in zip(SOURCES, sums.shares, strict=True)}
    found = ["spells"] * bool(model.spells) + [part for part in PARTS if part in search.parts]
    if found[-2:-1] in (["recency"], ["replay"]):
        found.remove("pause")  # beside those it is fitted without a test
    edges = np.append(band_edges(len(sums.slots.recency)), length)
    by_band = {"recency": sums.offered[sums.slots.recency].sum(axis=1)}
    by_band["replay"] = sums.offered[sums.slots.replay]
    return MemoryEstimate(
        "memory",
        shares | {"first_weight": 1 - model.sigma} | model.parameters,
        plain,
        sums.height + float(log_chances_of_novelty(model, past, length).sum()),
        None,
        (),
        model,
        length,
        sums.repeats,
        tuple(found),
        {name: _spans(weights, edges) for name, weights in by_band.items() if name in found},
        gain,
        gain_interval,
        robust_intervals=robust,
    )


class _Sums:
    """What the intervals and shares need, summed over the repeats."""

    def __init__(self, model: MemoryUrn, past: Recall) -> None:
        self.slots = slots = slots_of(model)
        # The slots that add up to each source's weight, and all the slots that belong to it.
        whole, own = np.zeros((2, len(SOURCES), slots.size), np.float32)
        whole[0, slots.habit] = whole[1, slots.recency] = whole[2, slots.replay] = 1
        own[0, [*slots.habit, *slots.held[1], slots.gamma[1]]] = own[2, slots.replay[0] :] = 1
        own[1] = 1 - own[0] - own[2]

        self.repeats = repeats = int((~past.new).sum())
        self.height, done = 0.0, 0
        self.information = np.zeros((slots.size, slots.size))
        self.blocks = np.zeros((sandwich.BLOCKS, slots.size))
        self.offered, mixed = np.zeros(slots.size), np.zeros(whole.shape)
        for lot in choices(model, past, len(past.codes)):
            slopes = lot.chosen - lot.offered
            block = np.arange(done, done := done + len(slopes)) * sandwich.BLOCKS // repeats
            firsts = np.flatnonzero(np.diff(block, prepend=-1))
            self.blocks[block[firsts]] += np.add.reduceat(slopes, firsts)
            self.height += float(lot.log_chances.sum())
            self.information += slopes.T @ slopes
            self.offered += lot.offered.sum(axis=0)
            mixed += whole @ lot.offered.T @ lot.offered
        totals = whole @ self.offered
        self.shares: list[float] = (totals / totals.sum()).tolist()
        self.share_slopes = (own * self.offered - mixed) / repeats


def _intervals(model: MemoryUrn, search: RepeatSearch, sums: _Sums) -> list[dict[str, Interval]]:
    """The plain and the robust ones, each symmetric on a scale that has no ends."""
    slots, unit = sums.slots, np.eye(sums.slots.size)
    # Each quantity's slopes and value on that scale, and the way back.
    scales: dict[str, tuple[Array, float, Any]] = {
        f"{name}_share": (slopes / (share * (1 - share)), math.log(share / (1 - share)), chance)
        for name, share, slopes in zip(SOURCES, sums.shares, sums.share_slopes, strict=True)
        if 0 < share < 1
    }
    scales["first_weight"] = unit[slots.habit[FIRST]], math.log(1 - model.sigma), np.exp
    if model.replay:
        scales["streak"] = unit[slots.streak[0]], math.log(model.streak), np.exp
    if model.kappa < 1:
        scales["kappa"] = unit[slots.held[0, 0]], math.log(model.kappa), _capped

    design, sd = search.free(slots)
    hessian = -(design.T @ sums.information @ design + np.diag(sd**-2.0))
    directions = np.array([slopes for slopes, _, _ in scales.values()]) @ design
    return [
        {
            name: tuple(back(centre + min(half, 25.0) * np.array([-1, 1])).tolist())
            for (name, (_, centre, back)), half in zip(scales.items(), halves, strict=True)
            if np.isfinite(half)
        }
        for halves in sandwich.half_widths(hessian, sums.blocks @ design, directions)
    ]


def _capped(logs: Array) -> Array:
    return np.exp(np.minimum(logs, 0))


def _spans(weights: Array, edges: Array) -> tuple[float, ...]:
    """Quantiles of the lag, with each band's weight spread evenly over it."""
    below = np.append(0, np.cumsum(weights)) / weights.sum()
    ends = np.minimum(edges[: len(below)], edges[-1])
    return tuple(np.floor(np.interp(SPAN_QUANTILES, below, ends)).tolist())


def _urn_log_chances(past: Recall, half: int) -> Array | None:
    """Of the events from `half` on, in the urn that is fitted to those before them."""
    first = Column(past.codes[:half], int(past.codes[:half].max()) + 1)
    if (first.counts() > 1).sum() < FEWEST_REPEATED:
        return None
    point = urn_peak(first).point
    rho, nu, n0 = point["rho"], point["nu"], point["n0"]
    distinct = np.cumsum(past.new)[half - 1 : -1]
    unseen = n0 + nu * distinct
    balls = np.where(past.new[half:], unseen, 1 + rho * (past.seen[half:] - 1.0))
    repeats = np.arange(half, len(past.codes)) - distinct
    return np.log(balls / (unseen + distinct + rho * repeats))


def _mean(values: Array) -> tuple[float, tuple[float, float]]:
    """With a 95% interval from the means of consecutive blocks."""
    edges = sandwich.block_edges(0, len(values))
    means = np.add.reduceat(values, edges[:-1]) / np.diff(edges)
    mean, half = float(values.mean()), sandwich.T95 * float(means.std(ddof=1)) / len(means) ** 0.5
    return mean, (mean - half, mean + half)
