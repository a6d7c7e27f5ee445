"""Text cut at spaces or line ends and coded in one pass, with no string made for a repeat."""

from __future__ import annotations

import numpy as np
import polars as pl

from novelties.support.columns import Column
from novelties.support.jit import Array, kernel, leaf

_NEWLINE = ord("\n")


def cut(chunk: bytes, *, at_spaces: bool) -> tuple[Column, Array]:
    """The pieces of UTF-8 text, empty ones too, and how many of them lie up to each line's end.

    What follows the last line end counts as a line.
    """
    text = np.append(np.frombuffer(chunk, np.uint8), np.uint8(_NEWLINE))
    # Only the pages that get used take memory.
    codes, line_ends = np.empty((2, len(text)), np.int32)
    names, name_ends = np.empty(len(text), np.uint8), np.zeros(len(text) + 1, np.int32)
    separator = ord(" ") if at_spaces else _NEWLINE
    read = pieces = lines = distinct = 0
    while read < len(text):
        table = np.zeros(max(1 << 16, 8 * distinct), np.int32)  # a power of two
        read, pieces, lines, distinct = _cut(
            text,
            separator,
            codes,
            line_ends,
            names,
            name_ends,
            table,
            read,
            pieces,
            lines,
            distinct,
        )
    joined = pl.Series([names[: name_ends[distinct] - 1].tobytes()]).cast(pl.String)
    column = Column(codes[:pieces].copy(), distinct, joined.str.split("\n").explode())
    return column, line_ends[:lines].copy()


@leaf
def _find(
    text: Array, start: int, separator: int, names: Array, name_ends: Array, table: Array
) -> tuple[int, int]:
    """The size of the piece at `start`, and its slot in `table`, which is empty if it is new."""
    size, mixed = 0, np.uint64(1)
    while True:
        byte = text[np.uint32(start + size)]
        if byte in (separator, _NEWLINE):
            break
        mixed = (mixed ^ np.uint64(byte)) * np.uint64(0x9E3779B97F4A7C15)
        size += 1
    mask = len(table) - 1
    slot = np.int64(mixed >> np.uint64(32)) & mask
    while table[np.uint32(slot)]:
        entry = table[np.uint32(slot)]
        name = name_ends[np.uint32(entry - 1)]
        if name_ends[np.uint32(entry)] - name == size + 1:
            same = 0
            while same < size and names[np.uint32(name + same)] == text[np.uint32(start + same)]:
                same += 1
            if same == size:
                break
        slot = (slot + 1) & mask
    return size, slot  # type: ignore[return-value]


@kernel
def _cut(
    text: Array,
    separator: int,
    codes: Array,
    line_ends: Array,
    names: Array,
    name_ends: Array,
    table: Array,
    read: int,
    pieces: int,
    lines: int,
    distinct: int,
) -> tuple[int, int, int, int]:
    """Go on until the text ends or `table` is half full. `names` has a distinct piece a line."""
    for code in range(distinct):
        table[_find(names, name_ends[code], separator, names, name_ends, table)[1]] = code + 1
    while read < len(text) and 2 * distinct < len(table):
        size, slot = _find(text, read, separator, names, name_ends, table)
        if not table[slot]:
            name = name_ends[distinct]
            for i in range(size):
                names[name + i] = text[read + i]
            names[name + size] = _NEWLINE
            distinct += 1
            name_ends[distinct] = name + size + 1
            table[slot] = distinct
        codes[pieces] = table[slot] - 1
        pieces += 1
        read += size + 1
        line_ends[lines] = pieces
        lines += text[read - 1] == _NEWLINE
    return read, pieces, lines, distinct
