"""Leaving out what Project Gutenberg wraps around a book."""

from __future__ import annotations

import re

_MARKER = re.compile(
    rb"""^[ \t]*(?:
        (?P<start>\*{3}[ ]*START[ ]OF[ ]TH(?:IS|E)[ ](?:COPYRIGHTED[ ])?PROJECT[ ]GUTENBERG
            (?:[^\n*]*\n[^\n*]+(?=\*{3}))?)
      | (?P<end>(?:\*+[ ]*)?End[ ]of[ ](?:th(?:e|is)[ ])?(?:COPYRIGHTED[ ])?Project[ ]Gutenberg)
      | (?P<small_print>\*+[ ]*START\*+THE[ ]SMALL[ ]PRINT)
      | (?P<after_small_print>\*+[ ]*END[ *]+THE[ ]SMALL[ ]PRINT)
    )[^\n]*\n?""",
    re.IGNORECASE | re.MULTILINE | re.VERBOSE,
)
_NOTICE = re.compile(rb"<<[^<>]{1,4000}>>")
_NAMED = re.compile(rb"project\s+gutenberg", re.IGNORECASE)
_OLD_TITLE = re.compile(rb"\n\W*(?:The )?Project Gutenberg(?:'s)? Etext[^\n]*\s*\Z", re.IGNORECASE)
_LONGEST_HEADER = 30_000


class Unwrapper:
    """Takes a file's chunks in order, and returns the book in each. Books may follow each other."""

    def __init__(self) -> None:
        self._inside: bool | None = None

    def __call__(self, chunk: bytes) -> bytes:
        markers = _markers(chunk)
        position = 0
        if self._inside is None:
            position = _end_of_header(chunk, markers)
            self._inside = True
        kept = []
        for marker in markers:
            if marker.start() < position:
                continue
            if self._inside:
                kept.append(chunk[position : marker.start()])
            position = marker.end()
            self._inside = marker.lastgroup == "start" or (
                marker.lastgroup == "after_small_print" and _is_header(chunk, marker, markers)
            )
        if self._inside:
            kept.append(chunk[position:])
        book = b"".join(kept)
        # The oldest files have no end marker, and close with the book's title instead.
        if title := _OLD_TITLE.search(book, max(0, len(book) - 400)):
            book = book[: title.start() + 1]
        return _NOTICE.sub(_without_licence, book) if b"<<" in book else book


def _markers(chunk: bytes) -> list[re.Match[bytes]]:
    """Plain searches find the few candidate lines far faster than the pattern could."""
    lower = chunk.lower()
    starts = set()
    for clue in (b"gutenberg", b"small print"):
        place = lower.find(clue)
        while place >= 0:
            starts.add(chunk.rfind(b"\n", max(0, place - 100), place) + 1)
            place = lower.find(clue, place + 1)
    return [marker for start in sorted(starts) if (marker := _MARKER.match(chunk, start))]


def _end_of_header(chunk: bytes, markers: list[re.Match[bytes]]) -> int:
    for marker in markers:
        if marker.lastgroup == "end" or marker.start() > _LONGEST_HEADER:
            break
        if marker.lastgroup == "start":
            return marker.end()
        if marker.lastgroup == "after_small_print" and _is_header(chunk, marker, markers):
            return marker.end()
    return 0


def _is_header(chunk: bytes, small_print: re.Match[bytes], markers: list[re.Match[bytes]]) -> bool:
    """Whether a book follows this small print directly, and not a start marker or nothing."""
    following = next((m for m in markers if m.start() > small_print.start()), None)
    if following is None:
        after_a_book = any(marker.lastgroup in ("start", "end") for marker in markers)
        rest = len(chunk[small_print.end() :].strip())
        return rest > (_LONGEST_HEADER if after_a_book else 0)
    return following.lastgroup == "end" or following.start() - small_print.end() > _LONGEST_HEADER


def _without_licence(notice: re.Match[bytes]) -> bytes:
    return b" " if _NAMED.search(notice[0]) else notice[0]
