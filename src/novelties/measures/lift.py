"""The lift: how much likelier a discovery is just after another."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import stdtr, stdtrit

from novelties.events import Events, has_labels, item_column, label_column, require_events
from novelties.measures import visits
from novelties.measures.significance import LEVEL
from novelties.measures.visits import CONTROLS, FEWEST_VISITS, LAGS, Visits
from novelties.plots import Chart, Figure, Series
from novelties.results.result import Result
from novelties.results.sections import Section, TextTable
from novelties.results.setting import Setting
from novelties.support import parallel
from novelties.support.formatting import count, number, percent
from novelties.support.jit import Array
from novelties.support.jsonable import jsonable

QUESTION = "Does one new thing lead to another?"
BATCHES = 30
FEWEST_EXPECTED = 10
# Abrupt changes of taste alone give a few percent, so a smaller lift is no Yes.
FLOOR = 1.05
_BIAS = 0.01  # the estimate can be off by this much either way

_T = float(stdtrit(BATCHES - 1, 0.975))
_METHOD = (
    "The lift was measured within each user. Consecutive events that share a label or a time form "
    "one visit. It is the number of discoveries in the visit after a discovery, over that number "
    "after control visits 50 to 100 visits to either side. Its 95% interval and one-sided p come "
    f"from {BATCHES} batches of consecutive discoveries, by Student's t. We call it detected where "
    f"p ≤ {LEVEL} and the lift is at least {FLOOR}."
)

Interval = tuple[float, float]


@dataclass(frozen=True)
class Ratio:
    """One estimate of a lift, or else the `reason` why there is none."""

    value: float | None = None
    interval: Interval | None = None
    p_value: float | None = None
    reason: str | None = None


@dataclass(frozen=True, eq=False, repr=False)
class Lift(Result):
    """How many times as likely a discovery is after a discovery, against moments near it.

    A discovery is a user's first meeting with an item. Time is counted in visits: runs of one
    user's events that share a label or a time. A value without a verdict is None.

    Attributes:
        ratio, interval, p_value: The lift on the next visit, its 95% interval, and the one-sided p.
        significant: Whether p ≤ 0.05 and the lift is at least 1.05.
        reason: Why there is no verdict, if there is none.
        lags, by_lag, by_lag_intervals: The bands of later visits, from and to, and each one's lift.
        item_ratio, item_interval: The lift with the labels ignored, so that albums count too.
        across_breaks, across_breaks_interval: The lift where over an hour passes in between.
        discoveries: How many were counted. Those near either end of a user's history are not.
        users, events: The users that those came from, and all their events. A history without
            users is one person's.
        labelled: Whether the history has labels.
    """

    ratio: float | None
    interval: Interval | None
    p_value: float | None
    significant: bool | None
    reason: str | None
    lags: list[tuple[int, int]]
    by_lag: list[float | None]
    by_lag_intervals: list[Interval | None]
    item_ratio: float | None
    item_interval: Interval | None
    across_breaks: float | None
    across_breaks_interval: Interval | None
    discoveries: int
    users: int
    events: int
    labelled: bool
    _of: tuple[int, int]  # all the users, and all the events
    _prose: bool

    def to_dict(self) -> dict[str, Any]:
        return jsonable({key: value for key, value in vars(self).items() if key[0] != "_"})

    def _sections(self, setting: Setting) -> list[Section]:
        answer = self._answer()
        sentences, details = [answer], [self._definition(setting)]
        if self.ratio is not None:
            sentences += [*self._later(), self._limits(setting)]
            sentences += [self._basis(setting)] if self._of != (1, self.events) else []
        return [
            Section(
                QUESTION,
                sentences,
                figures=self._figures(),
                details=details,
                lead=[f"{QUESTION} {answer}"],
                method=[_METHOD],
            ),
            Section("The lift in detail", [], self._table(setting), in_summary=False),
        ]

    def _answer(self) -> str:
        if self.ratio is None or self.interval is None:
            return f"Too little data to tell: {self.reason}."
        low, high = self.interval
        times = f"after a discovery, the next is {number(self.ratio)} times as likely"
        interval = f"(95% interval: {_span(self.interval)})"
        if self.significant:
            size = ", a little" if self.ratio < 1.15 else ", strongly" if self.ratio >= 2 else ""
            more = f", or {self.ratio - 1:.0%} likelier" if self.ratio < 1.5 else ""
            thin = f" The evidence is thin: p = {self.p_value:.2g}." if low <= 1 else ""
            return f"Yes{size}: {times} {interval}{more}.{thin}"
        text = f"Not detected: {times} {interval}."
        if high < 1 / FLOOR:
            return f"{text} Discoveries seem to keep apart instead."
        text += f" The data allows a lift of up to {number(max(high, 1 + _BIAS))}."
        if low > 1:
            text += f" Changes of taste alone can give up to {FLOOR}."
        return text

    def _later(self) -> list[str]:
        parts = []
        if self.significant and (late := self.by_lag[-1]) is not None:
            when = "{} to {} steps later".format(*self.lags[-1])
            parts.append(f"{when} it is {number(late)} ({_span(self.by_lag_intervals[-1])})")
        if self.significant and self.across_breaks is not None:
            across = f"{number(self.across_breaks)} ({_span(self.across_breaks_interval)})"
            parts.append(f"after a break of over an hour it is {across}")
        return [f"That factor is the lift; {', and '.join(parts)}."] if parts else []

    def _limits(self, setting: Setting) -> str:
        if self.significant:
            rivals = (
                "grammar or a change of subject"
                if self._prose
                else "an exploring mood or a playlist"
            )
            text = f"The lift cannot tell one discovery causing the next from {rivals}."
        else:
            inside = f", and one within a single {setting.label}" if self.labelled else ""
            text = f"This test would miss a slow and lasting effect such as the urn's{inside}."
        if not self.labelled and not self._prose:
            text += " There are no labels here, so an album or a series counts towards it."
        return text

    def _basis(self, setting: Setting) -> str:
        users, events = self._of
        return (
            f"It rests on {self.users:,} of {count(users, setting.user)}, who have "
            f"{percent(self.events / events)} of the events."
        )

    def _definition(self, setting: Setting) -> str:
        alike = f"of one {setting.label}" if self.labelled else f"of one {setting.item}"
        alike += "" if self._prose else " or at one time"
        return (
            f"A discovery is one {setting.user}'s first meeting with a given {setting.item}. A "
            f"step is one visit: events in a row {alike}. Each discovery is compared with the "
            f"visits 50 to 100 steps before and after it, so any {setting.user} with under "
            f"{FEWEST_VISITS} visits adds nothing."
        )

    def _table(self, setting: Setting) -> TextTable | None:
        names = [
            f"{a} to {b} steps later" if a < b else f"{count(a, 'step')} later" for a, b in LAGS
        ]
        rows = [
            *zip(names, self.by_lag, self.by_lag_intervals, strict=True),
            ("after a break of over an hour", self.across_breaks, self.across_breaks_interval),
        ]
        if self.labelled:
            rows.append((f"with {setting.label}s ignored", self.item_ratio, self.item_interval))
        cells = [[name, number(value), _span(ends)] for name, value, ends in rows if ends]
        return TextTable(["when", "lift", "95% interval"], cells) if cells else None

    def _figures(self) -> list[Figure]:
        if not any(self.by_lag_intervals):
            return []
        low, high = np.array([ends or (np.nan, np.nan) for ends in self.by_lag_intervals]).T
        lags, lifts = np.mean(self.lags, axis=1), np.array(self.by_lag, float)
        return [
            Chart(
                "lift",
                "Discoveries after a discovery",
                "How many times as likely a discovery is, so many steps after another. On the "
                "grey line there is no effect. The band is the 95% interval. From the third step "
                "on, steps are pooled.",
                [Series("", lags, lifts, style="marked", colour=1, low=low, high=high)],
                x_label="steps later (visits)",
                y_label="lift",
                y_log=False,
                level=1,
            )
        ]


def lift(events: Events) -> Lift:
    """Measure whether one discovery makes the next likelier, within each user's own history.

    Each discovery is compared with moments shortly before and after it, so albums, sittings, slow
    changes of taste and the usual decline of novelty do not count. Events of unknown users are
    left out. Nothing is drawn at random.
    """
    require_events(events)
    history = Visits(events)
    columns = [label_column(events), item_column(events)][: 1 + has_labels(events)]
    each = list(parallel.run(history.sums, columns))
    sums, counted = each[0]
    users, used = int(counted.sum()), int(history.sizes[counted].sum())
    bands = [_ratio(sums[:, band]) for band in range(len(LAGS))]
    first, by_item = bands[0], _ratio(each[-1][0][:, 0])
    across = _ratio(sums[:, visits.ACROSS_BREAKS])
    significant = None
    if first.value is not None and first.p_value is not None:
        significant = first.p_value <= LEVEL and first.value >= FLOOR
    return Lift(
        first.value,
        first.interval,
        first.p_value,
        significant,
        first.reason,
        lags=list(LAGS),
        by_lag=[band.value for band in bands],
        by_lag_intervals=[band.interval for band in bands],
        item_ratio=by_item.value,
        item_interval=by_item.interval,
        across_breaks=across.value,
        across_breaks_interval=across.interval,
        discoveries=int(sums[:, 0, visits.COUNTED].sum()),
        users=users,
        events=used,
        labelled=has_labels(events),
        _of=(len(history.sizes), len(events)),
        _prose=events.origin.get("kind") == "text",
    )


def lift_of_each(events: Events) -> list[Ratio]:
    """By user's code, what `lift` gives on that user's own events."""
    history, labels = Visits(events), label_column(events)
    each = [_ratio(np.zeros((0, 3), np.int64))] * len(history.sizes)
    for user in np.flatnonzero(history.sizes >= FEWEST_VISITS).tolist():
        each[user] = _ratio(history.sums(labels, user)[0][:, 0])
    return each


def _ratio(blocks: Array) -> Ratio:
    blocks = blocks[blocks[:, visits.COUNTED] > 0]
    counted, observed, expected = blocks.sum(axis=0).tolist()
    if len(blocks) < BATCHES:
        return Ratio(
            reason=f"the lift needs {BATCHES} discoveries that lie well inside one person's "
            f"history, and there are {counted:,}. That history must have at least {FEWEST_VISITS} "
            "steps, where events in a row that share a label or a time make one step"
        )
    if expected < FEWEST_EXPECTED * CONTROLS:
        return Ratio(
            reason=f"by chance, only {expected // CONTROLS} of the discoveries would be followed "
            f"by another, and the lift needs {FEWEST_EXPECTED}"
        )
    if not observed:  # a count of 0 bounds its mean by −ln 0.025
        return Ratio(0.0, (0.0, -math.log(0.025) * CONTROLS / expected), 1.0)
    value = observed / expected
    batches = np.add.reduceat(blocks, -(-np.arange(BATCHES) * len(blocks) // BATCHES))
    residuals = batches[:, visits.OBSERVED] - value * batches[:, visits.EXPECTED]
    error = math.sqrt(residuals @ residuals * BATCHES / (BATCHES - 1)) / observed
    if observed == expected and not error:
        return Ratio(reason="discoveries come at a fixed pace, as they do where nothing repeats")
    margin = math.exp(_T * error)
    p_value = float(stdtr(BATCHES - 1, -math.log(value) / max(error, 1e-12)))
    return Ratio(value, (value / margin, value * margin), p_value)


def _span(interval: Interval | None) -> str:
    return " to ".join(map(number, interval or ()))
