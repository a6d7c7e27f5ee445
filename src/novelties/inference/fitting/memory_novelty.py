"""The memory urn's chance of a novelty, fitted: first the trend, and then the spells about it."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from novelties.inference.fitting.memory_climb import Ground, Prior, climb
from novelties.inference.fitting.memory_likelihood import Recall, log_chance, novelty_terms
from novelties.models.memory_urn import MemoryUrn, chance, spans, surprise
from novelties.support.jit import Array

_BINS = 256
_TOLERANCE = 0.02
_MOST_SPELLS = 6
_SPANS_IN_A_HISTORY = 20
# Only the short spans count as evidence, since the long ones also make up for a trend of the
# wrong shape. Without spells, four of them gain this many nats once in 10,000 histories.
_SHORT_SPELLS, _EVIDENCE = 4, 12.0
_BRIEF_SPELLS = 3  # chance soon ends a spell that rests on these spans, however strong it is
_FIRMNESS = 1e6


def fit_trend(past: Recall, stop: int) -> MemoryUrn:
    """The trend of the first `stop` events, in an urn that has no memory yet."""
    edges = np.unique(np.geomspace(1, stop, _BINS).round().astype(np.int64))
    novelties = np.add.reduceat(past.new[:stop], edges[:-1], dtype=np.int64)
    sizes, times = np.diff(edges), (edges[:-1] + edges[1:] - 1) / 2
    pivot = stop / 4  # the log-odds there hardly depend on b and t0

    def look(point: Array) -> Ground:
        level, b, t0 = point[0], point[1], np.exp(point[2])
        later = np.log((times + t0) / (pivot + t0))
        terms = np.array(
            [np.ones(len(times)), -later, b * t0 * (1 / (pivot + t0) - 1 / (times + t0))]
        )
        return _coins(level - b * later, terms, novelties, sizes)

    prior = Prior(*np.array([[0, 0.5, 3], [10, 10, 10], [-20, 0, 0], [20, 10, np.log(stop)]]))
    peaks = [climb(look, np.array([-1, 0.5, start]), prior, _TOLERANCE) for start in (1.0, 6.0)]
    level, b, log_t0 = max(peaks, key=lambda peak: peak[1])[0]
    t0 = np.exp(log_t0)
    return MemoryUrn(c=level + b * np.log(pivot + t0), b=b, t0=t0, spells=(), recency=(), replay=())


def with_spells(model: MemoryUrn, past: Recall, stop: int) -> MemoryUrn:
    """`model` with the spells that the first `stop` events show, and with a replay's absorption."""
    count = int((spans(_MOST_SPELLS) <= stop / _SPANS_IN_A_HISTORY).sum())
    terms = novelty_terms(model, past, stop, count)
    middle = terms[1].mean()
    terms[1] -= middle
    new = past.new[1:stop]

    # How much of an excess of novelties each span passes on, at an even chance, where it is most.
    feedback = np.append([0, 0, 0], surprise(1e-9, 0.5, 1 / spans(count)) / 4e-9)

    def peak(used: Array, start: Array, held_at: float | None = None) -> tuple[Array, float]:
        def look(point: Array) -> Ground:
            height, slope, information = _coins(point @ rows, rows, new, 1)
            if held_at is None:
                return height, slope, information
            pull = feedback[used]
            excess = float(pull @ point) - held_at
            height, slope = height - _FIRMNESS * excess**2 / 2, slope - _FIRMNESS * excess * pull
            return height, slope, information + _FIRMNESS * np.outer(pull, pull)

        mean, sd = np.zeros(len(terms)), np.full(len(terms), 3.0)
        mean[:2], sd[:2] = (middle, 1), 10
        rows, limit = terms[used], np.full(used.sum(), 30.0)
        point, height = climb(
            look,
            start[used],
            Prior(mean[used], sd[used], -limit, limit),
            _TOLERANCE,
        )
        mean[used] = point
        return mean, height

    place = np.arange(len(terms))
    every = (place != 2) | any(model.replay)
    point, without = peak(
        every & ((place < 3) | (place >= 3 + _SHORT_SPELLS)), np.append([middle, 1], 0 * place[2:])
    )
    point, height = peak(every, point)
    if height - without < _EVIDENCE:
        if not any(model.replay):
            return model
        point = peak(place < 3, point)[0][:3]
    elif feedback @ point > (most := max(1.0, (feedback * point)[: 3 + _BRIEF_SPELLS].sum())):
        # Long spells that pass on more than they get would take over some runs for good. Such
        # runs are absurd, and their spread would let any history pass the model check.
        point = peak(every, point, most)[0]
    _, tilt, absorption, *spells = point.tolist()
    shift = np.clip(point[0] - tilt * middle, -1e3, 1e3)
    return replace(model, shift=shift, tilt=tilt, absorption=absorption, spells=spells)


def _coins(odds: Array, terms: Array, heads: Array, tosses: Array | int) -> Ground:
    """For coins with these log-odds, whose slopes in the parameters are the rows of `terms`."""
    usual = chance(odds)
    height = (tosses * log_chance(odds) - (tosses - heads) * odds).sum()
    information = (terms * (tosses * usual * (1 - usual))) @ terms.T
    return float(height), terms @ (heads - tosses * usual), information
