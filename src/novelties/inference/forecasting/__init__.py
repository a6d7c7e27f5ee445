"""`forecast`: how many distinct items a history will have at a later length."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from novelties.errors import InputError, whole_number
from novelties.events import Events, item_column, require_events
from novelties.inference.forecasting import forecast_result
from novelties.inference.forecasting.backtests import Backtests, backtest
from novelties.inference.forecasting.extrapolation import METHODS, log_growth
from novelties.measures.heaps import distinct_at
from novelties.plots import Figure, log_spaced
from novelties.results import sections
from novelties.results.as_text import as_text
from novelties.results.provenance import SCHEMA, describe_input, describe_run
from novelties.results.result import Result
from novelties.support.formatting import count
from novelties.support.jit import Array
from novelties.support.jsonable import jsonable
from novelties.support.seeds import Seed, concrete_seed

FEWEST_EVENTS = 100
TESTED_FACTOR = 10  # the furthest that benchmarks/forecasts.py looks ahead

_MOST_STEPS = 10**15
_CURVE_POINTS = 60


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

    def __str__(self) -> str:
        return as_text(self._findings())

    def to_dict(self) -> dict[str, Any]:
        """The document that `novelties forecast --json` prints."""
        return jsonable({"schema": SCHEMA} | vars(self))

    def _findings(self) -> list[sections.Section]:
        return forecast_result.findings_of(self)

    def _figures(self) -> list[Figure]:
        return [figure for finding in self._findings() for figure in finding.figures]

    def _methods(self) -> str:
        return forecast_result.methods_of(self)


def forecast(events: Events, steps: int | None = None, *, rng: Seed = None) -> Forecast:
    """Forecast the number of distinct items, if the history goes on as it has.

    Five methods are blended by how well they forecast this history's later parts from its earlier
    ones, and the errors of those back-tests set the width of the interval.

    Args:
        steps: The total length, which includes the events so far. Defaults to twice their number.
        rng: Only recorded. The forecast draws nothing, so every seed gives the same numbers.
    """
    require_events(events)
    size, seen = len(events), events.distinct
    total = 2 * size if steps is None else checked_steps(steps)
    if total < size:
        raise InputError(
            f"steps is {total:,}, but it is the total length, and the history has "
            f"{count(size, 'event')} already. For {total:,} more, ask for {size + total:,}."
        )
    seed = None if rng is None else concrete_seed(rng)
    result = Forecast(
        events=size,
        seen=seen,
        steps=total,
        input=describe_input(events),
        warnings=list(events.origin.get("warnings", [])),
        provenance=describe_run(events, {"steps": total}, seed),
    )
    if size < FEWEST_EVENTS:
        reason = f"back-tests need at least {FEWEST_EVENTS} events, and this history has {size}"
        return replace(result, reason=reason)

    items = item_column(events)
    tests = backtest(items)
    later = _lengths(size, total)
    distinct, low, high = (seen + new for new in tests.new_items(later))
    each = seen * np.exp(log_growth(tests.now, later[-1:])[:, 0])
    columns = zip(each.tolist(), tests.weights.tolist(), tests.method_errors.tolist(), strict=True)
    earlier = np.union1d(log_spaced(size), _lengths(1, size))
    return replace(
        result,
        distinct=float(distinct[-1]),
        low=int(low[-1]),
        high=int(high[-1]),
        chance_of_new=float(tests.new_items(np.array([size + 1]))[0][0]),
        methods={
            name: dict(zip(("distinct", "weight", "error"), values, strict=True))
            for name, values in zip(METHODS, columns, strict=True)
        },
        backtests=tests,
        observed={"n": earlier, "distinct": distinct_at(items.births(), earlier)},
        curve={"n": later, "distinct": distinct, "low": low, "high": high},
        warnings=[*result.warnings, *_doubts(tests, total)],
    )


def checked_steps(steps: object) -> int:
    whole = whole_number("steps", steps, least=1)
    if whole > _MOST_STEPS:
        raise InputError(f"steps is {whole:,}, but must be at most {_MOST_STEPS:,}.")
    return whole


def _lengths(first: int, last: int) -> Array:
    """Whole lengths from `first` to `last` that draw a smooth curve on either kind of axis."""
    points = [space(first, last, _CURVE_POINTS) for space in (np.linspace, np.geomspace)]
    return np.unique(np.rint(points).astype(np.int64).clip(first, last))


def _doubts(tests: Backtests, steps: int) -> list[str]:
    now = tests.now
    doubts = []
    if steps > TESTED_FACTOR * now.events + TESTED_FACTOR:  # a tenth is seldom a whole number
        doubts.append(
            f"This looks ahead to {steps / now.events:,.1f} times the history's length, and the "
            f"method has been tested only up to {TESTED_FACTOR} times. Neither the forecast nor "
            "its interval can be relied on."
        )
    if now.distinct == now.events:
        doubts.append(
            "No item repeats, so nothing shows when repeats will start. Are they row ids?"
        )
    elif not now.singles:
        doubts.append(
            "Every item has been seen at least twice. If rare items were filtered out, or rows "
            "were doubled, the forecast does not hold for the original history."
        )
    elif now.closed and steps > 2 * now.events:
        doubts.append(
            "The fitted urn has ν = 0, so the items may come from a fixed stock. If they do, the "
            "truth will lie near the low end of the interval."
        )
    return doubts
