"""Leaving out what Project Gutenberg wraps around a book."""

from __future__ import annotations

import re

# In a web page or a PDF, any space may have become several, or a line break.
_MARKER = re.compile(
    rb"""(?:[ \t]|\xc2\xa0)*+(?:
        (?P<start>\*{3}(?:~)?START~OF~TH(?:IS|E)~(?:COPYRIGHTED~)?PROJECT~GUTENBERG
            (?:[^\n*]*+\n[^\n*]++(?=\*{3}))?)
      | (?P<end>(?:\*++(?:[ ]|\xc2\xa0)*+)?
            End~of~(?:th(?:e|is)~)?(?:COPYRIGHTED~)?Project~Gutenberg)
      | (?P<small_print>\*++[ ]*+(?:START[ *]++(?:THE~)?SMALL~PRINT|SMALL~PRINT!~for~COMPLETE)
            |STARTTHE~SMALL~PRINT)
      | (?P<after_small_print>\*++[ ]*+END[ *]++(?:THE~)?SMALL~PRINT|\["Small[ ]Print"[ ]V\.
            |[^\n]{0,40}SMALL~PRINT[^\n]{0,200}\*END\*|ENDTHE~SMALL~PRINT)
      | (?P<last_line>[^\n]{0,200}\*END\*++(?=[ \t]*+\n))
      | (?P<announcement>The~"legal~small~print"(?:[^\n]++\n){0,4}?[^\n]{0,200}?end~of~this~file
            (?:[^\n]*+\n(?=[ \t]*+\S)){0,4})
    )[^\n]*+\n?(?:[^\n]{0,30}Ver\.[\d./]++\*END\*++)?
    (?:\s{0,20}\[(?:Portions[ ]of[ ]this|Project[ ]Gutenberg[ ]is[ ]a)[^\]]{0,400}\]){0,2}
    """.replace(b"~", rb"(?:\s|\xc2\xa0){1,40}+"),
    re.IGNORECASE | re.VERBOSE,
)
_NOTICE = re.compile(rb"<<[^<>]{1,4000}>>")
_NAMED = re.compile(rb"project\s+gutenberg", re.IGNORECASE)
_TITLE = rb"\n[^\w\n]*+(?:The )?Project Gutenberg(?:'s)? E-?(?:text|book)"
# A line that names the book, or one that names the file with any title line just above it.
_FOOTER = re.compile(
    rb"(?:\n(?=[^\n]{0,40}Gutenberg)[^\n]*+(?:\n[^\n]*+){0,2}?)?\n[ *]*+This file should be named"
    rb"|%s,? of" % _TITLE,
    re.IGNORECASE,
)
_LAST_TITLE = re.compile(_TITLE + rb"[^\n]*+\s*+\Z", re.IGNORECASE)
_LONGEST_HEADER = 30_000

Marker = re.Match[bytes]


class Unwrapper:
    """Takes a file's chunks in order, and returns the book in each. Books may follow each other."""

    def __init__(self) -> None:
        self._inside: bool | None = None

    def __call__(self, chunk: bytes) -> bytes:
        markers = _markers(chunk)
        headers = _ends_of_headers(chunk, markers)
        position = 0
        if self._inside is None:
            position = _start_of_book(markers, headers)
            self._inside = True
        kept = []
        for marker in markers:
            if marker.start() < position or marker.lastgroup == "announcement":
                continue
            if self._inside:
                kept.append(chunk[position : _start_of_wrapping(chunk, position, marker)])
            position = marker.end()
            self._inside = marker.start() in headers
        if self._inside:
            kept.append(chunk[position:])
        book = b"".join(kept)
        # The oldest files have no end marker, and close with the book's title instead.
        if title := _LAST_TITLE.search(book, max(0, len(book) - 400)):
            book = book[: title.start() + 1]
        return _NOTICE.sub(_without_licence, book) if b"<" in book else book


def _markers(chunk: bytes) -> list[Marker]:
    """Plain searches find the few candidate lines far faster than the pattern could."""
    lower = chunk.lower()
    small_print = _lines_with(lower, b"small print")
    starts = small_print | _lines_with(lower, b"gutenberg")
    if small_print:
        starts |= _lines_with(lower, b"*end*")
    markers: list[Marker] = []
    for start in sorted(starts):
        if (markers and start < markers[-1].end()) or not (marker := _MARKER.match(chunk, start)):
            continue
        # A mere *END* closes small print that is open, and otherwise belongs to the book.
        if marker.lastgroup != "last_line" or (markers and markers[-1].lastgroup == "small_print"):
            markers.append(marker)
    return markers


def _lines_with(text: bytes, clue: bytes) -> set[int]:
    """Where the lines with this clue start, and those before them."""
    starts = set()
    place = text.find(clue)
    while place >= 0:
        reach = max(0, place - 200)
        line = text.rfind(b"\n", reach, place) + 1
        starts |= {line, text.rfind(b"\n", reach, max(0, line - 1)) + 1}
        place = text.find(clue, place + 1)
    return starts


def _ends_of_headers(chunk: bytes, markers: list[Marker]) -> set[int]:
    """The places of the markers that a book follows directly, and not a start marker or nothing."""
    after_a_book = any(marker.lastgroup in ("start", "end", "announcement") for marker in markers)
    places = set()
    for marker, following in zip(markers, [*markers[1:], None], strict=False):
        if marker.lastgroup not in ("after_small_print", "last_line"):
            opens = marker.lastgroup == "start"
        elif following is None:
            opens = len(chunk[marker.end() :].strip()) > (_LONGEST_HEADER if after_a_book else 0)
        else:
            far = following.start() - marker.end() > _LONGEST_HEADER
            opens = far or following.lastgroup == "end"
        if opens:
            places.add(marker.start())
    return places


def _start_of_book(markers: list[Marker], headers: set[int]) -> int:
    announced = 0
    for marker in markers:
        if marker.lastgroup == "end" or marker.start() > _LONGEST_HEADER:
            break
        if marker.start() in headers:
            return marker.end()
        if marker.lastgroup == "announcement":  # that the small print stands at the end
            announced = marker.end()
    return announced


def _start_of_wrapping(chunk: bytes, position: int, marker: Marker) -> int:
    """Before small print that follows a book come a repeat of the title line, and appeals."""
    if marker.lastgroup == "small_print":
        reach = max(position, marker.start() - _LONGEST_HEADER)
        if footers := list(_FOOTER.finditer(chunk, reach, marker.start())):
            return footers[-1].start() + 1
    return marker.start()


def _without_licence(notice: Marker) -> bytes:
    return b" " if _NAMED.search(notice[0]) else notice[0]
