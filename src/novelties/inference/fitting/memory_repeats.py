"""The memory urn's choice among known items, fitted, with no more memory than the history shows.

The search starts from habit alone. Recency or replay joins once a little of it, alike for all kinds
of event, makes the history far likelier. Told apart by kind, they would gain even on a shuffled
history, because an event's kind hints at how frequent its item is.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from novelties.inference.fitting.memory_climb import Ground, Prior, climb
from novelties.inference.fitting.memory_likelihood import Recall, Slots, choices, slots_of
from novelties.models.memory_urn import (
    FIRST,
    HEAVIEST,
    KINDS,
    LIGHTEST,
    QUICK,
    SLOW,
    USUAL,
    MemoryUrn,
    band_edges,
)
from novelties.support.jit import Array

PARTS = ("recency", "replay", "pause")
_EVIDENCE = 9.0  # nats, which one of the trials gains by chance in about one history in 3,000
_TRIAL_WEIGHTS = np.array([0.003, 0.03, 0.3], np.float32)
_TRIAL_BANDS = 7  # those up to a lag of 728 are also tried together
_CAUTION = 0.4
_CLEAR_PAUSE = 0.9  # of the repeats expected; a smaller lack may be an error in the frequencies


def bands_for(length: int) -> int:
    """Those that start within a quarter of the history, and at least the three near ones."""
    return max(3, int((band_edges(21) <= length / 4).sum()))


class RepeatSearch:
    """The weights for repeats, refined as ever longer starts of one history are fitted.

    Attributes:
        parts: Those of `PARTS` that have been found.
        point: The parameters, of which the logarithms of the weights are sums.
    """

    def __init__(self, past: Recall) -> None:
        self.past = past
        self.bands = bands_for(len(past.codes))
        self.slots = Slots(self.bands)
        self._design, self._owners, self._prior = _parameters(self.slots)
        self.parts: set[str] = set()
        self.point = self._prior.mean.copy()

    def fit(self, model: MemoryUrn, stop: int, tolerance: float) -> MemoryUrn:
        """`model`, whose trend is kept, with the best weights for the first `stop` events."""
        while True:
            fitted = self._climb(model, stop, tolerance)
            gains = self._trials(fitted, stop) if len(self.parts) < len(PARTS) else {}
            best = max(gains, key=gains.__getitem__, default=None)
            if best is None or gains[best] < _EVIDENCE:
                return fitted
            self.parts |= {best, "pause"}

    def free(self, slots: Slots) -> tuple[Array, Array]:
        """The slots of each parameter that is in use and off its bounds, and its prior's sd."""
        free = self._used() & (self._prior.low < self.point) & (self.point < self._prior.high)
        design = _parameters(slots, {"habit", *self.parts})[0]
        return design[:, free[self._used()]], self._prior.sd[free]

    def _used(self) -> Array:
        return np.isin(self._owners, ["habit", *self.parts])

    def _climb(self, model: MemoryUrn, stop: int, tolerance: float) -> MemoryUrn:
        used = self._used()
        slots = slots_of(self._model(model, used, self.point[used]))
        design = _parameters(slots, {"habit", *self.parts})[0]

        def look(point: Array) -> Ground:
            height, slope = 0.0, np.zeros(slots.size)
            information = np.zeros((slots.size, slots.size))
            for lot in choices(self._model(model, used, point), self.past, stop):
                slopes = np.subtract(lot.chosen, lot.offered, out=lot.chosen)
                height += lot.log_chances.sum()
                slope += np.ones(len(slopes), np.float32) @ slopes
                information += slopes.T @ slopes
            # Far from its peak, a weight's information is much less than its curvature. This
            # keeps each step to a factor of a few, and fades near the peak.
            information += np.diag(_CAUTION * np.abs(slope))
            return height, slope @ design, design.T @ information @ design

        prior = Prior(*(values[used] for values in self._prior))
        self.point[used] = climb(look, self.point[used], prior, tolerance)[0]
        return self._model(model, used, self.point[used])

    def _model(self, model: MemoryUrn, used: Array, point: Array) -> MemoryUrn:
        logs, slots = self._design[:, used] @ point, self.slots

        def weights(values: Array) -> Array:
            return np.clip(np.exp(values), LIGHTEST, HEAVIEST)

        kappa, *pause = weights(logs[slots.held[0]])
        first, *early, _ = weights(logs[slots.habit])
        changes = {"sigma": 1 - first, "early": early, "gamma": logs[slots.gamma[0]]}
        if "pause" in self.parts:
            changes |= {"kappa": kappa, "pause": pause}
        if "recency" in self.parts:
            table = logs[slots.recency]
            first, quick, slow = weights(table.T[[FIRST, QUICK, SLOW]] - table[:, USUAL])
            changes |= {"recency": weights(table[:, USUAL])}
            changes |= {"echo_first": first, "echo_quick": quick, "echo_slow": slow}
        if "replay" in self.parts:
            kinds = logs[slots.replay_kinds]
            changes |= {
                "replay": weights(logs[slots.replay] + kinds[USUAL]),
                "replay_echo": weights(kinds[[FIRST, QUICK, SLOW]] - kinds[USUAL]),
                "streak": weights(logs[slots.streak[0]]),
            }
        return replace(model, **changes)

    def _trials(self, fitted: MemoryUrn, stop: int) -> dict[str, float]:
        """For each part that is lacking, the most nats that a little of it would gain."""
        slots = self.slots
        trace = replace(
            fitted,
            recency=fitted.recency or [LIGHTEST] * self.bands,
            replay=fitted.replay or [LIGHTEST],
        )
        trials = {
            "recency": [*slots.recency, slots.recency[:_TRIAL_BANDS]],
            "replay": [slots.replay],
        }
        tried = [(part, one) for part in trials if part not in self.parts for one in trials[part]]
        sums = np.zeros((slots.size, len(tried)), np.float32)
        for column, (_, one) in zip(sums.T, tried, strict=True):
            column[one] = 1 / LIGHTEST
        gains, held = np.zeros((len(_TRIAL_WEIGHTS), len(tried))), np.zeros((2, len(slots.held[1])))
        for lot in choices(trace, self.past, stop):
            chosen, offered = lot.chosen @ sums, lot.offered @ sums
            for gain, weight in zip(gains, _TRIAL_WEIGHTS, strict=True):
                gain += np.log((1 + weight * chosen) / (1 + weight * offered)).sum(axis=0)
            held += [rows[:, slots.held[1]].sum(axis=0) for rows in (lot.chosen, lot.offered)]
        best: dict[str, float] = {}
        for (part, _), gain in zip(tried, gains.max(axis=0), strict=True):
            best[part] = max(best.get(part, 0.0), gain)
        if "pause" not in self.parts:
            came, due = held + 1e-9
            lack = np.where(came < _CLEAR_PAUSE * due, came * np.log(came / due) + due - came, 0)
            best["pause"] = lack.max()
        return best


def _parameters(slots: Slots, parts: set[str] | None = None) -> tuple[Array, Array, Prior]:
    """Each parameter's slots (a column each), its part of the model, and its prior.

    Weights share parameters, so that a short history gives smooth ones and a long one its own.
    """
    columns, owners, laws = [], [], []

    def add(
        part: str, where: Array, sd: float, mean: float = 0, low: float = -13, high: float = 13
    ) -> None:
        if parts is None or part in parts:
            columns.append(np.zeros(slots.size))
            columns[-1][where] = 1
            owners.append(part)
            laws.append((mean, sd, low, high))

    add("habit", slots.habit[FIRST], 2)
    for slot in slots.habit[1:-1]:
        add("habit", slot, 0.5)
    add("habit", slots.gamma, 2, low=0, high=10)
    for near, held in enumerate(slots.held.T):
        add("pause", held, 2, low=-7 if near else -13, high=0)
    for band, row in enumerate(slots.recency):
        add("recency", row, 3, mean=-3)
        for kind in range(KINDS):  # a kind's factor is a random walk along the bands
            add("recency", slots.recency[band:, kind], 0.5 if band else 1)
    add("replay", slots.replay, 3, mean=-2)
    add("replay", slots.streak, 2)
    for slot in slots.replay:
        add("replay", slot, 1)
    for slot in slots.replay_kinds:
        add("replay", slot, 1.5)
    return np.array(columns).T, np.array(owners), Prior(*np.array(laws, float).T)
