"""`forecast`: how many distinct items a history will have at a later length."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from novelties.errors import InputError, whole_number
from novelties.events import Events, item_column, require_events
from novelties.inference.forecasting.backtests import Backtests, backtest
from novelties.inference.forecasting.extrapolation import METHODS, log_growth
from novelties.inference.forecasting.forecast_result import Forecast
from novelties.measures.heaps import distinct_at
from novelties.plots import log_spaced
from novelties.results.provenance import describe_input, describe_run
from novelties.support.formatting import count
from novelties.support.jit import Array
from novelties.support.seeds import Seed, concrete_seed

__all__ = ["Forecast", "checked_steps", "forecast"]

FEWEST_EVENTS = 100
TESTED_FACTOR = 10  # the furthest that benchmarks/forecasts.py looks ahead

_MOST_STEPS = 10**15
_CURVE_POINTS = 60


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
