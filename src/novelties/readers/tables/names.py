"""From the text of cells to the names of items, labels and users."""

from __future__ import annotations

from collections.abc import Sequence
from functools import reduce

import numpy as np
import polars as pl

from novelties.readers.tables.table import MEMBER
from novelties.support.columns import Column, concatenate, encode
from novelties.support.spreadsheets import unescape_formulas

DASH = "—"
_LIKE_A_JOIN = f"(^| )({DASH}+)"
_MARK = "\x1e"
_NO_BREAK = "[\u00a0\u202f]"


def tidy(column: Column, warnings: list[str], *, tags: bool, escaped: bool) -> Column:
    """Names in NFC and trimmed. An empty one is null.

    Args:
        tags: Whether a list is left to be split. Otherwise it is one name, such as two artists.
        escaped: Whether names that look like formulas were written with an apostrophe first.
    """
    names = column.vocabulary()
    if not tags and (lists := names.str.starts_with(MEMBER)).any():
        names = names.str.slice(1).str.replace_all(MEMBER, ", ").zip_with(lists, names)
    if len(wide := (names.str.len_bytes() != names.str.len_chars()).arg_true()):
        composed = names.gather(wide).str.normalize("NFC").str.strip_chars("\ufeff")
        names = names.clone().scatter(wide, composed)
    names = names.str.strip_chars().replace("", None)
    odd = names.gather(wide).filter(names.gather(wide).str.contains(_NO_BREAK))
    if len(odd) and len(twins := names.filter(names.is_in(_respaced(odd).implode()))):
        warnings.append(f"{twins[0]!r} is also written with a no-break space, as another name.")
    return column.rename(unescape_formulas(names) if escaped else names)


def join(columns: Sequence[Column]) -> Column:
    """Names such as `artist — title`, which are null where any part is.

    In all but the last part a dash after a space is doubled, so no two pairs share a name.
    """
    *firsts, last = columns
    doubled = (one.vocabulary().str.replace_all(_LIKE_A_JOIN, "${1}${2}${2}") for one in firsts)
    firsts = [Column(c.codes, c.distinct, names) for c, names in zip(firsts, doubled, strict=True)]
    return reduce(_pair, [*firsts, last])


def marked(titles: Column, marks: Column, trim: str) -> Column:
    """Titles, each with what may be needed to tell it from another, until `unmarked`."""
    names = titles.vocabulary().str.replace_all(trim, "") if trim else titles.vocabulary()
    blank = concatenate([marks, encode(pl.Series([""]))])
    codes = np.where(marks.codes < 0, blank.codes[-1], marks.codes)
    return _pair(titles.rename(names), Column(codes, blank.distinct, blank.names), _MARK)


def unmarked(items: Column, *, by_mark: bool) -> Column:
    """Plain titles, with the mark in brackets only where two items share one.

    With `by_mark`, the mark alone says which item it is, and the first title names it.
    """
    parts = items.vocabulary().str.splitn(_MARK, 2).struct.rename_fields(["title", "mark"])
    title, mark = pl.col("title"), pl.col("mark")
    frame = parts.struct.unnest()
    if by_mark:
        frame = frame.with_columns(
            pl.when(mark != "").then(title.first().over(mark)).otherwise(title)
        )
    full = pl.when(mark != "").then(pl.format("{} ({})", title, mark)).otherwise(title)
    name = pl.when(mark.n_unique().over(title) > 1).then(full).otherwise(title)
    # A title may itself end in what was added to another.
    frame = frame.with_columns(name=name)
    name = pl.when(title.n_unique().over("name") > 1).then(full).otherwise("name")
    return items.rename(frame.select(name).to_series())


def _respaced(names: pl.Series) -> pl.Series:
    return names.str.replace_all(_NO_BREAK, " ")


def _pair(first: Column, second: Column, between: str = f" {DASH} ") -> Column:
    keys = pl.Series(first.codes.astype(np.int64) * second.distinct + second.codes)
    pairs = encode(keys.set(pl.Series((first.codes < 0) | (second.codes < 0)), None))
    left, right = np.divmod(pairs.vocabulary().to_numpy(), max(1, second.distinct))
    return Column(pairs.codes, pairs.distinct, first.named(left) + between + second.named(right))
