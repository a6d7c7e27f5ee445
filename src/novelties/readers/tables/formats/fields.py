"""Cutting delimited text into fields, such that a stray quote never swallows a row.

Polars cannot be told that, nor does it count the rows that have too many fields.

A field is quoted if it starts with a quote and a lone quote ends it. Any other quote is a
character like the rest. A quoted field may span lines, unless those lines are rows themselves.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from novelties.readers.opening.decoding import LONGEST_LINE
from novelties.readers.tables.cells import Cells, words_of
from novelties.support.jit import Array, inline, kernel

# LOOSE is for files that quote all their text, some of which do not double the quotes inside.
UNQUOTED, QUOTED, LOOSE = range(3)
# What is counted. NEEDED are fields that had to be quoted, and DOUBTFUL those that may be rows.
ROWS, EMPTY, COMMENTS, LONG, SHORT, STRAY, NEEDED, DOUBTFUL, LINES = range(9)

_LF, _CR, _SPACE, _QUOTE = b'\n\r "'
_UNCLOSED, _UNFINISHED = -1, -2
_ONES, _HIGHS = np.uint64(0x0101010101010101), np.uint64(0x8080808080808080)


class Splitter:
    """Takes some of the columns from one chunk after another.

    Args:
        width: The number of columns.
        wanted: The places of those to take.
        witness: The place of a column of times, by which a row can be told from text, or -1.
        greedy: The place of a column that may hold the separator unquoted, or -1.
        comment: The character that starts a line of comment, if any does.

    Attributes:
        counts, first_lines: For each thing counted, how often and where first, from line 0.
    """

    def __init__(
        self,
        separator: str,
        quoting: int,
        width: int,
        wanted: Sequence[int],
        witness: int = -1,
        greedy: int = -1,
        comment: str = "",
    ) -> None:
        self._separator = np.frombuffer(separator.encode(), np.uint8)
        self._rules = (quoting, width, witness, greedy, ord(comment) if comment else -1)
        self._wanted = np.array(wanted, np.int64)
        self.counts = np.zeros(LINES + 1, np.int64)
        self.first_lines = np.zeros(LINES + 1, np.int64)

    def split(self, chunk: bytes, size: int, *, last: bool) -> tuple[list[Cells], int]:
        """The columns in a chunk's first `size` bytes, and how many were used.

        They are whole lines, and the chunk ends with `cells.PADDING`. Unless it is the last, a
        row with an open quote is left unused.
        """
        data = np.frombuffer(chunk, np.uint8)
        spans = np.empty((len(self._wanted), _line_ends(data), 2), np.int32)
        rules = (self._separator, *self._rules, self._wanted)
        tallies = (self.counts, self.first_lines)
        rows, used = _split(data[:size], words_of(data), last, *rules, spans, *tallies)
        return [Cells(data, column[:rows]) for column in spans], used


@kernel
def _line_ends(data: Array) -> int:
    count = np.int32(0)
    for at in range(len(data)):
        count = np.int32(count + ((data[at] == _LF) | (data[at] == _CR)))
    return int(count)


@kernel
def _split(
    data: Array,
    words: Array,
    last: bool,
    separator: Array,
    quoting: int,
    width: int,
    witness: int,
    greedy: int,
    comment: int,
    wanted: Array,
    spans: Array,
    counts: Array,
    first_lines: Array,
) -> tuple[int, int]:
    """Fill `spans` with the start and stop of each wanted field. Returns the rows and bytes.

    No byte is looked at more than a few times: rows are sought only from the `line` on which a
    quote opens, and once a loose quote has found no end, the rest of its row is read strictly.
    """
    starts, stops = np.zeros(width, np.int64), np.zeros(width, np.int64)
    first, simple = separator[0], len(separator) == 1
    row = rows = 0
    while row < len(data):
        if data[row] == comment:
            while data[row] != _LF and data[row] != _CR:
                row += 1
            counts[COMMENTS] += 1
            counts[LINES] += 1
            row = _next_line(data, row)
            continue
        at, line, fields, filled, breaks, seen = row, row, 0, 0, 0, 0
        loose = quoting == LOOSE
        while True:
            while data[at] == _SPACE and (simple or first != _SPACE):
                at += 1
            close = _UNCLOSED
            if data[at] == _QUOTE and quoting != UNQUOTED:
                close, lines, special = _closing_quote(data, at, separator, loose)
                if close == _UNFINISHED and not last and len(data) - row < LONGEST_LINE:
                    return rows, row
                loose &= close >= 0
                if close >= 0 and lines and _are_rows(data, line, close, separator, width, witness):
                    close, special = _UNCLOSED if witness >= 0 else close, False
                    seen |= (witness < 0) << DOUBTFUL
                seen |= 1 << STRAY if close < 0 else special << NEEDED
                if close >= 0 and lines:
                    breaks, line = breaks + lines, close
                    while data[line - 1] != _LF and data[line - 1] != _CR:
                        line -= 1

            end = max(at, close)
            hits = _candidates(words[np.uint64(end)], first)
            while hits == 0:
                end += 8
                hits = _candidates(words[np.uint64(end)], first)
            end += int(trailing_zeros(hits) >> np.uint64(3)) & 7
            if data[end] != _LF and not (simple and data[end] == first):
                end = _field_end(data, end, separator)
            if fields == greedy:
                end = max(end, _greedy_end(data, at, separator, width - 1 - greedy))

            start, stop = (at + 1, close) if close >= 0 else (at, end)
            if fields < width:
                starts[fields], stops[fields] = start, stop
            fields += 1
            filled = fields if stop > start else filled
            if data[end] == _LF or data[end] == _CR:
                break
            at = end + len(separator)

        if 0 < filled <= width:
            seen |= (fields < width) << SHORT
            for slot in range(len(wanted)):
                there = wanted[slot] < fields
                spans[slot, rows, 0] = starts[wanted[slot]] if there else end
                spans[slot, rows, 1] = stops[wanted[slot]] if there else end
            rows += 1
            counts[ROWS] += 1
        else:
            seen |= 1 << (LONG if filled else EMPTY)
        for what in range(LINES if seen else 0):
            if seen >> what & 1:
                first_lines[what] = first_lines[what] if counts[what] else counts[LINES]
                counts[what] += 1
        counts[LINES] += 1 + breaks
        row = _next_line(data, end)
    return rows, row


@inline
def _candidates(word: np.uint64, separator: int) -> np.uint64:
    """Of eight bytes, the first that is `separator` or at most a return has the lowest set bit."""
    other = word ^ (_ONES * np.uint64(separator))
    return (((other - _ONES) & ~other) | ((word - _ONES * np.uint64(_CR + 1)) & ~word)) & _HIGHS


@inline
def _separates(data: Array, at: int, separator: Array) -> bool:
    size = 0
    while size < len(separator) and data[at + size] == separator[size]:
        size += 1
    return size == len(separator)


@kernel
def _field_end(data: Array, at: int, separator: Array) -> int:
    while data[at] != _LF and data[at] != _CR and not _separates(data, at, separator):
        at += 1
    return at


@inline
def _next_line(data: Array, end: int) -> int:
    return end + (2 if data[end] == _CR and end + 1 < len(data) and data[end + 1] == _LF else 1)


@kernel
def _greedy_end(data: Array, start: int, separator: Array, later_fields: int) -> int:
    """Where a field ends if the fields after it are counted from the end of the line."""
    at = start
    while data[at] != _LF and data[at] != _CR:
        at += 1
    for _ in range(later_fields):
        at -= len(separator)
        while at >= start and not _separates(data, at, separator):
            at -= 1
    return at


@kernel
def _closing_quote(data: Array, start: int, separator: Array, loose: bool) -> tuple[int, int, bool]:
    """Its place, the line breaks before it, and whether the field could not do without quotes."""
    at, lines, special, undoubled = start + 1, 0, False, False
    while at < len(data):
        byte = data[at]
        if byte in (_LF, _CR):
            if undoubled:
                return _UNCLOSED, 0, False
            at, lines, special = _next_line(data, at), lines + 1, True
        elif byte != _QUOTE:
            at, special = at + 1, special or byte == separator[0]
        elif data[at + 1] == _QUOTE and not undoubled:
            at, special = at + 2, True
        else:
            after = at + 1
            while data[after] == _SPACE and separator[0] != _SPACE:
                after += 1
            if data[after] in (_LF, _CR) or _separates(data, after, separator):
                return at, lines, special
            if lines or not loose:
                return _UNCLOSED, 0, False
            at, undoubled = at + 1, True
    return _UNFINISHED, 0, False


@kernel
def _are_rows(data: Array, at: int, stop: int, separator: Array, width: int, witness: int) -> bool:
    """Whether most of the lines from `at` to `stop` have the width of a row, and its time."""
    lines = rows = 0
    while at <= stop:
        line, fields, timed = at, 0, witness < 0
        while True:
            end = _field_end(data, at, separator)
            if fields == witness:
                digits = 0
                for byte in data[at:end]:
                    digits += 48 <= byte <= 57
                timed = 3 * digits >= end - at > 0
            fields += 1
            if data[end] == _LF or data[end] == _CR:
                break
            at = end + len(separator)
        lines += end > line
        rows += end > line and fields == width and timed
        at = _next_line(data, end)
    return rows >= 2 and 2 * rows >= lines
