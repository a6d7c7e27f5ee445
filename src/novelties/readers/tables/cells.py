"""A column of delimited text as places in its bytes, so that only distinct names are copied."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import polars as pl

from novelties.support.columns import Column
from novelties.support.jit import Array, kernel

PADDING = bytes(8)

_QUOTE, _ZERO = b'"0'
_MIX = np.uint64(0x9E3779B97F4A7C15)
_ISO = np.frombuffer(b"0000-00-00T00:00:00", np.uint8)
_MONTH_STARTS = np.arange("1900-01", "2200-02", dtype="M8[M]").astype("M8[D]").astype(np.int64)


def words_of(data: Array) -> Array:
    """The eight bytes from each place as one number. `data` ends with `PADDING`."""
    return np.ndarray(len(data) - 7, "<u8", data, strides=(1,))


@dataclass(frozen=True)
class Cells:
    """`spans` holds each cell's start and stop in `data`. Those of a quoted one are inside."""

    data: Array
    spans: Array

    def __len__(self) -> int:
        return len(self.spans)

    def text(self) -> pl.Series:
        packed = np.empty(int((self.spans[:, 1] - self.spans[:, 0]).sum()) + len(self), np.uint8)
        size = _pack(self.data, self.spans, packed)
        return pl.Series([packed[:size].tobytes()]).cast(pl.String).str.split("\0")[0][:-1]

    def coded(self) -> Column:
        """Cells that differ only in their quotes have two codes and one name, until renamed."""
        codes, firsts = np.empty((2, len(self)), np.int32)
        table = np.zeros(2 << len(self).bit_length(), np.int32)
        seen = _intern(self.data, words_of(self.data), self.spans, table, codes, firsts)
        return Column(codes.copy(), seen, Cells(self.data, self.spans[firsts[:seen]]).text())

    def times(self) -> pl.Series:
        """Datetimes, if all cells are like 2024-01-31T09:07:00Z. Otherwise their text."""
        micros = np.empty(len(self), np.int64)
        if len(self) and _read_iso(self.data, self.spans, _MONTH_STARTS, micros):
            return pl.Series(micros.view("M8[us]"))
        return self.text()


@kernel
def _pack(data: Array, spans: Array, out: Array) -> int:
    """Copy each cell and a zero byte, without its own zeros and with doubled quotes undone."""
    size = 0
    for row in range(len(spans)):
        at, stop = spans[row, 0], spans[row, 1]
        quoted = data[at - 1] == _QUOTE
        while at < stop:
            out[size] = data[at]
            size += data[at] != 0
            at += 2 if quoted and data[at] == _QUOTE and data[at + 1] == _QUOTE else 1
        out[size] = 0
        size += 1
    return size


@kernel
def _intern(
    data: Array, words: Array, spans: Array, table: Array, codes: Array, firsts: Array
) -> int:
    """Number the cells by first appearance. `table` holds a code plus one, or 0 where free."""
    seen = 0
    for row in range(len(spans)):
        start, size = spans[row, 0], spans[row, 1] - spans[row, 0]
        whole = size & ~7
        mask = (np.uint64(1) << np.uint64(8 * (size & 7))) - np.uint64(1)
        tail = words[start + whole] & mask
        mixed = tail
        for at in range(start, start + whole, 8):
            mixed = (mixed ^ (mixed >> np.uint64(29))) * _MIX + words[at]
        mixed = (mixed ^ (mixed >> np.uint64(29))) * _MIX
        slot = np.int64((mixed ^ (mixed >> np.uint64(29))) * _MIX >> np.uint64(32))
        while True:
            slot = (slot + 1) & (len(table) - 1)
            if table[slot] == 0:
                firsts[seen] = row
                seen += 1
                table[slot] = seen
                break
            first = firsts[table[slot] - 1]
            other = spans[first, 0]
            if spans[first, 1] - other == size:
                same = words[other + whole] & mask == tail
                same &= (data[other - 1] == _QUOTE) == (data[start - 1] == _QUOTE)
                for at in range(0, whole, 8):
                    same &= words[other + at] == words[start + at]
                if same:
                    break
        codes[row] = table[slot] - 1
    return seen


@kernel
def _read_iso(data: Array, spans: Array, month_starts: Array, micros: Array) -> bool:
    for row in range(len(spans)):
        start, size = spans[row, 0], spans[row, 1] - spans[row, 0]
        if size != len(_ISO) + (size > len(_ISO) and data[start + len(_ISO)] == ord("Z")):
            return False
        digits, sound = 0, True
        for place in range(len(_ISO)):
            byte = data[np.uint64(start + place)]
            if _ISO[place] == _ZERO:
                digits = 10 * digits + byte - _ZERO
                sound &= (byte >= _ZERO) & (byte <= _ZERO + 9)
            else:
                sound &= (byte == _ISO[place]) | ((place == 10) & (byte == ord(" ")))
        year, month, day = digits // 10**10, digits // 10**8 % 100, digits // 10**6 % 100
        hour, minute, second = digits // 10**4 % 100, digits // 100 % 100, digits % 100
        months = 12 * (year - 1900) + month - 1
        if not (sound and 1 <= month <= 12 and 0 <= months < len(month_starts) - 1):
            return False
        days = month_starts[months] + day - 1
        if day == 0 or days >= month_starts[months + 1] or hour > 23 or max(minute, second) > 59:
            return False
        micros[row] = (((days * 24 + hour) * 60 + minute) * 60 + second) * 10**6
    return True
