"""Finding the records in a stream of JSON and writing them one a line, for Polars to parse.

The records are the objects that some path of keys leads to, through any number of lists. So an
array, JSON Lines and the pages of an API are all alike, and none has to fit in memory.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from novelties.errors import InputError
from novelties.readers.opening.decoding import LONGEST_LINE
from novelties.readers.tables.table import too_long
from novelties.support.jit import Array, kernel

DEEPEST = 100

# The places in the state, which is all that the scan remembers from one block to the next.
_DEPTH, _RECORD, _MODE, _KEY, _LINE, _START, _SIZE, _FOUND, _STRAYS, _OUTSIDE = range(10)
_BETWEEN, _STRING, _ESCAPE, _NUMBER, _WORD, _NAN = range(6)
_FINE, _TOO_DEEP, _UNEXPECTED = range(3)
_OFF_PATH, _COUNTED = -1, -2
_LF, _SPACE, _QUOTE, _BACKSLASH, _COMMA, _COLON, _MINUS, _ZERO, _NINE, _N = b'\n "\\,:-09N'
_OBJECT, _OBJECT_END, _LIST, _LIST_END, _SEMICOLON = b"{}[];"
_NULL = np.frombuffer(b"null", np.uint8)


class Scanner:
    """Numbers come out in quotes, so that 1.10 and 1.1 stay two names, and NaN as null.

    Args:
        path: The keys that lead to the records, as they are spelled in the file.
    """

    def __init__(self, path: Sequence[bytes]) -> None:
        self._keys = np.frombuffer(b"".join(key + b'"' for key in path), np.uint8)
        self._bounds = np.cumsum([0, *(len(key) + 1 for key in path)])
        self._state = np.zeros(_OUTSIDE + 1, np.int64)
        self._state[_LINE] = 1
        self._brackets = np.full(DEEPEST + 1, _LIST, np.uint8)
        self._levels = np.zeros(DEEPEST + 1, np.int64)
        self._out = np.empty(0, np.uint8)

    @property
    def strays(self) -> int:
        """The values among the records that are no objects."""
        return int(self._state[_STRAYS])

    @property
    def outside(self) -> int:
        """The objects in lists to which the path does not lead."""
        return int(self._state[_OUTSIDE])

    def scan(self, block: bytes) -> tuple[bytes, Array]:
        """The records that end in this block, and the line on which each starts."""
        state = self._state
        if len(self._out) < (room := state[_SIZE] + 3 * len(block) + 8):
            self._out = np.append(self._out[: state[_SIZE]], np.empty(room, np.uint8))
        lines = np.empty(len(block) // 2 + 1, np.int64)
        state[_FOUND] = 0
        data = np.frombuffer(block, np.uint8)
        path = (self._keys, self._bounds)
        fault, done = _scan(data, *path, state, self._brackets, self._levels, self._out, lines)
        if fault == _TOO_DEEP:
            raise too_deep()
        if fault == _UNEXPECTED:
            raise invalid(int(state[_LINE]), "a bracket or a quote is missing or out of place")
        records = self._out[:done].tobytes()
        if done:
            self._out[: state[_SIZE] - done] = self._out[done : state[_SIZE]]
            state[_SIZE] -= done
        if state[_SIZE] > LONGEST_LINE:
            raise too_long("record")
        return records, lines[: state[_FOUND]].copy()

    def finish(self) -> None:
        if self._state[_DEPTH]:
            where = f" in the record from line {self._state[_START]:,}" * bool(self._state[_RECORD])
            raise InputError(f"It is cut off{where}, or lacks a bracket. Fetch or make it again.")


def too_deep() -> InputError:
    return InputError(
        f"Its JSON is nested over {DEEPEST} deep, far beyond real data. "
        "Check that it is the right file."
    )


def invalid(line: int, cause: str) -> InputError:
    return InputError(
        f"It is not valid JSON at line {line:,}: {cause}. Mend that place, or export it again."
    )


@kernel
def _scan(
    data: Array,
    keys: Array,
    bounds: Array,
    state: Array,
    brackets: Array,
    levels: Array,
    out: Array,
    lines: Array,
) -> tuple[int, int]:
    """Returns any fault, and where in `out` the last whole record ends.

    `levels` says for each open bracket how many keys of the path lead to it. `record` is the
    depth of the record being copied, or 0. `key` is how far in `keys` the last string has matched.
    """
    depth, record, mode, key = state[_DEPTH], state[_RECORD], state[_MODE], state[_KEY]
    size, done, target = state[_SIZE], 0, len(bounds) - 1
    for byte in data:
        if mode in (_STRING, _ESCAPE):
            if byte == _LF:
                return _UNEXPECTED, done
            if record:
                out[size] = byte
                size += 1
            elif key >= 0:
                key = key + 1 if key < len(keys) and keys[key] == byte else -1
            if mode == _STRING and byte == _QUOTE:
                mode = _BETWEEN
            else:
                mode = _ESCAPE if mode == _STRING and byte == _BACKSLASH else _STRING
            continue

        opens, closes = byte in (_OBJECT, _LIST), byte in (_OBJECT_END, _LIST_END)
        mark = opens or closes or byte <= _SPACE or byte in (_COMMA, _COLON)
        level = levels[depth]
        if mark or (byte == _SEMICOLON and depth == 0):  # which ends an assignment
            if mode == _NUMBER:
                out[size] = _QUOTE
                size += 1
            mode = _BETWEEN
        elif mode == _BETWEEN:
            if depth == 0:
                return _UNEXPECTED, done
            mode = _STRING if byte == _QUOTE else _WORD
            if not record:
                key = bounds[level] if 0 <= level < target else -1
                state[_STRAYS] += level == target
            elif byte == _MINUS or _ZERO <= byte <= _NINE:
                out[size] = _QUOTE
                size, mode = size + 1, _NUMBER
            elif byte == _N:
                for letter in _NULL:
                    out[size] = letter
                    size += 1
                mode = _NAN

        if opens:
            if depth == DEEPEST:
                return _TOO_DEEP, done
            if not record and brackets[depth] == _OBJECT and level >= 0:
                level = level + 1 if key == bounds[level + 1] else _OFF_PATH
            elif not record and level == _OFF_PATH and (brackets[depth], byte) == (_LIST, _OBJECT):
                state[_OUTSIDE] += 1
                level = _COUNTED
            depth += 1
            brackets[depth], levels[depth] = byte, level
            if not record and byte == _OBJECT and level == target:
                record, state[_START] = depth, state[_LINE]
        elif closes:
            if depth == 0 or brackets[depth] + 2 != byte:  # as far apart as any pair in ASCII
                return _UNEXPECTED, done
            depth -= 1
            if record and out[size - 1] == _COMMA:
                size -= 1

        if byte <= _SPACE:
            state[_LINE] += byte == _LF
        elif record and mode != _NAN:
            out[size] = byte
            size += 1
            if depth < record:
                out[size] = _LF
                size += 1
                lines[state[_FOUND]] = state[_START]
                state[_FOUND] += 1
                record, done = 0, size
    state[_DEPTH], state[_RECORD], state[_MODE], state[_KEY] = depth, record, mode, key
    state[_SIZE] = size
    return _FINE, done
