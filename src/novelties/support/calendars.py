"""Dates as users give and read them, and the calendar's periods. All are in UTC."""

from __future__ import annotations

import numbers
import re
from datetime import UTC, date, datetime

import numpy as np

from novelties.errors import InputError
from novelties.support.jit import Array

# Each period's NumPy unit, its length in that unit, and where one of them starts.
_GRIDS = {
    "hour": ("h", 1, 0),
    "day": ("D", 1, 0),
    "week": ("D", 7, 4),  # the first Monday of 1970
    "month": ("M", 1, 0),
    "quarter": ("M", 3, 0),
    "year": ("Y", 1, 0),
}
PERIODS = tuple(_GRIDS)

# Not `calendar.month_name`, which follows the locale while the sentence around it does not.
_MONTHS = "January February March April May June July August September October November December"
_ISO = re.compile(r"\d{4}(-\d\d(-\d\d([T ]\d.*)?)?)?")
_NANOSECOND_YEARS = np.array(["1677-09-22", "2262-04-11"], "M8[us]")


def moment(name: str, value: object) -> np.datetime64:
    """The start of a year, month or day, or a time, given in ISO form or as a date.

    A time without a zone is in UTC.
    """
    given = value
    if isinstance(value, date):
        value = value.isoformat()
    elif isinstance(value, np.datetime64 | numbers.Integral):
        value = str(value)
    if isinstance(value, str) and _ISO.fullmatch(text := value.strip()):
        try:
            parsed = datetime.fromisoformat(text + "-01-01"[len(text) - 4 :])
            if parsed.tzinfo is not None:
                parsed = parsed.astimezone(UTC).replace(tzinfo=None)
            return np.datetime64(parsed, "us")
        except (ValueError, OverflowError):
            pass  # refused just below
    raise InputError(
        f"{name} is {given!r}, which cannot be read as a date. Write it with the year first, "
        "as in 2020, 2020-03, 2020-03-31 or 2020-03-31T18:00+02:00."
    )


def written(time: np.datetime64) -> str:
    """A time in ISO form, without the parts at its end that are zero."""
    text = str(np.datetime_as_string(time.astype("M8[us]"), unit="auto"))
    return text.replace("T", " ") + (" UTC" if "T" in text else "")


def day_of(time: np.datetime64) -> str:
    return str(time.astype("M8[D]"))


def events_before(times: Array, moments: Array) -> Array:
    """How many of the sorted `times` lie before each moment. The times are not copied."""
    moments = moments.astype("M8[us]")
    if times.dtype == "M8[ns]":
        moments = moments.clip(*_NANOSECOND_YEARS)
    ticks = moments.astype(times.dtype)
    if times.dtype != "M8[ns]":  # a coarser unit was rounded down
        return np.searchsorted(times.view(np.int64), ticks.view(np.int64) + (ticks < moments))
    return np.searchsorted(times.view(np.int64), ticks.view(np.int64))


def periods_between(first: np.datetime64, last: np.datetime64, period: str) -> range:
    """The periods that hold `first`, `last` and all between, as ticks of the period's unit."""
    unit, length, start = _GRIDS[period]
    low, high = (int(time.astype(f"M8[{unit}]").astype(np.int64)) for time in (first, last))
    return range(low - (low - start) % length, high + 1, length)


def period_edges(first: np.datetime64, last: np.datetime64, period: str) -> Array:
    """The start of each of those periods, and the end of the last."""
    starts = periods_between(first, last, period)
    ticks = np.arange(starts.start, starts[-1] + 2 * starts.step, starts.step)
    return ticks.astype(f"M8[{_GRIDS[period][0]}]").astype("M8[s]" if period == "hour" else "M8[D]")


def period_name(start: np.datetime64, period: str) -> str:
    """Such as "March 2020" or "the week of 2 March 2020"."""
    year, number, day = day_of(start).rsplit("-", 2)
    month = f"{_MONTHS.split()[int(number) - 1]} {year}"
    return {
        "hour": f"the hour from {str(start)[-8:-3]} UTC on {int(day)} {month}",
        "day": f"{int(day)} {month}",
        "week": f"the week of {int(day)} {month}",
        "month": month,
        "quarter": f"Q{(int(number) + 2) // 3} {year}",
        "year": year,
    }[period]
