"""How many events there will be by a date, from the recent pace and how much the pace varied."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import gammaincinv

from novelties.errors import InputError
from novelties.inference.fitting.profiles import Z95
from novelties.support.calendars import events_before, written
from novelties.support.jit import Array

DAY = np.timedelta64(86_400_000_000, "us")

_STRAYS = 100  # the span starts after this part of the events, which may hold a stray old date
_RECENT = 1 / 3  # of the span
_FEWEST_STRETCHES, _MOST_STRETCHES = 8, 100
_UNSEEN_CHANGE = 1.25  # the pace to come varies by more than the pace so far


@dataclass(frozen=True)
class Pace:
    """The pace that a forecast for a date assumes.

    Attributes:
        per_day: Events a day, from `since` to `until`, which is the time of the last event.
        low, high: The 95% interval of the total number of events by the date.
    """

    per_day: float
    since: np.datetime64
    until: np.datetime64
    low: int
    high: int

    def to_dict(self) -> dict[str, Any]:
        times = {key: f"{getattr(self, key).astype('M8[s]')}Z" for key in ("since", "until")}
        return vars(self) | times


class Outlook:
    """The dates of a history, as far as they bear on the number of events to come."""

    def __init__(self, times: Array, by: np.datetime64) -> None:
        if not len(times):
            raise InputError("This history has no events, so it has no pace to forecast from.")
        self._times, self.by = times, by
        start, self.end = times[[len(times) // _STRAYS, -1]].astype("M8[us]")
        if by <= self.end:
            raise InputError(
                f"--by is {written(by)}, but the history already runs to "
                f"{written(self.end.astype('M8[s]'))}. Give a later date, or cut the history "
                "with --until."
            )
        if start == self.end:
            raise InputError(
                "All or nearly all events have one time, so the history has no pace. "
                "Give a number of events with --steps."
            )
        self.span, self.ahead = (self.end - start) / DAY, (by - self.end) / DAY
        self._recent = max(1, int(self._counts(np.array([_RECENT * self.span, 0]))[0]))
        self.per_day = self._recent / (_RECENT * self.span)

    def after(self, days: Array) -> Array:
        """The dates so many days after the last event."""
        return self.end + DAY * days

    def pace(self) -> Pace:
        _, low, high = self.lengths(self.ahead)
        return Pace(
            float(self.per_day), self.end - DAY * (_RECENT * self.span), self.end, low, high
        )

    def lengths(self, days: float) -> tuple[int, int, int]:
        """The total number of events so many days on: the forecast, and its 95% interval."""
        if days <= 0:
            return (len(self._times),) * 3
        stretch = min(days, self.span / _FEWEST_STRETCHES)
        stretches = min(int(self.span / stretch + 1e-9), _MOST_STRETCHES)
        paces = self._counts(stretch * np.arange(stretches, -1, -1)) / stretch
        varied = np.sqrt(np.mean((paces - self.per_day) ** 2))
        change = varied * days * (_UNSEEN_CHANGE + np.log1p(days / self.span))
        mean = self.per_day * days
        variance = change**2 + mean + mean**2 / self._recent
        # A gamma law lets a fitful history stop altogether. Its upper end falls back where the
        # spread is many times the mean, so there the normal law's is taken.
        low, high = gammaincinv(mean**2 / variance, [0.025, 0.975]) * variance / mean
        high = max(high, mean + Z95 * np.sqrt(variance))
        size = len(self._times)
        return size + round(mean), size + int(low), size + int(np.ceil(high))

    def _counts(self, days_back: Array) -> Array:
        """The events after each of these times, up to and with the next."""
        return np.diff(events_before(self._times, self.after(-days_back) + np.timedelta64(1, "us")))
