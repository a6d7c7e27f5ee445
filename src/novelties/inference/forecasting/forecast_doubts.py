"""When a forecast is withheld, and what it warns of."""

from __future__ import annotations

import math

from novelties.inference.forecasting.extrapolation import Past
from novelties.measures.heaps import heaps_from_births
from novelties.support.jit import Array

# The furthest that benchmarks/forecasts.py looks ahead, in lengths and in spans of time.
TESTED_FACTOR = 10
TESTED_SPANS = 3

# Typical errors of the back-tests, in percent as they are shown.
_ROUGH, _USELESS = 50, 100


def too_erratic(error: float) -> str | None:
    """Why there is no forecast, if the back-tests had this typical error in ln D."""
    if (off := _in_percent(error)) < _USELESS:
        return None
    return (
        f"forecasts from earlier points of this history were typically off by {off:,}% for each "
        "doubling of the length, so its past is no guide to its future"
    )


def only_rough(error: float, latest: Array) -> str | None:
    """A warning, from the typical error and those of the back-tests that end at the present."""
    advice = "so this one is a rough guess. Quote its interval, and not the number."
    if (off := _in_percent(error)) >= _ROUGH:
        return (
            f"Forecasts from earlier points of this history were typically off by {off}%, {advice}"
        )
    if (off := _in_percent(abs(latest).max())) >= _USELESS:
        return f"A recent back-test was off by {off:,}% for each doubling of the length, {advice}"
    return None


def jumps_in(births: Array, length: int) -> list[str]:
    """The warning of a bulk import that `analyze` gives, and what it means here."""
    return [
        f"{warning} A forecast cannot tell whether such a jump will come again."
        for warning in heaps_from_births(births, length).warnings
        if "bulk import" in warning
    ]


def doubts_of(now: Past, steps: int, spans_ahead: float | None) -> list[str]:
    """`spans_ahead` is the time to the date asked for, if any, over the span of the history."""
    doubts = []
    if steps > TESTED_FACTOR * now.events + TESTED_FACTOR:  # a tenth is seldom a whole number
        doubts.append(
            f"This looks ahead to {steps / now.events:,.1f} times the history's length, and the "
            f"method has been tested only up to {TESTED_FACTOR} times. Neither the forecast nor "
            "its interval can be relied on."
        )
    if spans_ahead is not None and round(spans_ahead, 1) > TESTED_SPANS:
        doubts.append(
            f"The date is {spans_ahead:,.1f} times as far ahead as the history is long, and the "
            f"pace has been tested only up to {TESTED_SPANS} times. It may well not last."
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
            "forecast is likely to be too high."
        )
    return doubts


def _in_percent(error: float) -> int:
    return round(100 * math.expm1(error))
