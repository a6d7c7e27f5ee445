"""Taylor's law: how the spread of D among histories grows with its mean."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from novelties.errors import InputError, whole_number
from novelties.events import Events, item_column, require_events, user_column
from novelties.measures import powerlaw
from novelties.measures.heaps import distinct_at
from novelties.plots import Chart, Figure, Series, log_spaced
from novelties.progress import slices
from novelties.results.result import Result
from novelties.results.sections import Section
from novelties.results.setting import Setting
from novelties.support.columns import Column
from novelties.support.formatting import number
from novelties.support.jit import Array, kernel
from novelties.support.jsonable import jsonable

FEWEST_HISTORIES = 5
FEWEST_EVENTS = 100
_ENOUGH_HISTORIES = 20


@dataclass(frozen=True, eq=False, repr=False)
class Taylor(Result):
    """The `mean` and standard deviation `sd` of D at each length `n`, over the same `histories`.

    `exponent` is the slope of `sd` against `mean` in log-log, over the last decade of `n`. It is
    1/2 where histories are alike and novelties come independently. It nears 1 where early luck
    lasts, as in the urn, but also where people merely differ. If it is None, `reason` says why.
    """

    n: Array
    mean: Array
    sd: Array
    histories: int
    exponent: float | None = None
    prefactor: float | None = None
    reason: str | None = None

    def _sections(self, setting: Setting) -> list[Section]:
        if self.exponent is None:
            return [Section("Taylor's law", [f"There is no exponent, because {self.reason}."])]
        rough = " With so few, that is rough." if self.histories < _ENOUGH_HISTORIES else ""
        sentence = (
            f"Taylor's exponent is {number(self.exponent)}, over the first {self.n[-1]:,} events "
            f"of {self.histories:,} histories. Where they are alike and novelties come "
            "independently, it is 0.5. Different tastes raise it, and so does an early lead that "
            f"lasts; it cannot tell those apart.{rough}"
        )
        return [Section("Taylor's law", [sentence], figures=self._figures())]

    def to_dict(self) -> dict[str, Any]:
        return jsonable(vars(self))

    def _figures(self) -> list[Figure]:
        if self.exponent is None or self.prefactor is None:
            return []
        varied = self.sd > 0
        ends = self.mean[varied][[0, -1]]
        fitted = self.prefactor * ends**self.exponent
        label = f"fit, exponent {number(self.exponent)}"
        series = [
            Series("observed", self.mean[varied], self.sd[varied], style="points"),
            Series(label, ends, fitted, style="dashed", colour=1),
            Series("independent novelties", ends, np.sqrt(ends), style="dotted", colour=2),
        ]
        return [
            Chart(
                "taylor",
                "Taylor's law: how much histories differ",
                f"Each point is one length, at which {self.histories:,} histories are compared. "
                "Points that climb faster than the dotted line mean that histories differ more "
                "than independent novelties would make them. The exponent is fitted in the shaded "
                "window.",
                series,
                x_label="mean of D",
                y_label="standard deviation of D",
                window=(self.mean[_last_decade(self.n)][0], self.mean[-1]),
            )
        ]


def taylor(histories: Events | Iterable[Events], *, length: int | None = None) -> Taylor:
    """Measure Taylor's law across the users of one history, or across several histories.

    Those with at least `length` events are compared over their first `length`, so the group is
    the same at every point. The default keeps the longer half of those with 100 events or more,
    but at least 20 of them where there are as many.
    """
    if length is not None:
        length = whole_number("length", length, least=1)
    if isinstance(histories, Events):
        if (users := user_column(histories)) is None:
            raise InputError("This history has no users. Give one that has, or a list of runs.")
        sizes = users.counts()
        n = log_spaced(length or _common_length(sizes))
        distinct = _by_user(users, item_column(histories), sizes, n)
    else:
        runs = []
        for events in histories.values() if isinstance(histories, Mapping) else histories:
            require_events(events)
            runs.append((len(events), item_column(events).births()))
        length = length or _common_length(np.array([size for size, _ in runs]))
        n = log_spaced(length)
        distinct = np.array([distinct_at(births, n) for size, births in runs if size >= length])

    if len(distinct) < FEWEST_HISTORIES or n[-1] < FEWEST_EVENTS:
        reason = f"it needs {FEWEST_HISTORIES} histories of {max(n[-1], FEWEST_EVENTS):,} events"
        return Taylor(n[:0], np.empty(0), np.empty(0), len(distinct), reason=reason)
    result = Taylor(n, distinct.mean(axis=0), distinct.std(axis=0, ddof=1), len(distinct))
    mean, sd = result.mean[_last_decade(n)], result.sd[_last_decade(n)]
    if not sd.all() or mean[-1] < 1.2 * mean[0]:
        return replace(result, reason="D hardly grows, or is the same in all the histories")
    exponent, prefactor = powerlaw.fit_line(mean, sd)
    return replace(result, exponent=exponent, prefactor=prefactor)


def taylor_if_any(histories: Events | Iterable[Events]) -> Taylor | None:
    """Taylor's law, or None where there are too few users or histories for an exponent."""
    if isinstance(histories, Events) and user_column(histories) is None:
        return None
    return None if (law := taylor(histories)).reason else law


def _last_decade(n: Array) -> Array:
    return n >= n[-1] / 10


def _common_length(sizes: Array) -> int:
    long = np.sort(sizes[sizes >= FEWEST_EVENTS])[::-1]
    kept = long[: max(_ENOUGH_HISTORIES, len(long) // 2)]
    return int(kept[-1]) if len(kept) else FEWEST_EVENTS


def _by_user(users: Column, items: Column, sizes: Array, n: Array) -> Array:
    """D at each of `n`, one row for each user who gets that far."""
    members = np.flatnonzero(sizes >= n[-1])
    distinct = np.empty((len(members), len(n)), np.int32)
    if len(members) >= FEWEST_HISTORIES:
        rows = users.grouped_rows()
        starts = (np.cumsum(sizes) - sizes)[members]
        met_by = np.full(items.distinct, -1, np.int32)
        for start, stop in slices(len(members), size=max(1, 2**20 // int(n[-1]))):
            _count(rows, starts[start:stop], items.codes, n, met_by, distinct[start:stop])
    return distinct


@kernel
def _count(rows: Array, starts: Array, items: Array, n: Array, met_by: Array, out: Array) -> None:
    for user, start in enumerate(starts):
        seen = place = 0
        for step in range(n[-1]):
            item = items[rows[start + step]]
            seen += met_by[item] != start
            met_by[item] = start
            if step + 1 == n[place]:
                out[user, place] = seen
                place += 1
