"""`since` and `until`: the part of a history between two dates, whichever reader made it."""

from __future__ import annotations

import numpy as np

from novelties.errors import InputError
from novelties.events import Events, require_dates, subset
from novelties.support.calendars import day_of, events_before, moment, written
from novelties.support.formatting import count

Bound = np.datetime64 | None


def checked_period(since: object, until: object) -> tuple[Bound, Bound]:
    """Apart from `cut`, so that a bad date is refused before a long file is read."""
    start = None if since is None else moment("--since", since)
    stop = None if until is None else moment("--until", until)
    if start is not None and stop is not None and stop <= start:
        raise InputError(
            f"The period from {written(start)} until {written(stop)} is empty. "
            "--until must come after --since, and is itself left out."
        )
    return start, stop


def cut(events: Events, since: object, until: object) -> Events:
    """The events from `since`, and up to but without `until`. Their origin counts the others."""
    start, stop = checked_period(since, until)
    if (start is None and stop is None) or not len(events):
        return events
    times = require_dates(events, "--until" if start is None else "--since")
    first = 0 if start is None else int(events_before(times, np.array([start]))[0])
    last = len(times) if stop is None else int(events_before(times, np.array([stop]))[0])
    period = _in_words(start, stop)
    if first == last:
        raise InputError(
            f"There are no events {period}. The history runs from {day_of(times[0])} to "
            f"{day_of(times[-1])}, so widen the period."
        )

    part = subset(events, slice(first, last))
    origin = part.origin = dict(events.origin)  # it is what was read, and no part of that
    outside = len(events) - len(part)
    # Where a row gave several events, as a post gives tags, only the events can be counted.
    if origin.get("used") == len(events):
        reasons = {"before --since": first, "at or after --until": len(events) - last}
        origin["skipped"] = origin["skipped"] | {why: n for why, n in reasons.items() if n}
        origin["used"] = len(part)
    elif outside:
        origin["details"] = origin.get("details", {}) | {"events_outside_the_period": outside}
    earlier = f" Things met in the {count(first, 'event')} before it can be new again." * bool(
        first
    )
    notice = (
        f"Only events {period} were kept ({len(part):,} of {len(events):,}), so “new” means new "
        f"within that period.{earlier}"
    )
    if origin.get("warnings"):
        notice += " The other warnings about the input describe all of it."
    origin["warnings"] = [*origin.get("warnings", []), notice]
    return part


def _in_words(start: Bound, stop: Bound) -> str:
    ends = [f"from {written(start)} on"] if start is not None else []
    return " and ".join(ends + ([f"before {written(stop)}"] if stop is not None else []))
