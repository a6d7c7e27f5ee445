"""An urn with memory: repeats come from habit, from the recent past, or from a replayed order."""

from __future__ import annotations

import numbers
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple

import numpy as np
from numpy.random import Generator

from novelties.errors import InputError
from novelties.events import Events, assemble
from novelties.models.base import STAGE, Model, Theory
from novelties.progress import checkpoint, slices
from novelties.support.columns import Column
from novelties.support.jit import Array, inline, kernel

# The kinds of event: a novelty, or a return after under 9, under 243, or more events.
FIRST, QUICK, USUAL, SLOW = range(KINDS := 4)
USUAL_FROM, SLOW_FROM = 9, 243
# Habit tells apart an item's first occurrence, its second, its third and fourth, and the rest.
STAGES_FROM = 1, 2, 4
NEAR_BANDS = 3  # lag 1, lag 2 and lags 3 to 8, in which a repeat may be held back

HEAVIEST, LIGHTEST = 1e6, 1e-6
_MOST_BANDS, _MOST_SPELLS = 21, 15
_SUREST = 20.0  # the trend's highest log-odds, at which the chance is still short of 1
_SLICE = 1 << 16
_TRIES = 1 << 22  # picks between two looks for Ctrl-C

# The least and the most that each parameter may be, and for a list its greatest length.
_NUMBERS = {
    "c": (-1e3, 1e3),
    "b": (0, 20),
    "t0": (0, 1e12),
    "shift": (-1e3, 1e3),
    "tilt": (-1e3, 1e3),
    "absorption": (-1e3, 1e3),
    "sigma": (1 - HEAVIEST, 1 - LIGHTEST),
    "gamma": (0, 10),
    "streak": (0, HEAVIEST),
    "kappa": (LIGHTEST, 1),
}
_LISTS = {
    "spells": (-1e3, 1e3, _MOST_SPELLS),
    "early": (LIGHTEST, HEAVIEST, len(STAGES_FROM) - 1),
    "recency": (0, HEAVIEST, _MOST_BANDS),
    "echo_first": (0, HEAVIEST, _MOST_BANDS),
    "echo_quick": (0, HEAVIEST, _MOST_BANDS),
    "echo_slow": (0, HEAVIEST, _MOST_BANDS),
    "replay": (0, HEAVIEST, _MOST_BANDS + 1),
    "replay_echo": (0, HEAVIEST, KINDS - 1),
    "pause": (LIGHTEST, 1, NEAR_BANDS - 1),
}


@dataclass(frozen=True, kw_only=True)
class MemoryUrn(Model):
    """An urn that returns to what was recent, replays known orders, and meets novelties in spells.

    After t events, the next is new with a chance that follows a trend and the recent novelties.
    Otherwise it is picked by habit, with weight about 1, or by recency, or by replay. Lags are
    grouped in bands that start at 1, 2, 3, 9, 27, 81 and so on. A *first* event is a novelty, a
    *quick* one came under 9 events after its item's last, and a *slow* one 243 or more.

    The defaults give a little of each kind of memory, and leave the refinements off. `fit` gives
    the values for a history, and docs/memory.md has the rules in full.

    Attributes:
        c, b, t0: The trend: a novelty has log-odds c − b·ln(t + t0).
        spells: How much novelties beyond the trend, over the last 1, 4, 16, … events, add to that.
        shift, tilt: The spells are added to shift + tilt × the trend.
        absorption: What is added too, if the last event followed a known order.
        sigma: Habit picks an item in proportion to its count − σ. Below 1, and may be negative.
        early: What an item's second occurrence adds to that for 1, and its third and fourth.
        gamma: A first event weighs (1 − the trend's chance)^γ times as much, in habit and recency.
        recency: For each band, the weight of copying the event at a uniform lag in it.
        echo_first, echo_quick, echo_slow: Factors on `recency`, by band, for copying such events.
        replay: The weight of the item that followed the last item the time before, by the band in
            which that follower was last seen. Here and in the echoes, the last value goes for all
            further bands.
        replay_echo: Factors on `replay`, where the follower was then first, quick or slow.
        streak: The factor on `replay` if the last event followed a known order too.
        kappa: The chance that habit or a further band may repeat the last item.
        pause: The same for an item last seen 2 events ago, and 3 to 8.
    """

    name: ClassVar[str] = "memory"

    c: float = 2.5
    b: float = 0.45
    t0: float = 10
    spells: Sequence[float] = (0, 0.2, 0.2)
    shift: float = 0
    tilt: float = 1
    absorption: float = 0
    sigma: float = 0.7
    early: Sequence[float] = ()
    gamma: float = 0
    recency: Sequence[float] = (0, 0, 0.05, 0.1, 0.1, 0.1, 0.05)
    echo_first: Sequence[float] = ()
    echo_quick: Sequence[float] = ()
    echo_slow: Sequence[float] = ()
    replay: Sequence[float] = (0.15,)
    replay_echo: Sequence[float] = ()
    streak: float = 1
    kappa: float = 1
    pause: Sequence[float] = ()

    def __post_init__(self) -> None:
        self._set(**{key: _number(key, getattr(self, key), *_NUMBERS[key]) for key in _NUMBERS})
        self._set(**{key: _list(key, getattr(self, key), *_LISTS[key]) for key in _LISTS})

    @property
    def theory(self) -> Theory:
        if any(self.spells) or self.absorption or self.tilt != 1:
            return Theory(
                "With spells there is no exact theory. D follows the trend, whose chance of a "
                f"novelty falls like N to the power −b = −{self.b:.3g}, only roughly."
            )
        if self.b == 0:
            rate = float(chance(trend(self, 1, 2) + self.shift)[0])
            return Theory(f"With b = 0, D/N tends to {rate:.3g}, so β = 1.", 1.0, rate=rate)
        beta = max(0.0, 1 - self.b)
        statement = f"Without spells, β = 1 − b = {beta:.3g}."
        if not beta:
            statement = "With b ≥ 1, D grows like ln N at most, so β = 0."
        return Theory(statement, beta, rate=0.0)

    def bytes_needed(self, steps: int) -> float:
        middle = steps // 4 + 1
        novel = chance(self.shift + self.tilt * trend(self, middle, middle + 1))[0]
        return steps * (10 + 48 * min(1.0, 2 * float(novel))) + 64 * min(steps, _SLICE)

    def generate(self, steps: int, rng: Generator) -> Events:
        coins, picks = rng.spawn(2)
        rules = weights_of(self)
        items, repeats = np.zeros(steps, np.int32), np.empty(steps, np.int32)
        kinds = np.zeros((2, steps), np.int8)
        known = np.array([[0, -1, 0, 1]], np.int32)
        state = np.array([1, 1, 0])
        spells = np.array([self.spells, 1 / spans(len(self.spells)), np.zeros(len(self.spells))])
        for start, stop in slices(steps, STAGE, _SLICE):
            start = max(start, 1)
            if (needed := state[1] + stop - start) > len(known):
                more = min(max(needed, 2 * len(known)), steps) - len(known)
                known = np.pad(known, ((0, more), (0, 0)))
            odds = trend(self, start, stop)
            usual, coin = chance(odds), 1 - coins.random(stop - start)
            with np.errstate(divide="ignore"):
                hurdle = np.log(coin / (1 - coin)) - (self.shift + self.tilt * odds)
            ahead = np.array([hurdle, usual, np.exp(self.gamma * log_youth(usual))])
            while state[0] < stop:
                checkpoint()
                _draw(
                    picks, *rules, self.absorption, spells, ahead, start,
                    state, known, items, kinds[0], repeats, kinds[1],
                )  # fmt: skip
        return assemble(Column(items, int(state[1])))


class MemoryWeights(NamedTuple):
    """A `MemoryUrn`'s rules for repeats, as arrays.

    Attributes:
        edges: Band k holds the lags from edge k to just below edge k + 1.
        traces: The weight of copying an event, by band and kind. A last row has habit's, by stage.
        replay: By whether there is a streak, the follower's band (or beyond all), and its kind.
        kept: The chance that a pick is kept, by the near band in which its item was last seen.
    """

    edges: Array
    traces: Array
    replay: Array
    kept: Array


def weights_of(model: MemoryUrn) -> MemoryWeights:
    bands = max(len(model.recency), len(model.replay) - 1, NEAR_BANDS)
    traces = np.ones((bands + 1, KINDS))
    echoes = model.echo_first, model.echo_quick, model.echo_slow
    for kind, echo in zip((FIRST, QUICK, SLOW), echoes, strict=True):
        traces[:-1, kind] = _continued(echo or [1], bands)
    traces[:-1] *= _continued([*model.recency, 0], bands)[:, None]
    traces[-1] = _continued([1 - model.sigma, *model.early, 1], KINDS)
    by_kind = np.insert(_continued([*model.replay_echo, 1], KINDS - 1), USUAL, 1)
    replay = np.outer(_continued(model.replay or [0], bands + 1), by_kind)
    kept = _continued([model.kappa, *model.pause, 1], NEAR_BANDS)
    return MemoryWeights(band_edges(bands), traces, np.array([replay, model.streak * replay]), kept)


def band_edges(bands: int) -> Array:
    return np.array([1, 2, *(3**k for k in range(1, bands))], np.int64)


def spans(count: int) -> Array:
    """The numbers of events over which the first `count` spells forget."""
    return 4.0 ** np.arange(count)


def trend(model: MemoryUrn, start: int, stop: int) -> Array:
    """The trend's log-odds of a novelty after `start` events, and so on up to `stop`."""
    odds = model.c - model.b * np.log(np.arange(start, stop, dtype=float) + model.t0)
    return np.minimum(odds, _SUREST)


def chance(odds: Array) -> Array:
    return 1 / (1 + np.exp(-np.maximum(odds, -700)))


def log_youth(usual: Array) -> Array:
    """Times γ, the logarithm of the factor on first events, at the trend's chance of a novelty."""
    return np.log(1 - usual)


def surprise(excess: Any, usual: Any, rate: Any) -> Any:
    """A moving average of novelties beyond the `usual` chance, as a difference in log-odds.

    It levels off as the average nears 1. A plain multiple of the excess would not, and a spell
    could then keep itself going for ever.
    """
    middle = np.minimum(np.maximum(usual + excess / 2, 0.0), 1.0)
    margin = 0.02 + rate / 2
    return excess / ((middle + margin) * (1 - middle + margin))


_surprise = inline(surprise)


@kernel
def _draw(
    rng: Generator,
    edges: Array,
    traces: Array,
    replay: Array,
    kept: Array,
    absorption: float,
    spells: Array,
    ahead: Array,
    start: int,
    state: Array,
    known: Array,
    items: Array,
    kinds: Array,
    repeats: Array,
    stages: Array,
) -> None:
    """Take the steps that `ahead` covers, or stop between two picks once many have been tried.

    `ahead` has each step's hurdle for a novelty, the trend's chance and the factor on first events.
    `spells` has weights, rates and moving averages. `known` has each item's last position, its
    follower, the follower's kind and its count. `repeats` and `stages` list the repeats alone.
    `state` is t, D and whether there is a streak.
    """
    bands = len(edges) - 1
    below = np.zeros(bands + 1)  # a band is tried as often as its heaviest kind would need
    for band in range(bands):
        heaviest = 0.0
        for kind in range(KINDS):
            heaviest = max(heaviest, traces[band, kind])
        below[band + 1] = below[band] + heaviest
    habit = max(traces[bands, 1], traces[bands, 2], traces[bands, 3])
    distinct, streak, tries = state[1], state[2], 0
    for t in range(state[0], start + ahead.shape[1]):
        usual, young = ahead[1, t - start], ahead[2, t - start]
        last = items[t - 1]
        follower = known[last, 1]
        push = absorption * streak
        for k in range(spells.shape[1]):
            push += spells[0, k] * _surprise(spells[2, k], usual, spells[1, k])
        new = push > ahead[0, t - start]

        item, gap = distinct, 0
        if not new:
            # The sources lie end to end: the bands, habit's repeats and firsts, and the replay.
            share = (t - distinct) / t
            to_firsts = below[bands] + share * habit
            to_replay = total = to_firsts + traces[bands, FIRST] * young * distinct / t
            if follower >= 0:
                band, lag = 0, t - known[follower, 0]
                for k in range(bands):
                    band += lag >= edges[k + 1]
                total += replay[streak, band, known[last, 2]]
            while True:
                tries += 1
                if tries > _TRIES:
                    return
                point, place = rng.random() * total, rng.random()
                band = bands
                if point < below[bands]:
                    band = 0
                    for k in range(1, bands):
                        band += point >= below[k]
                    source = t - edges[band] - int(place * (edges[band + 1] - edges[band]))
                    if source < 0:
                        continue
                    kind = kinds[source]
                    if point - below[band] >= traces[band, kind] * (1.0 if kind else young):
                        continue
                    item = items[source]
                elif point < to_firsts:
                    source = int(place * (t - distinct))
                    if point - below[bands] >= traces[bands, stages[source]] * share:
                        continue
                    item = repeats[source]
                elif point < to_replay or follower < 0:
                    item = int(place * distinct)
                else:
                    item, band = follower, 0  # which is never held back
                gap = t - known[item, 0]
                near = min(gap, NEAR_BANDS) - 1
                if gap >= USUAL_FROM or near >= band or rng.random() < kept[near]:
                    break
            repeats[t - distinct] = item
            stages[t - distinct] = (
                1 + (known[item, 3] >= STAGES_FROM[1]) + (known[item, 3] >= STAGES_FROM[2])
            )

        for k in range(spells.shape[1]):
            spells[2, k] += (new - usual - spells[2, k]) * spells[1, k]
        items[t] = item
        kinds[t] = (gap > 0) + (gap >= USUAL_FROM) + (gap >= SLOW_FROM)
        known[item, 0] = t
        known[item, 3] += 1
        if new:
            known[item, 1] = -1
        if item != last:
            known[last, 1], known[last, 2] = item, kinds[t]
        distinct += new
        streak = int(item == follower)
        state[0], state[1], state[2] = t + 1, distinct, streak


def _continued(values: Sequence[float], length: int) -> Array:
    return np.array([*values, *[values[-1]] * length][:length], float)


def _number(name: str, value: object, least: float, most: float) -> float:
    real = isinstance(value, numbers.Real) and not isinstance(value, bool)
    given: Any = value
    if real and least <= given <= most:
        return float(given)
    raise InputError(f"{name} is {value!r}, but must be a number from {least:.7g} to {most:.7g}.")


def _list(name: str, values: Any, least: float, most: float, longest: int) -> tuple[float, ...]:
    """A lone number counts as a list of one."""
    several = isinstance(values, Iterable) and not isinstance(values, str)
    listed = list(values) if several else [values]
    if len(listed) > longest:
        raise InputError(f"{name} has {len(listed):,} values, but takes at most {longest}.")
    which = f"A value of {name}" if several else name
    return tuple(_number(which, value, least, most) for value in listed)
