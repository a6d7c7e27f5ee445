"""Which column is the item, the label, the user and the time."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

import polars as pl

from novelties.errors import InputError
from novelties.readers.opening.sources import UnrelatedError
from novelties.readers.options import Options
from novelties.readers.tables import column_names, times
from novelties.readers.tables.column_names import best, key, keys, matches
from novelties.readers.tables.table import MEMBER, Roles, column_name

NONE = "none"
_CLOCK_ONLY = r"(?i)^\s*(1899-12-3[01] )?\d\d?:\d\d(:\d\d([.,]\d+)?)?\s*([ap]\.?m\.?)?\s*$"


def find_roles(sample: pl.DataFrame, options: Options) -> Roles:
    """What the options name, and for the rest what the names of the columns make plain."""
    columns = sample.columns
    item = tuple(_named(sample, name, "--item") for name in options.item)
    artist = best(columns, column_names.ARTIST)
    titles = matches(columns, column_names.TRACK) + matches(columns, ("name",))
    # Beside a title, `track` may be the number on the album.
    track = min(titles, key=lambda name: _mostly(sample, name, r"^\d+(/\d+)?$"), default=None)
    plain = best(columns, column_names.ITEM)
    song = (artist, track) if artist and track and not plain else None
    tag = best(columns, column_names.TAGS) or best(columns, column_names.TAG)
    if not item:
        found = plain or (None if song and options.tag_separator is None else tag)
        item = (found,) if found else song or (_only_thing(sample, options),)

    def chosen(name: str | None, flag: str) -> str | None:
        return None if name is None or _is_none(name, columns) else _named(sample, name, flag)

    label, user = chosen(options.label, "--label"), chosen(options.user, "--user")
    free = [name for name in columns if name not in (*item, label, user)]
    listed = len(item) == 1 and _text(sample, item[0]).str.starts_with(MEMBER).any()
    split = listed or options.tag_separator is not None
    by_name = len(item) == 1 and best(item, column_names.TAGS + column_names.TAG) is not None
    tags = split or (by_name and options.format != "table")
    if split and len(item) > 1:
        raise InputError("--tag-separator splits one column. Give --item once.")
    if options.user is None:
        user = best(free, column_names.USER)
    if options.label is None and song and not tags:
        label = None if item == (artist,) else artist
    elif options.label is None and not tags:
        label = best(free, column_names.LABEL) or _only_group(sample, free)

    if options.time is None:
        time = _find_time(sample, [name for name in free if name not in (label, user)])
    else:
        time = _with_clock(sample, chosen(options.time, "--time"), free)
    played = best(columns, column_names.PLAYED) if options.min_play else None
    plays = song is not None and options.format != "table"
    music = plays and (item == song or label == artist)
    kind = "tags" if tags else "music" if music else "table"
    roles = Roles(kind, item, label, user, time, played, plays)
    for name in roles.columns:
        if f"{name} (2)" in columns and not sample[name].equals(sample[f"{name} (2)"]):
            raise InputError(f"It has two columns called {name!r}. Rename one of them.")
    return roles


def listing(sample: pl.DataFrame) -> str:
    """A sentence that lists the columns. One without a name is shown with a value."""

    def shown(name: str) -> str:
        first = sample[name].drop_nulls().first()
        return f"{name} ({str(first)[:30]!r})" if name.isdecimal() and first else name[:60]

    more = f" and {sample.width - 60:,} more" if sample.width > 60 else ""
    return f"Its columns are: {', '.join(map(shown, sample.columns[:60]))}{more}."


def _is_none(name: str, columns: Sequence[str]) -> bool:
    return name.lower() in (NONE, "") and name not in columns


def _named(sample: pl.DataFrame, name: str, flag: str) -> str:
    """The column with this name, in any case and spacing, or else at this place from 1."""
    columns = sample.columns
    if column_name(name) in columns:
        return column_name(name)
    alike = [column for column in columns if key(name) and key(name) == key(column)]
    alike = alike or [column for column in columns if key(name) and key(name) in keys(column)]
    if len(alike) == 1:
        return alike[0]
    if name.isdecimal() and len(name) < 9 and 1 <= int(name) <= len(columns):
        return columns[int(name) - 1]
    fault = "several columns like" if alike else "no column"
    raise UnrelatedError(f"It has {fault} {name!r}. {listing(sample)} Give one of them to {flag}.")


def _only_thing(sample: pl.DataFrame, options: Options) -> str:
    taken = {key(name) for name in (options.label, options.user, options.time) if name}
    things = [
        name for name in matches(sample.columns, column_names.THINGS) if key(name) not in taken
    ]
    if len({_stem(name) for name in things}) == 1:
        return things[0]
    remedy = "Name it with --item."
    if sample.width == 1:
        remedy += " If the first line is an event too, use --format lines."
    elif sample.columns[0].isdecimal():
        remedy = "Give its number to --item, and likewise to --label, --user and --time."
        if sample.width == 4:
            remedy += " If they are Last.fm's artist, album, track and time, use --format lastfm."
    raise UnrelatedError(f"It is not plain which column is the item. {listing(sample)} {remedy}")


def _only_group(sample: pl.DataFrame, free: list[str]) -> str | None:
    groups = matches(free, column_names.GROUPS)
    if len({_stem(name) for name in groups}) > 1:
        raise UnrelatedError(
            f"The label could be {' or '.join(groups)}. {listing(sample)} "
            "Name it with --label, or give --label none."
        )
    return groups[0] if groups else None


def _stem(name: str) -> str:
    """`product`, `product_id` and `product_name` are one thing."""
    whole = keys(name)[-1]
    return whole.removesuffix("id").removesuffix("name").removesuffix("title") or whole


def _find_time(sample: pl.DataFrame, free: list[str]) -> tuple[str, ...]:
    named = matches(free, column_names.TIME) + matches(free, column_names.CREATED)
    named = [
        name for name in named if "." not in name or not column_names.is_of_something_else(name)
    ]
    plain = [name for name in named if times.shares(sample[name])[0] > 0.5]
    others = [name for name in free if name not in named and _holds_event_dates(sample, name)]
    calendar = [best(free, family) for family in column_names.CALENDAR]
    if not plain and all(calendar[:3]):
        return tuple(filter(None, calendar[: [*calendar, None].index(None)]))
    if not plain and not all(_same_order(sample, others[0], name) for name in others[1:]):
        raise UnrelatedError(
            f"The time could be {' or '.join(others)}. {listing(sample)} "
            "Name it with --time, or keep the order of the file with --time none."
        )
    if dated := plain + others:
        # Another spelling of the same time may be finer, as when a spreadsheet has rounded one.
        enough = 1.2 * sample[dated[0]].n_unique()
        finer = (name for name in dated[1:] if sample[name].n_unique() > enough)
        time = _with_clock(sample, dated[0], free)
        same = (name for name in finer if len(time) == 1 and _same_order(sample, dated[0], name))
        return next(((name,) for name in same), time)
    # A column called a time that holds other numbers is a counter. One that holds anything else
    # is still taken, to be refused, since falling back on the order of the file would be a guess.
    return tuple(sorted(named, key=lambda name: -times.shares(sample[name])[1])[:1])


def _holds_event_dates(sample: pl.DataFrame, name: str) -> bool:
    """A large number or a 1.2.10 is a date only by its column's name: it may be an id."""
    if column_names.is_of_something_else(name):
        return False
    spelled = r"\d:\d\d|\d{4}[-/.年년] ?\d\d?\D+\d\d?(\D|$)|\b\d\d?(st|nd|rd|th)?[-/., ].*\b\d{4}\b"
    likely = column_names.is_timely(name) or _mostly(sample, name, spelled)
    return likely and times.shares(sample[name].head(200))[0] > 0.8


def _same_order(sample: pl.DataFrame, first: str, second: str) -> bool:
    """Whether two columns never disagree on which of two rows came first."""
    try:
        a, b = (times.settle([times.read_batch(sample[name])]) for name in (first, second))
    except InputError:
        return False
    both = ~(a.absent | a.unreadable | b.absent | b.unreadable)
    pairs = pl.DataFrame({"a": a.values[both], "b": b.values[both]})
    return pairs.sort("a", "b")["b"].is_sorted()


def _with_clock(sample: pl.DataFrame, name: str | None, free: list[str]) -> tuple[str, ...]:
    """The column, with its other half if the date and the time of day are kept apart."""
    if name is None:
        return ()

    mostly = partial(_mostly, sample)

    def day_only(column: str) -> bool:
        if mostly(column, r"^[\d.]{9}$|^\d{9}"):  # seconds since 1970
            return False
        clocks = _text(sample, column).str.replace(r"00:00:00", "").str.contains(r"\d:\d\d")
        return not clocks.any() and (
            mostly(column, r"^\d{8}$") or times.shares(sample[column])[0] > 0.5
        )

    others = [column for column in free if column != name]
    timely = [
        column
        for column in others
        if (
            column_names.is_timely(column) or best([column], column_names.TIME + column_names.CLOCK)
        )
        and not column_names.is_of_something_else(column)
    ]
    if mostly(name, _CLOCK_ONLY):
        return next(((day, name) for day in timely if day_only(day)), (name,))
    clocks = [column for column in timely if mostly(column, _CLOCK_ONLY)]
    return (name, clocks[0]) if clocks and day_only(name) else (name,)


def _mostly(sample: pl.DataFrame, name: str, pattern: str) -> bool:
    found = _text(sample, name).drop_nulls().str.contains(pattern)
    return found.sum() > len(found) / 2


def _text(sample: pl.DataFrame, name: str) -> pl.Series:
    return sample[name].cast(pl.String)
