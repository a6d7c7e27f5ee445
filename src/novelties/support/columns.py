"""A column of names as integer codes, numbered from 0 by first appearance."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import polars as pl

from novelties.errors import InputError
from novelties.progress import slices
from novelties.support.jit import Array, inline, kernel, prefetch

_STEP = 1 << 18
_AHEAD = 16  # rows between asking for an entry of a hash table and using it


@dataclass(frozen=True, eq=False)
class Column:
    """`codes` (int32, -1 for null) and the name of each code.

    A simulation has no `names`: there, a code is its own name.
    """

    codes: Array
    distinct: int
    names: pl.Series | None = None

    def __len__(self) -> int:
        return len(self.codes)

    def named(self, codes: Array) -> pl.Series:
        """The names of these codes, with null for a negative one."""
        index = pl.Series(codes).cast(pl.UInt32, strict=False)
        return index.cast(pl.Int64) if self.names is None else self.names.gather(index)

    def vocabulary(self) -> pl.Series:
        """Every name, in the order of the codes."""
        return pl.int_range(self.distinct, eager=True) if self.names is None else self.names

    @cached_property
    def name_array(self) -> Array:
        """The vocabulary as a read-only array, which is kept since callers index it in loops."""
        names = self.vocabulary().to_numpy().view()
        names.flags.writeable = False
        return names

    def take(self, rows: Array | slice) -> Column:
        """These rows (positions, a mask or a slice), numbered afresh."""
        return self.select(rows)[0]

    def select(self, rows: Array | slice) -> tuple[Column, Array]:
        """Like `take`, and also the old code of each new one."""
        codes = self.codes[rows].copy() if isinstance(rows, slice) else self.codes[rows]
        old = renumber(codes, self.distinct)
        return Column(codes, len(old), self.named(old)), old

    def rename(self, names: pl.Series) -> Column:
        """Give each code a new name. Equal names merge, and a null name becomes -1."""
        merged = encode(names)
        if merged.distinct == self.distinct:
            return Column(self.codes, self.distinct, merged.names)
        return Column(lookup(merged.codes, self.codes), merged.distinct, merged.names)

    def counts(self) -> Array:
        """How often each code occurs."""
        counts = np.zeros(self.distinct, np.int32)
        for start, stop in slices(len(self)):
            _count(self.codes[start:stop], counts)
        return counts

    def births(self) -> Array:
        """The position at which each code first occurs, which makes an ascending array."""
        births = np.empty(self.distinct, np.int32)
        seen = 0
        for start, stop in slices(len(self)):
            seen = _find_births(self.codes[start:stop], start, births, seen)
        return births

    def grouped_rows(self) -> Array:
        """The positions of code 0 in order, then those of code 1, and so on. Nulls are left out."""
        counts = self.counts()
        cursor = np.cumsum(counts) - counts
        rows = np.empty(counts.sum(), np.int32)
        for start, stop in slices(len(self)):
            _scatter(self.codes[start:stop], start, cursor, rows)
        return rows


def encode(values: pl.Series) -> Column:
    """Code a series, several times faster than a Polars join or categorical does.

    Rows are matched by a 64-bit hash and then compared with their names, so a collision costs
    a second attempt and never merges two names.
    """
    if isinstance(values.dtype, pl.Categorical | pl.Enum):
        values = values.cast(pl.String)
    values = values.alias("")
    for seed in itertools.count():
        codes, firsts = _match_hashes(values, seed)
        names = values.gather(firsts).rechunk()
        if all(
            names.gather(codes[start:stop]).eq_missing(values[start:stop]).all()
            for start, stop in slices(len(values))
        ):
            break
    if names.has_nulls():
        known = names.is_not_null().to_numpy()
        codes = lookup(np.where(known, np.cumsum(known) - 1, -1).astype(np.int32), codes)
        names = names.drop_nulls()
    return Column(codes, len(names), names)


def concatenate(columns: Sequence[Column]) -> Column:
    """Join columns end to end, matching their names."""
    if len(columns) == 1:
        return columns[0]
    merged = encode(pl.concat([column.vocabulary() for column in columns], how="vertical"))
    codes = np.empty(sum(map(len, columns)), np.int32)
    row = name = 0
    for column in columns:
        table = merged.codes[name : name + column.distinct]
        lookup(table, column.codes, codes[row : row + len(column)])
        row += len(column)
        name += column.distinct
    return Column(codes, merged.distinct, merged.names)


Meetings = Callable[[Column, Column], Array]  # `first_meetings`, or one that keeps its answer


def first_meetings(users: Column, items: Column) -> Array:
    """A mask of the rows in which a known user meets an item for the first time."""
    rows = users.grouped_rows()
    last_met_by = np.full(items.distinct, -1, np.int32)
    mask = np.zeros(len(users), np.bool_)
    for start, stop in slices(len(rows)):
        _mark_meetings(rows[start:stop], users.codes, items.codes, last_met_by, mask)
    return mask


def lookup(table: Array, codes: Array, out: Array | None = None) -> Array:
    """`table[codes]`, except that -1 stays -1 instead of reading the table's last entry."""
    out = np.empty(len(codes), np.int32) if out is None else out
    for start, stop in slices(len(codes)):
        _lookup(table, codes[start:stop], out[start:stop])
    return out


def renumber(codes: Array, bound: int) -> Array:
    """Number codes below `bound` by first appearance, in place. Returns each one's old code."""
    new = np.zeros(bound, np.int32)
    old = np.empty(min(bound, len(codes)), np.int32)
    seen = 0
    for start, stop in slices(len(codes)):
        seen = _renumber(codes[start:stop], new, old, seen)
    return old[:seen].copy()


def as_series(values: Any, role: str) -> pl.Series:
    """A list, NumPy array, or pandas or Polars column as a series in which NaN is null."""
    try:
        return _as_series(values, role)
    except UnicodeEncodeError as error:
        raise InputError(
            f"{role} holds {error.object[:60]!a}, which has half of a surrogate pair and so is no "
            "Unicode text. Mend it, as with text.encode(errors='replace').decode()."
        ) from None


def _as_series(values: Any, role: str) -> pl.Series:
    iterable = isinstance(values, Iterable)
    if isinstance(values, str | bytes | dict | set | frozenset) or not iterable:
        raise InputError(
            f"{role} must be a list, an array or a column, not a {type(values).__name__}. "
            "To read a file, use novelties.read."
        )
    if getattr(values, "ndim", 1) != 1 or isinstance(values, pl.DataFrame):
        raise InputError(f"{role} must have one dimension, but has shape {values.shape}.")
    if hasattr(values, "isna"):  # pandas, whose own conversion to Polars needs PyArrow
        missing = np.asarray(values.isna())
        if missing.any() or not isinstance(values.dtype, np.dtype):
            values = np.where(missing, np.array(None), np.asarray(values.astype(object)))
        else:
            values = values.to_numpy()
    if isinstance(values, pl.Series):
        series = values
    elif isinstance(values, np.ndarray) and values.dtype.kind in "biufU":
        series = pl.Series(values)
    elif isinstance(values, np.ndarray) and values.dtype.kind == "M":
        series = pl.Series(values if values.dtype == "M8[ns]" else values.astype("M8[us]"))
    else:
        series = _from_objects(list(values), role)
    if series.dtype == pl.Object or series.dtype.is_nested():
        series = _from_objects(series.to_list(), role)
    return series.fill_nan(None) if series.dtype.is_float() else series


def _from_objects(values: list[Any], role: str) -> pl.Series:
    kinds = set(map(type, values)) - {type(None)}
    if kinds != {str}:
        values = [value.item() if isinstance(value, np.generic) else value for value in values]
        values = [None if isinstance(v, float) and np.isnan(v) else v for v in values]
        kinds = set(map(type, values)) - {type(None)}
    if kinds == {int, float}:
        return pl.Series(values, dtype=pl.Float64)
    if len(kinds) <= 1:
        try:
            if not kinds & {tuple, list, dict}:
                series = pl.Series(values, dtype=None if kinds else pl.String)
                if series.dtype != pl.Object:
                    return series
        except (TypeError, OverflowError):
            pass  # such as integers beyond 128 bits, which are named below
    names = [None if value is None else str(value) for value in values]
    try:
        one_to_one = len(set(names)) == len(set(values))
    except TypeError:
        raise InputError(f"{role} holds lists or the like. Give one name an event.") from None
    if not one_to_one:
        raise InputError(
            f"{role} mixes values that print alike, such as 1 and '1'. Convert them to one type."
        )
    return pl.Series(names, dtype=pl.String)


def _match_hashes(values: pl.Series, seed: int) -> tuple[Array, Array]:
    codes = np.empty(len(values), np.int32)
    hashes = np.empty(len(values), np.uint64)  # only the pages that get used take memory
    firsts = np.empty(len(values), np.int32)
    table = np.empty(0, np.int32)
    seen = 0
    for start, stop in slices(len(values), size=_STEP):
        if len(table) < 2 * (room := seen + stop - start):
            table = np.zeros(1 << (2 * room).bit_length(), np.int32)
            for first, last in slices(seen):
                _rehash(hashes[first:last], first, table)
        block = values[start:stop].hash(seed).to_numpy()
        seen = _intern(block, start, codes, hashes, firsts, table, seen)
    return codes, firsts[:seen]


@inline
def _home(hashed: np.uint64, mask: int) -> np.int64:
    return np.int64(hashed >> np.uint64(16)) & mask


@kernel
def _intern(
    block: Array, start: int, codes: Array, hashes: Array, firsts: Array, table: Array, seen: int
) -> int:
    mask = len(table) - 1
    for i in range(len(block)):
        if i + 2 * _AHEAD < len(block):
            prefetch(table, _home(block[i + 2 * _AHEAD], mask))
            prefetch(hashes, table[_home(block[i + _AHEAD], mask)] - 1)
        slot = _home(block[i], mask)
        while table[slot] and hashes[table[slot] - 1] != block[i]:
            slot = (slot + 1) & mask
        if not table[slot]:
            hashes[seen] = block[i]
            firsts[seen] = start + i
            seen += 1
            table[slot] = seen
        codes[start + i] = table[slot] - 1
    return seen


@kernel
def _rehash(hashes: Array, first: int, table: Array) -> None:
    mask = len(table) - 1
    for i in range(len(hashes)):
        if i + _AHEAD < len(hashes):
            prefetch(table, _home(hashes[i + _AHEAD], mask))
        slot = _home(hashes[i], mask)
        while table[slot]:
            slot = (slot + 1) & mask
        table[slot] = first + i + 1


@kernel
def _renumber(codes: Array, new: Array, old: Array, seen: int) -> int:
    for i in range(len(codes)):
        code = codes[i]
        if code >= 0:
            if not new[code]:
                old[seen] = code
                seen += 1
                new[code] = seen
            codes[i] = new[code] - 1
    return seen


@kernel
def _lookup(table: Array, codes: Array, out: Array) -> None:
    for i in range(len(codes)):
        out[i] = table[codes[i]] if codes[i] >= 0 else -1


@kernel
def _count(codes: Array, counts: Array) -> None:
    for i in range(len(codes)):
        if codes[i] >= 0:
            counts[codes[i]] += 1


@kernel
def _find_births(codes: Array, start: int, births: Array, seen: int) -> int:
    for i in range(len(codes)):
        if codes[i] == seen:
            births[seen] = start + i
            seen += 1
    return seen


@kernel
def _scatter(codes: Array, start: int, cursor: Array, rows: Array) -> None:
    for i in range(len(codes)):
        if codes[i] >= 0:
            rows[cursor[codes[i]]] = start + i
            cursor[codes[i]] += 1


@kernel
def _mark_meetings(rows: Array, users: Array, items: Array, met_by: Array, mask: Array) -> None:
    for row in rows:
        mask[row] = met_by[items[row]] != users[row]
        met_by[items[row]] = users[row]
