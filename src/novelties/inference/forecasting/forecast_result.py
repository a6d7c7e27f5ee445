"""`Forecast`, and its sentences, table and figures."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import polars as pl

from novelties.inference.forecasting.backtests import Backtests
from novelties.inference.forecasting.extrapolation import METHODS
from novelties.inference.forecasting.forecast_doubts import only_rough
from novelties.inference.forecasting.paces import DAY, Pace
from novelties.plots import Chart, Series
from novelties.results.provenance import SCHEMA
from novelties.results.reading import what_was_read
from novelties.results.result import Result, figures_of
from novelties.results.sections import CAVEATS, Section, TextTable
from novelties.results.setting import Setting
from novelties.support.calendars import day_of, written
from novelties.support.formatting import count, percent
from novelties.support.jit import Array
from novelties.support.jsonable import jsonable

_BASES = {
    "singles": "items seen once",
    "doubles": "seen once and twice",
    "stock": "a fixed supply",
    "slope": "recent Heaps exponent",
    "urn": "the fitted urn",
}
_LINEAR_UP_TO = 20  # times the length


@dataclass(frozen=True, eq=False, repr=False)
class Forecast(Result):
    """D at a later length. The attributes are the keys of `to_dict`.

    Attributes:
        events, seen: N and D so far.
        steps: The total length forecast, which includes the events so far.
        distinct: The forecast of D there. None if there is none, and then `reason` says why.
        low, high: Its 95% interval.
        chance_of_new: The chance that the next event is a novelty.
        methods: By name, each method's own `distinct`, its `weight` and its back-test `error`.
        observed, curve: D(N) so far (`n`, `distinct`), and from here on (also `low` and `high`).
            In a forecast for a date, both also have `date`.
        by, pace: The date asked for, and the pace of events that turned it into `steps`. None in a
            forecast for a length.
    """

    _title, _verb = "Forecast of novelties", "forecast"

    events: int
    seen: int
    steps: int
    input: dict[str, Any]
    warnings: list[str]
    provenance: dict[str, Any]
    distinct: float | None = None
    low: int | None = None
    high: int | None = None
    chance_of_new: float | None = None
    reason: str | None = None
    methods: dict[str, dict[str, float]] | None = None
    backtests: Backtests | None = None
    observed: dict[str, Array] | None = None
    curve: dict[str, Array] | None = None
    by: str | None = None
    pace: Pace | None = None

    def to_dict(self) -> dict[str, Any]:
        """The document that `novelties forecast --json` prints."""
        curves = {
            key: curve | {"date": np.datetime_as_string(curve["date"], timezone="UTC")}
            for key, curve in (("observed", self.observed), ("curve", self.curve))
            if curve is not None and "date" in curve
        }
        return jsonable({"schema": SCHEMA} | vars(self) | curves)

    def to_polars(self) -> pl.DataFrame:
        """The numbers of its curves, one row a point: figure, series, x, y, low and high.

        Where a curve runs over the calendar, `x` is null and a column `date` takes its place.
        """
        if self.by is None or self.observed is None:
            return super().to_polars()
        growth, errors = (
            figure.table().select(pl.lit(figure.name).alias("figure"), pl.all())
            for figure in figures_of(self)
        )
        dated = pl.concat([errors.clear(), growth.rename({"x": "date"})], how="diagonal")
        return pl.concat([dated, errors], how="diagonal")

    def _sections(self, setting: Setting) -> list[Section]:
        first, *rest = _answers(self, setting.item)
        read = what_was_read(self.input, self.provenance)
        return [replace(first, method=[_method(self)]), *rest, read]


def _answers(result: Forecast, item: str) -> list[Section]:
    question = f"How many new {item}s are to come?"
    tests, methods = result.backtests, result.methods
    if result.distinct is None or tests is None or methods is None:
        sentences = [f"There is no forecast, because {result.reason}.", *result.warnings]
        figures = [] if tests is None else [*_growth_chart(result, item), _error_chart(tests)]
        return [Section(question, sentences, figures=figures)]
    more = result.distinct - result.seen
    when = f"At {count(result.steps, 'event')}"
    if result.by is not None:
        when = f"By {written(np.datetime64(result.by))}"
    rough = only_rough(tests.error, tests.latest)  # which belongs right beside the number
    answer = [
        f"{when}, expect {result.distinct:,.0f} distinct {item}s (95% interval: {result.low:,} to "
        f"{result.high:,}). That is {more:,.0f} more than the {result.seen:,} in the "
        f"{result.events:,} events so far.",
        *filter(None, [rough]),
        *([] if result.pace is None else [_assumed_pace(result.pace, result.steps)]),
        f"On the present trend, the chance that the next event brings a new {item} is "
        f"{percent(result.chance_of_new)}.",
    ]
    record = (
        f"From {len(tests.starts)} earlier points of this history, the same blend of methods was "
        f"typically off by {percent(math.expm1(tests.error))} for each doubling of the length. "
        "The interval is built from those errors, by a rule that was calibrated on other histories."
    )
    rows = [
        [
            f"{name}: {_BASES[name]}",
            f"{method['distinct']:,.0f}",
            percent(math.expm1(method["error"])),
            f"{method['weight']:.0%}",
        ]
        for name, method in methods.items()
    ]
    assumption = (
        "The forecast assumes that the history goes on as it has. It cannot foresee a change of "
        "subject, of taste or of source"
    ) + (
        ", and it counts events, not time."
        if result.by is None
        else ", and it takes no account of seasons or of a trend in the pace."
    )
    return [
        Section(question, answer, figures=_growth_chart(result, item)),
        Section(
            "How well would this have worked so far?",
            [record],
            TextTable(["method", "forecast", "past error", "weight"], rows),
            [_error_chart(tests)],
        ),
        Section(CAVEATS, [*(w for w in result.warnings if w != rough), assumption]),
    ]


def _assumed_pace(pace: Pace, steps: int) -> str:
    days = (pace.until - pace.since) / DAY
    stretch = f"from {day_of(pace.since)} to {day_of(pace.until)}"
    if days < 2:
        stretch = f"in the last {_two_digits(24 * days)} hours of the history"
    rate, unit = (pace.per_day, "day") if pace.per_day >= 1 else (365.25 * pace.per_day, "year")
    return (
        f"That assumes a pace of {_two_digits(rate)} events a {unit}, as {stretch}, which makes "
        f"{steps:,} events in all. Going by how steady the pace has been, the interval allows for "
        f"{pace.low:,} to {pace.high:,} events."
    )


def _two_digits(value: float) -> str:
    return f"{value:,.0f}" if value >= 10 else f"{value:#.2g}".rstrip(".")


def _method(result: Forecast) -> str:
    if result.backtests is None or result.distinct is None:
        return f"No forecast was made, because {result.reason}."
    return (
        f"The number of distinct items at {count(result.steps, 'event')} was forecast from the "
        f"first {result.events:,} with novelties {result.provenance['version']}, as a weighted "
        "geometric mean of five extrapolations: three from the numbers of items seen once and "
        "twice, one from the recent Heaps exponent, and one from the urn with triggering fitted "
        f"by maximum likelihood. The weights come from {len(result.backtests.starts)} back-tests "
        "within the history, each over at most a doubling of its length. The 95% interval is "
        "log-normal. Its width combines the blend's out-of-sample errors in those back-tests, "
        "scaled to the horizon, with counting noise, and it is widened to cover the best single "
        "method where that did better than the blend, and a fixed stock where the fitted ν is 0."
    ) + (
        ""
        if result.pace is None
        else " The length is that which the pace of the last third of the history's span gives by "
        f"{result.by}, and the interval is widened by the variation of that pace between stretches "
        "of the history."
    )


def _growth_chart(result: Forecast, item: str) -> list[Chart]:
    if (past := result.observed) is None:
        return []
    dated = "date" in past
    x = "date" if dated else "n"
    series = [Series("observed", past[x], past["distinct"])]
    caption = f"The number of distinct {item}s " + (
        "by each date" if dated else "among the first N events"
    )
    far = False
    if (future := result.curve) is not None:
        far = not dated and result.steps > _LINEAR_UP_TO * result.events
        caption += ", so far and to come"
        ahead = Series(
            "forecast, 95% interval",
            future[x],
            future["distinct"],
            style="dashed",
            colour=1,
            low=future["low"],
            high=future["high"],
        )
        series.append(ahead)
    return [
        Chart(
            "forecast",
            f"{'Growth' if future is None else 'Forecast'} of distinct {item}s",
            f"{caption}.",
            series,
            x_label="date (UTC)" if dated else "events N",
            y_label=f"distinct {item}s" + ("" if dated else " D(N)"),
            x_log=far,
            y_log=far,
        )
    ]


def _error_chart(tests: Backtests) -> Chart:
    def in_percent(errors: Array) -> Array:
        return 100 * np.expm1(errors)

    series = [Series("blend", tests.starts, in_percent(tests.blended), style="marked")]
    series += [
        Series(name, tests.starts, in_percent(errors), style="dotted", colour=place + 1)
        for place, (name, errors) in enumerate(zip(METHODS, tests.errors, strict=True))
    ]
    return Chart(
        "backtests",
        "Errors of earlier forecasts",
        "How far off a forecast from each earlier length would have been, for each doubling. "
        "Above the line it was too high.",
        series,
        x_label="events known",
        y_label="error (%)",
        y_log=False,
        level=0.0,
    )
