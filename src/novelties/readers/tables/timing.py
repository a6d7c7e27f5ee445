"""Which column, or columns, say when a row happened."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

import polars as pl

from novelties.errors import InputError
from novelties.readers.tables import column_names, evidence, times
from novelties.readers.tables.column_names import best, matches


def find_time(sample: pl.DataFrame, free: Sequence[str]) -> tuple[tuple[str, ...], list[str]]:
    """The time, and the other columns of dates.

    There is no time where those others disagree, and none is more likely than the rest.
    """
    named = matches(free, column_names.TIME) + matches(free, column_names.CREATED)
    named = [
        name for name in named if "." not in name or not column_names.is_of_something_else(name)
    ]
    plain = [name for name in named if times.shares(sample[name])[0] > 0.5]
    others = [
        name
        for name in free
        if name not in named
        and not column_names.is_of_something_else(name)
        and evidence.holds_dates(sample, name)
    ]
    calendar = [best(free, family) for family in column_names.CALENDAR]
    if not plain and all(calendar[:3]):
        return tuple(filter(None, calendar[: [*calendar, None].index(None)])), []
    if not (dated := plain + others):
        # A column called a time that holds other numbers is a counter. One that holds anything
        # else is still taken, to be refused, since the order of the file would be a guess.
        counter = max(named, key=lambda name: times.shares(sample[name])[1], default=None)
        return with_clock(sample, counter, free), []

    if not plain and any(_disorder(sample, others[0], name) for name in others[1:]):
        return (), others
    time = with_clock(sample, dated[0], free)
    # Another spelling of the same time may be finer, as when a spreadsheet has rounded one.
    enough = 1.2 * sample[dated[0]].n_unique()
    finer = (name for name in dated[1:] if len(time) == 1 and sample[name].n_unique() > enough)
    time = next(((name,) for name in finer if not _disorder(sample, dated[0], name)), time)
    return time, [name for name in dated if name not in time]


def rival(sample: pl.DataFrame, time: str, others: Sequence[str]) -> str | None:
    """Another column of dates that could as well be the time, and would give another order."""
    likely = (name for name in others if "." not in name and not column_names.is_an_end(name, time))
    return next((name for name in likely if 0.1 < _disorder(sample, time, name) < 1), None)


def with_clock(sample: pl.DataFrame, name: str | None, free: Sequence[str]) -> tuple[str, ...]:
    """The column, with its other half if the date and the time of day are kept apart."""
    if name is None:
        return ()

    mostly = partial(evidence.mostly, sample)

    def day_only(column: str) -> bool:
        if mostly(column, r"^[\d.]{9}$|^\d{9}"):  # seconds since 1970
            return False
        clocks = evidence.cells(sample, column).str.replace("00:00:00", "").str.contains(r"\d:\d\d")
        return not clocks.any() and (
            mostly(column, r"^\d{5}(\d{3})?$") or times.shares(sample[column])[0] > 0.5
        )

    timely = [
        column
        for column in free
        if column != name
        and (
            column_names.is_timely(column) or best([column], column_names.TIME + column_names.CLOCK)
        )
        and not column_names.is_of_something_else(column)
    ]
    if mostly(name, times.CLOCK_ONLY):
        return next(((day, name) for day in timely if day_only(day)), (name,))
    timely += [c for c in free if name.isdecimal() and c == str(int(name) + 1)]  # no header
    clocks = [column for column in timely if mostly(column, times.CLOCK_ONLY)]
    return (name, clocks[0]) if clocks and day_only(name) else (name,)


def _disorder(sample: pl.DataFrame, first: str, second: str) -> float:
    """How often the second column steps back, with the rows in the order of the first.

    It is 1 where the two cannot be compared.
    """
    try:
        a, b = (times.settle([times.read_batch(sample[name])]) for name in (first, second))
    except InputError:
        return 1
    both = ~(a.absent | a.unreadable | b.absent | b.unreadable)
    ordered = pl.DataFrame({"a": a.values[both], "b": b.values[both]}).sort("a", "b")["b"]
    return int((ordered < ordered.shift()).sum()) / max(1, len(ordered))
