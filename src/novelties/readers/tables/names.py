"""From the text of cells to the names of items, labels and users."""

from __future__ import annotations

from collections.abc import Sequence
from functools import reduce

import numpy as np
import polars as pl

from novelties.readers.tables.table import MEMBER
from novelties.support.columns import Column, encode
from novelties.support.spreadsheets import unescape_formulas

DASH = "—"
_LIKE_A_JOIN = f"(^| )({DASH}+)"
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


def _respaced(names: pl.Series) -> pl.Series:
    return names.str.replace_all(_NO_BREAK, " ")


def _pair(first: Column, second: Column) -> Column:
    keys = pl.Series(first.codes.astype(np.int64) * second.distinct + second.codes)
    pairs = encode(keys.set(pl.Series((first.codes < 0) | (second.codes < 0)), None))
    left, right = np.divmod(pairs.vocabulary().to_numpy(), max(1, second.distinct))
    return Column(
        pairs.codes, pairs.distinct, first.named(left) + f" {DASH} " + second.named(right)
    )
