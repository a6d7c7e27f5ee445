"""`forecast`: how many distinct items a history will have at a later length."""

from __future__ import annotations

from dataclasses import replace
from datetime import date

import numpy as np

from novelties.errors import InputError, whole_number
from novelties.events import Events, item_column, require_dates, require_events
from novelties.inference.forecasting.backtests import Backtests, backtest
from novelties.inference.forecasting.extrapolation import METHODS, log_growth
from novelties.inference.forecasting.forecast_doubts import (
    doubts_of,
    jumps_in,
    only_rough,
    too_erratic,
)
from novelties.inference.forecasting.forecast_result import Forecast
from novelties.inference.forecasting.paces import Outlook
from novelties.measures.heaps import distinct_at
from novelties.plots import log_spaced
from novelties.results.provenance import describe_input, describe_run
from novelties.results.setting import Setting
from novelties.support.calendars import events_before, moment
from novelties.support.formatting import count
from novelties.support.jit import Array
from novelties.support.seeds import Seed, concrete_seed

__all__ = ["Forecast", "check_horizon", "checked_steps", "forecast"]

FEWEST_EVENTS = 100

_MOST_STEPS = 10**15
_CURVE_POINTS = 60


def forecast(
    events: Events,
    steps: int | None = None,
    *,
    by: str | date | np.datetime64 | None = None,
    rng: Seed = None,
) -> Forecast:
    """Forecast the number of distinct items, if the history goes on as it has.

    Five methods are blended by how well they forecast this history's later parts from its earlier
    ones, and the errors of those back-tests set the width of the interval. Where they were
    typically off by 100% or more, there is no forecast: `distinct` is None and `reason` says why.

    Args:
        steps: The total length, which includes the events so far. Defaults to twice their number.
        by: A date in place of `steps`, such as "2030-01-01". The recent pace of events turns it
            into a length, and the interval allows for how much that pace has varied.
        rng: Only recorded. The forecast draws nothing, so every seed gives the same numbers.
    """
    require_events(events)
    check_horizon(steps, by)
    size, seen = len(events), events.distinct
    outlook = None if by is None else Outlook(require_dates(events, "--by"), moment("--by", by))
    total = _total(size, steps, outlook)
    day = None if outlook is None else str(np.datetime_as_string(outlook.by, unit="auto"))
    seed = None if rng is None else concrete_seed(rng)
    result = Forecast(
        events=size,
        seen=seen,
        steps=total,
        input=describe_input(events),
        warnings=list(events.origin.get("warnings", [])),
        provenance=describe_run(events, {"steps": total} if day is None else {"by": day}, seed),
        by=day,
        pace=None if outlook is None else outlook.pace(),
    )
    if size < FEWEST_EVENTS:
        reason = f"back-tests need at least {FEWEST_EVENTS} events, and this history has {size}"
        return replace(result, reason=reason)

    items = item_column(events)
    tests = backtest(items)
    births = items.births()
    observed = _observed(births, size, None if outlook is None else events.times)
    jumps = map(Setting.of(result.input).own_words, jumps_in(births, size))
    result = replace(
        result, backtests=tests, observed=observed, warnings=[*result.warnings, *jumps]
    )
    if (erratic := too_erratic(tests.error)) is not None:
        return replace(result, reason=erratic)

    curve = _by_length(tests, total) if outlook is None else _by_date(tests, outlook)
    each = seen * np.exp(log_growth(tests.now, np.array([total]))[:, 0])
    columns = zip(each.tolist(), tests.weights.tolist(), tests.method_errors.tolist(), strict=True)
    spans_ahead = None if outlook is None else outlook.ahead / outlook.span
    doubts = [only_rough(tests.error, tests.latest), *doubts_of(tests.now, total, spans_ahead)]
    return replace(
        result,
        distinct=float(curve["distinct"][-1]),
        low=int(curve["low"][-1]),
        high=int(curve["high"][-1]),
        chance_of_new=float(tests.new_items(np.array([size + 1]))[0][0]),
        methods={
            name: dict(zip(("distinct", "weight", "error"), values, strict=True))
            for name, values in zip(METHODS, columns, strict=True)
        },
        curve=curve,
        warnings=[*result.warnings, *filter(None, doubts)],
    )


def check_horizon(steps: object, by: object) -> None:
    """Apart from `forecast`, so that a command can refuse them before it reads a long file."""
    if steps is not None and by is not None:
        raise InputError("--steps and --by both say how far to look ahead. Give one of them.")
    if steps is not None:
        checked_steps(steps)
    if by is not None:
        moment("--by", by)


def checked_steps(steps: object) -> int:
    return whole_number("steps", steps, least=1, most=_MOST_STEPS)


def _total(size: int, steps: int | None, outlook: Outlook | None) -> int:
    if outlook is not None:
        total, _, most = outlook.lengths(outlook.ahead)
        if most > _MOST_STEPS:
            raise InputError(
                f"At its recent pace the history could pass {_MOST_STEPS:,} events by then, "
                "which is too far to forecast. Give an earlier date."
            )
        return total
    total = 2 * size if steps is None else checked_steps(steps)
    if total < size:
        raise InputError(
            f"steps is {total:,}, but it is the total length, and the history has "
            f"{count(size, 'event')} already. For {total:,} more, ask for {size + total:,}."
        )
    return total


def _observed(births: Array, size: int, dates: Array | None) -> dict[str, Array]:
    """D so far. Over the calendar it needs points on both sides of each quiet stretch."""
    n = np.union1d(log_spaced(size), _lengths(1, size))
    if dates is None:
        return {"n": n, "distinct": distinct_at(births, n)}
    first, last = dates[[0, -1]].astype("M8[us]")
    known = events_before(dates, first + (last - first) * np.linspace(0, 1, _CURVE_POINTS))
    n = np.union1d(n, np.clip([known, known + 1], 1, size))
    return {"n": n, "distinct": distinct_at(births, n), "date": dates[n - 1].astype("M8[s]")}


def _by_length(tests: Backtests, total: int) -> dict[str, Array]:
    later = _lengths(tests.now.events, total)
    distinct, low, high = (tests.now.distinct + new for new in tests.new_items(later))
    return {"n": later, "distinct": distinct, "low": low, "high": high}


def _by_date(tests: Backtests, outlook: Outlook) -> dict[str, Array]:
    """The doubt about the length and that about D at a given length add as independent errors."""
    now = tests.now
    days = np.linspace(0, outlook.ahead, _CURVE_POINTS)
    later, fewest, most = np.array([outlook.lengths(ahead) for ahead in days]).T
    middle, low, high = tests.new_items(later)
    slow, fast = (tests.new_items(lengths)[0] for lengths in (fewest, most))

    def factor(by_method: Array, by_pace: Array) -> Array:
        return np.exp(np.hypot(*(np.log1p([by_method, by_pace]) - np.log1p(middle))))

    low = np.floor((middle + 1) / factor(low, slow) - 1).clip(0)
    high = np.minimum(np.ceil((middle + 1) * factor(high, fast) - 1), most - now.events)
    # D never falls, so an upper bound for a later date holds for the earlier ones too.
    high = np.maximum(np.minimum.accumulate(high[::-1])[::-1], middle)
    low = np.minimum.accumulate(low[::-1])[::-1]
    middle, low, high = (now.distinct + new for new in (middle, low, high))
    dates = np.append(outlook.after(days[:-1]), outlook.by).astype("M8[s]")
    return {"n": later, "distinct": middle, "low": low, "high": high, "date": dates}


def _lengths(first: int, last: int) -> Array:
    """Whole lengths from `first` to `last` that draw a smooth curve on either kind of axis."""
    points = [space(first, last, _CURVE_POINTS) for space in (np.linspace, np.geomspace)]
    return np.unique(np.rint(points).astype(np.int64).clip(first, last))
