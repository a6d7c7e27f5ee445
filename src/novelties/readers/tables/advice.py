"""The flags that would read a table another way, and the question where no way is plain."""

from __future__ import annotations

import re
import shlex
from collections.abc import Iterable, Sequence

import polars as pl

from novelties.readers.tables import column_names, evidence, exports
from novelties.readers.tables.column_names import ends_in
from novelties.readers.tables.exports import Export
from novelties.readers.tables.table import MEMBER

Flag = tuple[str, str]

_ID = r"^\d{1,8}$"
_MOST_OFFERED = 3
_MOST_LISTED = 60
_ITEMS = column_names.THINGS + column_names.LIKE_AN_ITEM


def spelled(*flags: Flag) -> str:
    """Alternatives, as they are typed."""
    return " or ".join(f"{flag} {shlex.quote(value)}" for flag, value in flags)


def together(flags: Iterable[Flag]) -> str:
    return " ".join(map(spelled, flags))


def listing(sample: pl.DataFrame) -> str:
    """A sentence that lists the columns. One without a name is shown with a value."""

    def shown(name: str) -> str:
        first = sample[name].drop_nulls().first()
        return f"{name} ({str(first)[:30]!r})" if name.isdecimal() and first else name[:60]

    more = f" and {sample.width - _MOST_LISTED:,} more" if sample.width > _MOST_LISTED else ""
    names = ", ".join(map(shown, sample.columns[:_MOST_LISTED]))
    unsplit = sample.width == 1 and re.search(r"([^\w\s.-]).+\1", names)
    hint = f" If that is several, give --separator {shlex.quote(unsplit[1])}." if unsplit else ""
    return f"Its columns are: {names}{more}.{hint}"


def offered(sample: pl.DataFrame, export: Export, flags: str = "--item --text") -> list[Flag]:
    offers = ((flag, spec) for flag, spec in export.offers if flag in flags)
    found = ((flag, exports.column(sample.columns, spec)) for flag, spec in offers)
    return [(flag, name) for flag, name in found if name and len(evidence.values(sample, name))]


def other_items(sample: pl.DataFrame, free: Sequence[str], *, least: float = 2) -> list[Flag]:
    """The columns that could be the item, best first.

    Args:
        least: The distinct values that a column needs, unless its name speaks for it.
    """
    named, unnamed, texts = [], [], []
    for name in free[:_MOST_LISTED]:
        if is_like_a_user(name) or column_names.is_timely(name):
            continue
        held = evidence.values(sample, name)
        if evidence.holds_sentences(sample, name):
            texts += [name] * (len(held) > len(sample) / 2 and held[0][0] != MEMBER)
        elif not evidence.recurs(sample, name):
            continue
        elif ends_in(name, _ITEMS + column_names.TAGS):
            named.append(name)
        elif least <= held.n_unique() < 0.9 * len(held) and evidence.holds_names(sample, name):
            unnamed.append(name)
    unnamed.sort(key=lambda name: -sample[name].n_unique())
    items = [("--item", name) for name in named + unnamed][:_MOST_OFFERED]
    return items + [("--text", name) for name in texts[:1]]


def is_like_a_user(name: str) -> bool:
    return ends_in(name, column_names.USER) or bool(
        column_names.best([name], column_names.LIKE_A_USER)
    )


def of_counts(name: str) -> str:
    return (
        f"It looks like a list of counts, in column {name!r}. Such a list has no order, so it is "
        "no history. Give the text or the log that was counted."
    )


def ways(sample: pl.DataFrame, export: Export) -> list[list[Flag]]:
    """Sets of flags, each of which would read a table whose item is not plain."""
    first, rest = sample.columns[:2], sample.columns[2:]
    pairs = all(name.isdecimal() and evidence.share(sample, name, _ID) == 1 for name in first)
    if pairs and len(first) == 2:  # an edge list or ratings, without a header
        unix = [("--time", name) for name in rest if evidence.holds_unix_times(sample, name)]
        return [[("--user", first[0]), ("--item", first[1]), *unix[:1]]]
    users = offered(sample, export, "--user")
    items = offered(sample, export) or other_items(sample, sample.columns)
    return [[*users, flag] for flag in items]


def question(sample: pl.DataFrame, export: Export) -> str:
    """Why a table is refused where nothing makes its item plain, and what to do."""
    columns = sample.columns
    timed = any(evidence.holds_dates(sample, name) for name in columns[:_MOST_LISTED])
    if not timed and (counts := evidence.counts_column(sample)):
        return f"{of_counts(counts)} {listing(sample)} If each row is one event, give --item."
    found = " or ".join(map(together, ways(sample, export)))
    remedy = "Name it with --item."
    if sample.width == 1:
        remedy += " If the first line is an event too, use --format lines."
    elif columns[0].isdecimal():
        remedy = "Give its number to --item, and likewise to --label, --user and --time."
        if sample.width == 4 and not evidence.mostly(sample, columns[0], r"^\W?\d"):
            remedy += " If they are Last.fm's artist, album, track and time, use --format lastfm."
    remedy += f" This may fit: {found}." if found else ""
    what = f"It was taken for {export.name!r}, in which it" if export.name else "It"
    return f"{what} is not plain which column is the item. {listing(sample)} {remedy}"
