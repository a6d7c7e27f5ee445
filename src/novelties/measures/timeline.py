"""The timeline: when things were discovered, and which discoveries lasted."""

from __future__ import annotations

from dataclasses import asdict, dataclass
from typing import Any

import numpy as np
import polars as pl

from novelties.errors import InputError, one_of
from novelties.events import (
    Events,
    dates_of,
    has_labels,
    item_column,
    label_column,
    require_dates,
)
from novelties.plots import Bars, Figure
from novelties.progress import slices
from novelties.results.result import Result
from novelties.results.sections import Section
from novelties.results.setting import Setting
from novelties.support.calendars import (
    PERIODS,
    events_before,
    period_edges,
    period_name,
    periods_between,
)
from novelties.support.columns import Column
from novelties.support.formatting import count
from novelties.support.jit import Array
from novelties.support.jsonable import jsonable

QUESTION = "What was discovered, and when?"
MOST_PERIODS = 100_000

# The first of these is chosen of which the history touches so many. Failing that, the hour.
_SUITED = {"year": 10, "month": 10, "week": 10, "day": 3}
_KEPT = 10  # lasting discoveries
_NAMED = 3


@dataclass(frozen=True)
class Richest:
    """The period with the most novelties after the first tenth of the events.

    Attributes:
        start: When it began.
        novelties, new_labels: Its new items and labels, without any in that first tenth.
    """

    start: np.datetime64
    novelties: int
    new_labels: int | None


@dataclass(frozen=True)
class Discovery:
    """An item or label with `count` events, the first in the period that began at `start`."""

    name: Any
    count: int
    start: np.datetime64


@dataclass(frozen=True, eq=False, repr=False)
class Timeline(Result):
    """Events and novelties by calendar period, in UTC. Empty periods are kept.

    Attributes:
        period: "hour", "day", "week" (from Monday), "month", "quarter" or "year".
        start, events, novelties: For each period, its start, its events and its new items. The
            last two add up to N and D.
        new_labels: Each period's new labels. None where items have no labels of their own.
        richest: The earliest, if several tie. None if nothing is new after the first tenth.
        lasting, lasting_labels: Up to ten items, and labels, that were first met in the second
            half of the events and came back most often.
    """

    period: str
    start: Array
    events: Array
    novelties: Array
    new_labels: Array | None
    richest: Richest | None
    lasting: list[Discovery]
    lasting_labels: list[Discovery] | None
    _kind: str = ""  # of history, which has its own words for items and labels

    def to_dict(self) -> dict[str, Any]:
        def dated(record: Richest | Discovery) -> dict[str, Any]:
            return asdict(record) | {"start": str(record.start)}

        labels = self.lasting_labels
        return jsonable(
            {key: value for key, value in vars(self).items() if key[0] != "_"}
            | {
                "start": np.datetime_as_string(self.start),
                "richest": self.richest and dated(self.richest),
                "lasting": list(map(dated, self.lasting)),
                "lasting_labels": None if labels is None else list(map(dated, labels)),
            }
        )

    def to_polars(self) -> pl.DataFrame:
        """One row a period: `start`, `events`, `novelties`, and `new_labels` if there are any."""
        start = self.start.astype("M8[ms]") if self.period == "hour" else self.start
        labels = {} if self.new_labels is None else {"new_labels": self.new_labels}
        counts = {"events": self.events, "novelties": self.novelties}
        return pl.DataFrame({"start": start} | counts | labels)

    def _sections(self, setting: Setting) -> list[Section]:
        setting = Setting.of({"kind": self._kind})
        sentences = [_richest_sentence(self, setting)]
        if self.lasting_labels:
            sentences.append(_lasting_sentence(self.lasting_labels, setting.label, self.period))
        sentences.append(_lasting_sentence(self.lasting, setting.item, self.period))
        return [Section(QUESTION, sentences, figures=_figures(self, setting))]


def timeline(events: Events, period: str | None = None) -> Timeline | None:
    """The timeline, or None without dates. By default the period suits the span."""
    times = dates_of(events) if period is None else require_dates(events, "--period")
    if times is None or not len(times):
        return None
    period = _checked(period, times) if period is not None else _suited(times)
    edges = period_edges(times[0], times[-1], period)
    ends = events_before(times, edges)
    items = _Growth(item_column(events), edges, ends)
    labels = _Growth(label_column(events), edges, ends) if has_labels(events) else None
    richest = None
    if items.late.any():
        best = items.late.argmax()
        new_labels = None if labels is None else int(labels.late[best])
        richest = Richest(edges[best], int(items.late[best]), new_labels)
    return Timeline(
        period,
        edges[:-1],
        np.diff(ends),
        items.new,
        None if labels is None else labels.new,
        richest,
        items.lasting(),
        None if labels is None else labels.lasting(),
        events.origin.get("kind", ""),
    )


def _suited(times: Array) -> str:
    spans = {period: len(periods_between(times[0], times[-1], period)) for period in _SUITED}
    return next((period for period, least in _SUITED.items() if spans[period] >= least), "hour")


def _checked(period: str, times: Array) -> str:
    periods = len(periods_between(times[0], times[-1], one_of("period", period, PERIODS)))
    if periods > MOST_PERIODS:
        raise InputError(
            f"This history spans {count(periods, period)}, and a timeline holds at most "
            f"{MOST_PERIODS:,} periods. Choose a longer one, or cut it with --since and --until."
        )
    return period


class _Growth:
    """The novelties of one column. Codes count up from 0, so D is the highest so far, plus 1."""

    def __init__(self, column: Column, edges: Array, ends: Array) -> None:
        self._column, self._edges = column, edges
        size = len(column)
        cuts = np.union1d(ends, [size // 10, size // 2])
        highest = np.maximum.accumulate(np.maximum.reduceat(column.codes, cuts[:-1]))
        distinct = np.append(0, highest.astype(np.int64) + 1)
        self._by_edge = distinct[np.searchsorted(cuts, ends)]
        by_tenth, self._by_half = distinct[np.searchsorted(cuts, [size // 10, size // 2])].tolist()
        self.new = np.diff(self._by_edge)
        self.late = np.diff(np.maximum(self._by_edge, by_tenth))

    def lasting(self) -> list[Discovery]:
        first, second_half = self._by_half, self._column.codes[len(self._column) // 2 :]
        counts = np.zeros(self._column.distinct - first, np.int32)
        for start, stop in slices(len(second_half)):
            codes = second_half[start:stop]
            np.add.at(counts, codes[codes >= first] - first, np.int32(1))
        best = np.empty(0, np.int64)
        for start, stop in slices(len(counts)):
            best = np.append(best, start + np.flatnonzero(counts[start:stop] > 1))
            best = best[np.argsort(-counts[best], kind="stable")[:_KEPT]]
        starts = self._edges[np.searchsorted(self._by_edge, first + best, side="right") - 1]
        names = self._column.named(first + best)
        return list(map(Discovery, names, counts[best].tolist(), starts))


def _richest_sentence(result: Timeline, setting: Setting) -> str:
    if (richest := result.richest) is None:
        return f"No {setting.item} was new after the first tenth of the events."
    when = period_name(richest.start, result.period)
    if len(result.start) == 1:
        return f"The whole history lies within one {result.period}: {when}."
    found = count(richest.novelties, f"new {setting.item}")
    if richest.new_labels:
        found += f" and {count(richest.new_labels, f'new {setting.label}')}"
    (place,) = np.flatnonzero(result.start == richest.start)
    in_all = ""
    if result.novelties[place] > richest.novelties:
        in_all = (
            f" The {result.period} began within that tenth, and as a whole had "
            f"{count(result.novelties[place], f'new {setting.item}')}."
        )
    return (
        f"The richest period was {when}, with {found}. That leaves out the first tenth of the "
        f"events, in which much is new.{in_all}"
    )


def _lasting_sentence(found: list[Discovery], noun: str, period: str) -> str:
    if not found:
        return f"No {noun} that was first met in the second half of the events came back."
    named = (
        f"“{one.name}” ({one.count:,} events since {period_name(one.start, period)})"
        for one in found[:_NAMED]
    )
    which = "these came back most often" if found[1:] else "only one came back"
    return (
        f"Of the {noun}s first met in the second half of the events, {which}: {', '.join(named)}."
    )


def _figures(result: Timeline, setting: Setting) -> list[Figure]:
    period = result.period
    edges = period_edges(result.start[0], result.start[-1], period)
    richest, marked = None, ""
    if result.richest is not None and len(result.start) > 1:
        richest = int(np.searchsorted(result.start, result.richest.start))
        marked = (
            f" The {period} in orange brought the most new {setting.item}s after the first tenth "
            "of the events."
        )

    def bars(name: str, what: str, caption: str, heights: Array) -> Bars:
        title = f"{what.capitalize()} by {period}"
        axes = {"x_label": "date (UTC)", "y_label": f"{what} per {period}"}
        return Bars(name, title, caption, edges, heights, highlight=richest, mark=None, **axes)

    first_met = f"How many {{}}s were met for the first time in each {period}."
    figures: list[Figure] = [
        bars(
            "timeline",
            f"new {setting.item}s",
            first_met.format(setting.item) + marked,
            result.novelties,
        )
    ]
    if result.new_labels is not None:
        caption = first_met.format(setting.label) + marked
        figures.append(bars("timeline-labels", f"new {setting.label}s", caption, result.new_labels))
    caption = f"All events, new or not. A rich {period} may simply have been a busy one."
    return [*figures, bars("timeline-events", "events", caption, result.events)]
