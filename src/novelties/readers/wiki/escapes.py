"""XML text to plain bytes. Nearly all of a dump is text, on which expat is slow."""

from __future__ import annotations

import numpy as np

from novelties.support.jit import Array, inline, kernel

_TAB, _NEWLINE, _AMPERSAND, _LESS, _GREATER, _QUOTE = b'\t\n&<>"'
_LT, _GT, _AMP, _QUOT = (tuple(name) for name in (b"&lt;", b"&gt;", b"&amp;", b"&quot;"))
_ORDINARY = np.array([b == _TAB or (b >= 32 and b not in b"&<") for b in range(256)])


def plain_start(data: memoryview, scratch: Array) -> tuple[bytes, int, int]:
    """Unescape `data` up to the first thing that takes an XML parser to read or to refuse.

    That is a tag, a control character, or an entity other than the four that MediaWiki writes.
    Returns the text, the bytes of `data` that it took, and the line ends among them.
    """
    taken, size, lines = _unescape(np.frombuffer(data[: len(scratch)], np.uint8), scratch)
    return scratch[:size].tobytes(), taken, lines


@kernel
def _unescape(data: Array, out: Array) -> tuple[int, int, int]:
    at = size = lines = 0
    while at < len(data):
        byte, width = data[np.uint64(at)], 1  # an unsigned index needs no test for its sign
        if _ORDINARY[byte]:
            pass
        elif byte == _NEWLINE:
            lines += 1
        elif _holds(data, at, _LT):
            byte, width = _LESS, len(_LT)
        elif _holds(data, at, _GT):
            byte, width = _GREATER, len(_GT)
        elif _holds(data, at, _QUOT):
            byte, width = _QUOTE, len(_QUOT)
        elif _holds(data, at, _AMP):
            byte, width = _AMPERSAND, len(_AMP)
        else:
            break
        out[np.uint64(size)] = byte
        size += 1
        at += width
    return at, size, lines


@inline
def _holds(data: Array, at: int, word: tuple[int, ...]) -> bool:
    same = 0
    while same < len(word) and at + same < len(data) and data[at + same] == word[same]:
        same += 1
    return same == len(word)
