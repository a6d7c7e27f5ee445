"""`Forecast`, and its sentences, table and figures."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from novelties.inference.forecasting.backtests import Backtests
from novelties.inference.forecasting.extrapolation import METHODS
from novelties.plots import Chart, Series
from novelties.results.provenance import SCHEMA
from novelties.results.reading import what_was_read
from novelties.results.result import Result
from novelties.results.sections import CAVEATS, Section, TextTable
from novelties.results.setting import Setting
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

    def to_dict(self) -> dict[str, Any]:
        """The document that `novelties forecast --json` prints."""
        return jsonable({"schema": SCHEMA} | vars(self))

    def _sections(self, setting: Setting) -> list[Section]:
        first, *rest = _answers(self, setting.item)
        read = what_was_read(self.input, self.provenance)
        return [replace(first, method=[_method(self)]), *rest, read]


def _answers(result: Forecast, item: str) -> list[Section]:
    question = f"How many new {item}s are to come?"
    tests, methods = result.backtests, result.methods
    if result.distinct is None or tests is None or methods is None:
        sentences = [f"There is no forecast, because {result.reason}.", *result.warnings]
        return [Section(question, sentences)]
    more = result.distinct - result.seen
    answer = [
        f"At {count(result.steps, 'event')}, expect {result.distinct:,.0f} distinct {item}s (95% "
        f"interval: {result.low:,} to {result.high:,}). That is {more:,.0f} more than the "
        f"{result.seen:,} in the {result.events:,} events so far.",
        f"The chance that the next event brings a new {item} is {percent(result.chance_of_new)}.",
    ]
    record = (
        f"From {len(tests.starts)} earlier points of this history, the same blend of methods was "
        f"typically off by {percent(math.expm1(tests.error))} for each doubling of the length. "
        "The interval is built from those errors."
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
        "subject, of taste or of source, and it counts events, not time."
    )
    return [
        Section(question, answer, figures=_growth_chart(result, item)),
        Section(
            "How well would this have worked so far?",
            [record],
            TextTable(["method", "forecast", "past error", "weight"], rows),
            [_error_chart(tests)],
        ),
        Section(CAVEATS, [*result.warnings, assumption]),
    ]


def _method(result: Forecast) -> str:
    if result.backtests is None:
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
    )


def _growth_chart(result: Forecast, item: str) -> list[Chart]:
    if (past := result.observed) is None or (future := result.curve) is None:
        return []
    far = result.steps > _LINEAR_UP_TO * result.events
    ahead = Series(
        "forecast, 95% interval",
        future["n"],
        future["distinct"],
        style="dashed",
        colour=1,
        low=future["low"],
        high=future["high"],
    )
    return [
        Chart(
            "forecast",
            f"Forecast of distinct {item}s",
            f"The number of distinct {item}s among the first N events, so far and to come.",
            [Series("observed", past["n"], past["distinct"]), ahead],
            x_label="events N",
            y_label=f"distinct {item}s D(N)",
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
