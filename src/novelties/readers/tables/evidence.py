"""What the values in a table's first rows say about its columns."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

import polars as pl

from novelties.readers.tables import column_names, times

_WHOLE = r"^\d{1,15}$"
_NUMBER = r"^[-+$€£]?\d[\d.,]*(?:[eE][-+]?\d+)?%?$"
_UNIX = r"^\d{9,10}(?:\d{3}){0,3}(?:\.\d+)?$"
_DATE = r"\d:\d\d|\d{4}[-/.年년] ?\d\d?\D+\d\d?(\D|$)|\b\d\d?(st|nd|rd|th)?[-/., ].*\b\d{4}\b"


def cells(sample: pl.DataFrame, name: str) -> pl.Series:
    """A column as trimmed text."""
    column = sample[name]
    return (column if column.dtype == pl.String else column.cast(pl.String)).str.strip_chars()


def values(sample: pl.DataFrame, name: str) -> pl.Series:
    """The cells that are not empty."""
    text = cells(sample, name)
    return text.filter(text != "")


def share(sample: pl.DataFrame, name: str, pattern: str) -> float:
    """Of the cells that are not empty, the share in which the pattern is found."""
    found = values(sample, name).str.contains(pattern)
    return int(found.sum()) / max(1, len(found))


def mostly(sample: pl.DataFrame, name: str, pattern: str) -> bool:
    return share(sample, name, pattern) > 0.5


def recurs(sample: pl.DataFrame, name: str) -> bool:
    """Whether a column is filled, varies and repeats itself, as items and users do."""
    held = values(sample, name)
    return len(held) > len(sample) / 2 and 1 < held.n_unique() < len(held)


def determines(sample: pl.DataFrame, first: Sequence[str], second: str) -> bool:
    """Whether the second column describes the first ones: it is the same wherever they recur."""
    rows = zip(*(cells(sample, name).to_list() for name in (*first, second)), strict=True)
    pairs = Counter(row for row in rows if all(row))
    usual: dict[tuple[str, ...], int] = {}
    overall: Counter[str] = Counter()
    for row, count in pairs.items():
        usual[row[:-1]] = max(count, usual.get(row[:-1], 0))
        overall[row[-1]] += count
    repeats = pairs.total() - len(usual)
    unusual = pairs.total() - sum(usual.values())
    # A value that nearly all rows have is nearly the same everywhere, and yet describes nothing.
    return repeats > 0 and 10 * unusual <= min(repeats, pairs.total() - max(overall.values()))


def holds_names(sample: pl.DataFrame, name: str) -> bool:
    """Whether the values are names or ids, and no amounts, times or sentences."""
    if mostly(sample, name, _NUMBER):
        return column_names.words(name)[-1:] == ("id",) or name.isdecimal()
    return not mostly(sample, name, _DATE + r"|^\d+/\d+/\d+$") and not holds_sentences(sample, name)


def holds_sentences(sample: pl.DataFrame, name: str) -> bool:
    """A title may be as long as a sentence, but does not end like one."""
    held = values(sample, name)
    gaps = held.head(200).str.count_matches(r"\s+|[\p{Han}\p{Hiragana}\p{Thai}]{2}")
    words = 1 + int(gaps.sum()) / max(1, len(gaps))
    if column_names.best([name], column_names.TEXT):
        return words >= 3
    return words > 25 or (words >= 5 and mostly(sample, name, r"[.!?…。！？।؟]\W?$"))


def holds_dates(sample: pl.DataFrame, name: str) -> bool:
    """A large number or a 1.2.10 is a date only by its column's name: it may be an id."""
    likely = column_names.is_timely(name) or mostly(sample, name, _DATE)
    return likely and times.shares(sample[name].head(200))[0] > 0.8


def holds_unix_times(sample: pl.DataFrame, name: str) -> bool:
    if column_names.words(name)[-1:] == ("id",) or share(sample, name, _UNIX) < 0.9:
        return False
    return times.shares(sample[name].head(200))[0] > 0.9


def counts_column(sample: pl.DataFrame) -> str | None:
    """The column that says how often each row happened, in a table of totals.

    It is named so; or it stands in a narrow table beside names that never recur, and its numbers
    are skewed as frequencies are.
    """
    for name in column_names.matches(sample.columns, column_names.COUNT):
        if share(sample, name, _NUMBER) > 0.9 and values(sample, name).n_unique() > 1:
            return name
    if sample.width > 4 or len(sample) < 5:
        return None
    numbers = [name for name in sample.columns if share(sample, name, _WHOLE) > 0.95]
    listed = any(
        values(sample, name).n_unique() > 0.95 * len(sample) and holds_names(sample, name)
        for name in sample.columns
        if not mostly(sample, name, _NUMBER)
    )
    for name in numbers if listed else ():
        held = values(sample, name).cast(pl.Float64, strict=False).drop_nulls().to_numpy()
        middle = sorted(held)[len(held) // 2]
        if held.max() >= 3 * middle > 0 and held.mean() > 1.15 * middle:
            return name
    return None
